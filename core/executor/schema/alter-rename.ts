import { keyIndexName } from '../../catalog/index-definition.js';
import { isSameName, nameKey } from '../../catalog/names.js';
import type { Column, SchemaObject, Table } from '../../catalog/objects.js';
import { putSchemaRow, type SchemaRow } from '../../catalog/schema-rows.js';
import { defineTable } from '../../catalog/table-definition.js';
import { parseStatement } from '../../sql/parser.js';
import { quoteName } from '../../sql/quote.js';
import type { Name, Span } from '../../sql/syntax.js';
import { elementNames, walk } from '../../sql/walk.js';
import { SheafError } from '../../values/error.js';
import { Document } from '../../values/value.js';
import type { ExecutionContext, Pausable, Run } from '../run.js';
import { storedRows } from '../write/stored-rows.js';
import { moveCounter } from './counters.js';
import { blaming, checkDependents, dependentsOf, mentionsOf, reloaded } from './dependents.js';
import { isInternalName, noSuchColumn } from './naming.js';

const AFTER = ' after rename';

/** Puts the new name in place of each of `names`, which are in order. It has quotes if it was given them, or the old one had. */
function respell(sql: string, names: readonly Name[], to: Pick<Name, 'text' | 'quote'>): string {
  const literals: Span[] = [];
  walk(parseStatement(sql).statement, {
    expression: (part) => ['array', 'document', 'bracket'].includes(part.kind) && literals.push(part),
  });
  const spell = ({ quote, start, end }: Name): string => {
    if (quote === undefined && to.quote === undefined) return to.text;
    // Inside an array or a document, double quotes would make a string of it.
    const isInLiteral = literals.some((literal) => literal.start < start && end < literal.end);
    const quoted = isInLiteral ? `\`${to.text.replaceAll('`', '``')}\`` : quoteName(to.text);
    const gap = (offset: number): string => (sql[offset] === quoted[0] ? ' ' : '');
    return gap(start - 1) + quoted + gap(end);
  };
  const pieces = names.map((name, index) => sql.slice(names[index - 1]?.end ?? 0, name.start) + spell(name));
  return pieces.join('') + sql.slice(names.at(-1)?.end ?? 0);
}

function rewrite(
  context: ExecutionContext,
  object: SchemaObject,
  names: readonly Name[],
  to: Pick<Name, 'text' | 'quote'>,
  changes: Partial<SchemaRow> = {},
): void {
  const row = context.catalog[object.database].rowOf(object);
  if (row.sql === null || names.length === 0) return;
  const sql = respell(row.sql, names, to);
  // The schema must never be left with text that it cannot read.
  blaming(object, AFTER, () => {
    const { statement } = parseStatement(sql);
    if (elementNames(statement).some(({ text }) => isSameName(text, to.text)))
      throw new SheafError(`${to.text} already names the elements of an array there`);
    if (statement.kind === 'create table') defineTable(object.database, row.tree, statement);
  });
  putSchemaRow(context.transaction(object.database), { ...row, ...changes, sql });
}

/** What `PRAGMA legacy_alter_table` leaves to be renamed: no expression, and foreign keys only while they are enforced. */
function legacyMentions(table: Table, object: SchemaObject, { catalog, settings }: ExecutionContext): Name[] {
  if (object.kind === 'index') return object.definition ? [object.definition.table] : [];
  if (object.kind === 'trigger') return catalog.subjectOf(object) === table ? [object.definition.table.name] : [];
  if (object.kind !== 'table') return [];
  const parents = (settings.foreignKeys ? object.foreignKeys : []).map((key) => key.table);
  const names = [...(object === table ? [table.definition.name] : []), ...parents];
  return names.filter(({ text }) => isSameName(text, table.name)).sort((a, b) => a.start - b.start);
}

export function renameTable(run: Run, table: Table, name: string): Table {
  const { context } = run;
  const { catalog, settings } = context;
  const schema = catalog[table.database];
  if (schema.find(name) !== undefined)
    throw new SheafError(`there is already another table or index with this name: ${name}`);
  if (isInternalName(name)) throw new SheafError(`object name reserved for internal use: ${name}`);

  for (const object of dependentsOf(table, context)) {
    const names = settings.legacyAlterTable
      ? legacyMentions(table, object, context)
      : mentionsOf(table, object, context);
    const isOnTable = object.kind === 'index' || (object.kind === 'trigger' && catalog.subjectOf(object) === table);
    const changes = object === table ? { name, tableName: name } : isOnTable ? { tableName: name } : {};
    rewrite(context, object, names, { text: name, quote: '"' }, changes);
  }
  for (const index of catalog.indexesOf(table)) {
    if (index.key === undefined) continue;
    const row = { ...schema.rowOf(index), name: keyIndexName({ ...table, name }, index.key), tableName: name };
    putSchemaRow(context.transaction(table.database), row);
  }
  moveCounter(run, table, name);

  const renamed = reloaded({ database: table.database, name }, context);
  checkDependents(renamed, context, AFTER);
  return renamed;
}

function columnNamed({ columns }: Table, name: Name): Column {
  const column = columns.byName.get(nameKey(name.text));
  if (column === undefined)
    throw noSuchColumn(
      name.text,
      columns.all.map((each) => each.name),
    );
  return column;
}

export function* renameColumn(run: Run, table: Table, from: Name, to: Name): Pausable<Table> {
  const { context } = run;
  const column = columnNamed(table, from);
  const mentions = dependentsOf(table, context).map((object) => ({
    object,
    names: mentionsOf(column, object, context),
  }));
  for (const { object, names } of mentions) rewrite(context, object, names, to);
  const renamed = reloaded(table, context);
  checkDependents(renamed, context, AFTER);
  if (table.restSlot === undefined) return renamed;

  // In an open table the new name already meant something: an undeclared field, which the column must not hide.
  for (const [position, object] of dependentsOf(renamed, context).entries()) {
    if (mentionsOf(columnNamed(renamed, to), object, context).length <= mentions[position].names.length) continue;
    throw new SheafError(`error in ${object.kind} ${object.name}${AFTER}: it already names a field ${to.text}`);
  }
  for (const row of storedRows(run, renamed)) {
    const rest = row[table.restSlot];
    if (rest instanceof Document && rest.names.some((name) => isSameName(name, to.text)))
      throw new SheafError(
        `cannot rename ${column.name} to ${to.text}: rows of ${table.name} already have such a field`,
      );
    if (run.spend(1)) yield;
  }
  return renamed;
}
