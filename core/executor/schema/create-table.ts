import { entryOrder, indexedKeys, keyIndexName } from '../../catalog/index-definition.js';
import { nameKey, REST_NAME } from '../../catalog/names.js';
import type { DatabaseName, Field, Table } from '../../catalog/objects.js';
import { addSchemaRow } from '../../catalog/schema-rows.js';
import { withSqliteTypes } from '../../catalog/sqlite-types.js';
import { defineTable, parseCreateTable } from '../../catalog/table-definition.js';
import { truthOf } from '../../sql/expression-forms.js';
import { quoteName, quoteNameIfNeeded } from '../../sql/quote.js';
import type { CreateTable, CreateTableAs, Expression } from '../../sql/syntax.js';
import { walk } from '../../sql/walk.js';
import type { Affinity } from '../../values/affinity.js';
import { SheafError } from '../../values/error.js';
import { type Command, NOTHING_TO_DO } from '../command.js';
import { DISCARD } from '../compile/compiler.js';
import type { ExecutionContext } from '../run.js';
import { Linker } from '../write/linker.js';
import { RowRules } from '../write/row-rules.js';
import { SEQUENCE_TABLE } from '../write/rowids.js';
import { compileWrite } from '../write/statements.js';
import { databaseFor, isNameFree } from './naming.js';
import { storedText } from './stored-text.js';

export function planCreateTable(statement: CreateTable, source: string, context: ExecutionContext): Command {
  const database = databaseFor(statement.schema, statement.temporary);
  if (!isNameFree(context.catalog, database, 'table', statement.name.text, statement.ifNotExists)) return NOTHING_TO_DO;
  const sql = storedText('CREATE TABLE', statement, source);
  const table = defineTable(database, 0, withSqliteTypes(parseCreateTable(sql), context.settings.sqliteTypes));
  checkExpressions(table, context);
  if (table.columns.isOpen) checkQuotedLists(table);
  return { writes: [database], isShareable: true, execute: (run) => void createTable(run.context, database, sql) };
}

/** Fails if a default, a CHECK or a generated column of the table makes no sense. */
export function checkExpressions(table: Table, context: ExecutionContext): void {
  table.columns.all.forEach(checkDefault);
  if (table.checks.length > 0 || table.columns.all.some(({ generated }) => generated))
    new RowRules(table, new Linker(context));
}

/** In an open table, `CHECK (state IN ("open", "paid"))` would compare with two missing fields, and let any value pass. */
function checkQuotedLists({ checks, columns }: Table): void {
  const visit = (part: Expression): void => {
    for (const item of part.kind === 'in' && part.set.kind === 'list' ? part.set.items : []) {
      const [name, field] = item.kind === 'reference' ? item.names : [];
      if (name?.quote !== '"' || field !== undefined || columns.byName.has(nameKey(name.text))) continue;
      throw new SheafError(`no such column: "${name.text}" - should this be a string literal in single-quotes?`);
    }
  };
  for (const { expression, within } of checks) if (!within?.length) walk(expression, { expression: visit });
}

function checkDefault(field: Field): void {
  field.nested?.all.forEach(checkDefault);
  if (field.element !== undefined) checkDefault(field.element);
  if (field.default === undefined) return;
  walk(field.default.expression, {
    expression(expression) {
      const isName = expression.kind === 'reference' && truthOf(expression) === undefined;
      const isQuery =
        expression.kind === 'subquery' ||
        expression.kind === 'exists' ||
        (expression.kind === 'in' && expression.set.kind === 'query');
      if (isName || isQuery) throw new SheafError(`default value of column [${field.name}] is not constant`);
    },
  });
}

/** Makes the trees and the schema's rows for a table and its keys. */
export function createTable(context: ExecutionContext, database: DatabaseName, sql: string): void {
  const transaction = context.transaction(database);
  const table = defineTable(database, 0, parseCreateTable(sql));
  const { name } = table;
  const row = { name, tableName: name, tree: transaction.createTree(table.key), sql };
  addSchemaRow(transaction, { type: 'table', ...row, hasSqliteTypes: context.settings.sqliteTypes });
  for (const key of indexedKeys(table)) {
    const tree = transaction.createTree(entryOrder(table, key.terms));
    addSchemaRow(transaction, { type: 'index', name: keyIndexName(table, key), tableName: name, tree, sql: null });
  }
  if (table.autoincrement) ensureSequenceTable(context, database);
}

export function ensureSequenceTable(context: ExecutionContext, database: DatabaseName): void {
  if (context.catalog[database].find(SEQUENCE_TABLE) === undefined) {
    createTable(context, database, `CREATE TABLE ${SEQUENCE_TABLE}(name,seq)`);
  }
}

/** The types that SQLite declares for the columns of CREATE TABLE AS, and those that keep Sheaf's own affinities. */
const TYPE_FOR: Readonly<Record<Affinity, string>> = {
  blob: '',
  text: ' TEXT',
  integer: ' INT',
  real: ' REAL',
  numeric: ' NUM',
  boolean: ' BOOLEAN',
  timestamp: ' TIMESTAMP',
  json: ' JSON',
};

export function planCreateTableAs(statement: CreateTableAs, context: ExecutionContext): Command {
  const { name, query } = statement;
  const database = databaseFor(statement.schema, statement.temporary);
  if (!isNameFree(context.catalog, database, 'table', name.text, statement.ifNotExists)) return NOTHING_TO_DO;
  const { planner } = new Linker(context);
  const shape = planner.describe({
    kind: 'view',
    database: 'temp',
    name: name.text,
    definition: { ...statement, kind: 'create view' },
  });
  // An open table is strict, and the query may give any value in a column.
  const columns = shape.columns.all.map(
    (column) => quoteNameIfNeeded(column.name) + (shape.columns.isOpen ? '' : TYPE_FOR[column.type.affinity]),
  );
  const parts = shape.columns.isOpen ? [...columns, REST_NAME] : columns;
  const isLong =
    shape.columns.all.reduce(
      (length, column) => length + quoteName(column.name).length + 5,
      quoteName(name.text).length,
    ) >= 50;
  const sql = `CREATE TABLE ${quoteNameIfNeeded(name.text)}(${isLong ? `\n  ${parts.join(',\n  ')}\n` : parts.join(',')})`;

  return {
    writes: [...new Set([database, ...planner.advances])],
    *execute(run) {
      // The query is bound before the table exists, in case the table's name hides one that it reads.
      const linker = new Linker(context);
      const { rows, columns: selected } = linker.planner.query(query);
      createTable(context, database, sql);
      context.reloadCatalog();
      const table = context.catalog.find('table', name.text, database) ?? shape;
      let position = 0;
      const targets = selected.map(({ isRest }) =>
        isRest ? { kind: 'document' as const } : { kind: 'slot' as const, slot: table.columns.all[position++].slot },
      );
      const { changes, totalChanges, lastInsertRowid } = context;
      yield* compileWrite({ kind: 'insert', table, source: rows, targets, upserts: [] }, linker, true)(run, DISCARD) ??
        [];
      Object.assign(context, { changes, totalChanges, lastInsertRowid });
    },
  };
}
