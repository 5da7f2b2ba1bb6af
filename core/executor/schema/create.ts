import { defineIndex, entryOrder } from '../../catalog/index-definition.js';
import { nameKey } from '../../catalog/names.js';
import type { DatabaseName, Index, Table } from '../../catalog/objects.js';
import { addSchemaRow, type SchemaRow } from '../../catalog/schema-rows.js';
import { defineSequence } from '../../catalog/sequence-definition.js';
import { quoteNameIfNeeded } from '../../sql/quote.js';
import type { Create, CreateIndex, CreateSequence, CreateTrigger, CreateView, Name } from '../../sql/syntax.js';
import { walk } from '../../sql/walk.js';
import { SheafError } from '../../values/error.js';
import { ASCENDING } from '../../values/order.js';
import { type Command, NOTHING_TO_DO } from '../command.js';
import type { ExecutionContext, Pausable, Run } from '../run.js';
import { IndexWriter } from '../write/index-writer.js';
import { Linker } from '../write/linker.js';
import { planCreateTable, planCreateTableAs } from './create-table.js';
import { databaseFor, databaseNamed, isInternalName, isNameFree } from './naming.js';
import { storedText } from './stored-text.js';

/** `source` is the text that the statement was parsed from. The schema keeps its definition as written. */
export function planCreate(statement: Create, source: string, context: ExecutionContext): Command {
  switch (statement.kind) {
    case 'create table':
      return planCreateTable(statement, source, context);
    case 'create table as':
      return planCreateTableAs(statement, context);
    case 'create index':
      return planCreateIndex(statement, source, context);
    case 'create view':
      return planCreateView(statement, storedText('CREATE VIEW', statement, source), context);
    case 'create trigger':
      return planCreateTrigger(statement, storedText('CREATE TRIGGER', statement, source), context);
    case 'create sequence':
      return planCreateSequence(statement, storedText('CREATE SEQUENCE', statement, source), context);
  }
}

function adding(database: DatabaseName, row: Omit<SchemaRow, 'rowid' | 'tree'>, hasTree = false): Command {
  return {
    writes: [database],
    isShareable: true,
    execute({ context }) {
      const transaction = context.transaction(database);
      addSchemaRow(transaction, { ...row, tree: hasTree ? transaction.createTree([ASCENDING]) : 0 });
      return undefined;
    },
  };
}

function planCreateIndex(statement: CreateIndex, source: string, context: ExecutionContext): Command {
  const { catalog } = context;
  if (statement.schema !== undefined) databaseNamed(statement.schema);
  const table = catalog.relation(
    { schema: statement.schema, name: statement.table },
    catalog.temp.find(statement.table.text) ? 'temp' : 'main',
  );
  if (table.kind === 'view') throw new SheafError('views may not be indexed');
  if (isInternalName(table.name)) throw new SheafError(`table ${table.name} may not be indexed`);
  const name = statement.name?.text ?? nameForIndex(statement, table, context);
  if (!isNameFree(catalog, table.database, 'index', name, statement.ifNotExists)) return NOTHING_TO_DO;
  const index = defineIndex(name, 0, table, statement);
  const isOfColumns = index.where === undefined && index.terms.every(({ place }) => place?.field !== undefined);
  if (!isOfColumns) new Linker(context).planner.indexEntry(index);

  const opening = `CREATE ${statement.unique ? 'UNIQUE ' : ''}INDEX${statement.name ? '' : ` ${quoteNameIfNeeded(name)}`}`;
  const sql = storedText(opening, statement, source);
  return {
    writes: [table.database],
    isShareable: true,
    execute(run) {
      const transaction = run.context.transaction(table.database);
      const tree = transaction.createTree(entryOrder(table, index.terms));
      addSchemaRow(transaction, { type: 'index', name, tableName: table.name, tree, sql });
      return buildIndex(run, { ...index, tree });
    },
  };
}

/** Fills an index whose tree is empty. */
export function* buildIndex(run: Run, index: Index): Pausable {
  if (run.tree(index.table).count > 0) yield* new IndexWriter(index, new Linker(run.context)).build(run);
}

/** As PostgreSQL does it: `users_address_city_idx`, and a number after that if it is taken. */
function nameForIndex({ terms, ifNotExists }: CreateIndex, table: Table, { catalog }: ExecutionContext): string {
  const names: Name[] = [];
  for (const { expression } of terms) {
    walk(expression, {
      expression(part) {
        if (part.kind === 'reference') names.push(...part.names);
        if (part.kind === 'path')
          names.push(...part.steps.flatMap((step) => (step.kind === 'field' ? [step.name] : [])));
      },
    });
  }
  const words = names.sort((a, b) => a.start - b.start).map(({ text }) => text);
  const stem = [table.name, ...words, 'idx'].join('_');
  let name = stem;
  for (let number = 1; !ifNotExists && catalog[table.database].find(name) !== undefined; number++)
    name = `${stem}${number}`;
  return name;
}

/** A file must make sense to every connection, so its views and triggers cannot name another database. */
function checkSelfContained(statement: CreateView | CreateTrigger, database: DatabaseName): void {
  const refuse = (other: string): never => {
    throw new SheafError(
      `${statement.kind.slice('create '.length)} ${statement.name.text} cannot reference objects in database ${other}`,
    );
  };
  if (database === 'temp') return;
  walk(statement, {
    from: (from) =>
      'schema' in from && from.schema && nameKey(from.schema.text) !== database && refuse(from.schema.text),
  });
  const subject = statement.kind === 'create trigger' ? statement.table.schema : undefined;
  if (subject !== undefined && nameKey(subject.text) !== database) refuse(subject.text);
}

function planCreateView(statement: CreateView, sql: string, { catalog }: ExecutionContext): Command {
  const name = statement.name.text;
  const database = databaseFor(statement.schema, statement.temporary);
  if (!isNameFree(catalog, database, 'view', name, statement.ifNotExists)) return NOTHING_TO_DO;
  checkSelfContained(statement, database);
  return adding(database, { type: 'view', name, tableName: name, sql });
}

function planCreateTrigger(statement: CreateTrigger, sql: string, { catalog }: ExecutionContext): Command {
  const { table, timing, schema, temporary } = statement;
  const name = statement.name.text;
  const isOnTemporary =
    schema === undefined && catalog.findRelation(table.name.text, table.schema?.text)?.database === 'temp';
  const database = databaseFor(schema, temporary || isOnTemporary);
  checkSelfContained(statement, database);
  const subject = catalog.relation(table, database);
  if (!isNameFree(catalog, database, 'trigger', name, statement.ifNotExists)) return NOTHING_TO_DO;
  if (isInternalName(subject.name)) throw new SheafError('cannot create trigger on system table');
  if ((subject.kind === 'view') !== (timing === 'instead of')) {
    throw new SheafError(`cannot create ${timing.toUpperCase()} trigger on ${subject.kind}: ${subject.name}`);
  }
  return adding(database, { type: 'trigger', name, tableName: table.name.text, sql });
}

function planCreateSequence(statement: CreateSequence, sql: string, { catalog }: ExecutionContext): Command {
  const database = databaseFor(statement.schema, statement.temporary);
  const { name } = defineSequence(database, 0, statement);
  if (!isNameFree(catalog, database, 'sequence', name, statement.ifNotExists)) return NOTHING_TO_DO;
  return adding(database, { type: 'sequence', name, tableName: name, sql }, true);
}
