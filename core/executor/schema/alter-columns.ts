import { lastConstraint } from '../../catalog/field-definition.js';
import { isSameName, nameKey } from '../../catalog/names.js';
import type { Table } from '../../catalog/objects.js';
import type { ColumnConstraint, ColumnDefinition, Name } from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import type { Pausable, Run } from '../run.js';
import type { TableText } from './alter-text.js';
import { checkExpressions } from './create-table.js';
import { blaming, checkDependents, dependentsOf, mentionsOf } from './dependents.js';
import { Redefinition } from './redefinition.js';

/** Why the column cannot be added. Rows of an open table may have values for it, so there they decide. */
function refusalOf(run: Run, table: Table, column: ColumnDefinition): string | undefined {
  const isClosed = !table.columns.isOpen;
  if (isClosed && lastConstraint(column, 'primary key')) return 'Cannot add a PRIMARY KEY column';
  if (isClosed && lastConstraint(column, 'unique')) return 'Cannot add a UNIQUE column';
  if (run.tree(table).count === 0) return undefined;
  const generated = lastConstraint(column, 'generated');
  if (generated !== undefined) return generated.stored ? 'cannot add a STORED column' : undefined;
  const value = lastConstraint(column, 'default')?.expression;
  if (value === undefined || (value.kind === 'literal' && value.value === null)) {
    const isRefused = isClosed && lastConstraint(column, 'not null') !== undefined;
    return isRefused ? 'Cannot add a NOT NULL column with default value NULL' : undefined;
  }
  if (isClosed && run.context.settings.foreignKeys && lastConstraint(column, 'references'))
    return 'Cannot add a REFERENCES column with non-NULL default value';
  return undefined;
}

/** `text` is the table's, with the column already in it. */
export function* addColumn(run: Run, table: Table, column: ColumnDefinition, text: TableText): Pausable<Table> {
  const { context } = run;
  if (table.columns.byName.has(nameKey(column.name.text)))
    throw new SheafError(`duplicate column name: ${column.name.text}`);
  const refusal = refusalOf(run, table, column);
  if (refusal !== undefined) throw new SheafError(refusal);
  const change = blaming(table, ' after add column', () => {
    const redefinition = new Redefinition(context, table, text);
    checkExpressions(redefinition.table, context);
    return redefinition;
  });
  const added = change.table.columns.all[table.columns.all.length];
  const constraints =
    lastConstraint(column, 'check') !== undefined || (added.generated !== undefined && added.notNull !== undefined);
  try {
    yield* change.migrate(run, { constraints, newTypes: added.type.holds !== undefined });
  } catch (cause) {
    if (table.columns.isOpen || !(cause instanceof SheafError) || !cause.code.startsWith('SQLITE_CONSTRAINT'))
      throw cause;
    // SQLite counts these as faults of the statement, and not of a row.
    const isOfDefault = cause.code === 'SQLITE_CONSTRAINT_DATATYPE' && cause.columns?.[0] === column.name.text;
    const { table: name, columns, constraint } = cause;
    const message = isOfDefault ? `type mismatch on DEFAULT: ${cause.message}` : cause.message;
    throw new SheafError(message, 'SQLITE_ERROR', { table: name, columns, constraint, cause });
  }
  return change.table;
}

const REDEFINABLE: readonly ColumnConstraint['kind'][] = ['not null', 'null', 'default', 'references', 'check'];

/**
 * Gives a column the type, the default and the nullability of a new definition, which lies in `source`. Its other
 * constraints stay unless the definition has their like: tools that write this form do not repeat them.
 */
export function redefineColumn(text: TableText, name: Name, to: ColumnDefinition, source: string): TableText {
  const kinds = to.constraints.map(({ kind }) => kind);
  if (!isSameName(name.text, to.name.text) || to.fields || !kinds.every((kind) => REDEFINABLE.includes(kind)))
    throw new SheafError('ALTER COLUMN ... TO can change only the type, NOT NULL, DEFAULT, REFERENCES and CHECK');
  const clauses = to.constraints.map(({ start, end }) => source.slice(start, end)).join(' ');
  const typed = text.withType(name, to.type.text);
  return typed.withClause(name, ['not null', 'null', 'default', ...kinds], clauses || undefined);
}

export function* dropColumn(run: Run, table: Table, name: Name, text: TableText): Pausable<Table> {
  const { context } = run;
  const when = ' after drop column';
  const definition = text.column(name);
  const column = table.columns.all[text.definition.fields?.columns.indexOf(definition) ?? 0];
  if (table.primaryKey?.terms.some(({ place }) => place.slot === column.slot))
    throw new SheafError(`cannot drop PRIMARY KEY column: "${name.text}"`);
  if (lastConstraint(definition, 'unique')) throw new SheafError(`cannot drop UNIQUE column: "${name.text}"`);
  if (table.columns.all.length === 1 && !table.columns.isOpen)
    throw new SheafError(`cannot drop column "${name.text}": no other columns exist`);
  checkDependents(table, context);
  // In an open table the name would go on to mean an undeclared field, and nothing would seem to be wrong.
  for (const object of table.columns.isOpen ? dependentsOf(table, context) : []) {
    const isItsOwn = ({ start }: Name): boolean =>
      object === table && start >= definition.start && start < definition.end;
    if (mentionsOf(column, object, context).every(isItsOwn)) continue;
    throw new SheafError(`error in ${object.kind} ${object.name}${when}: no such column: ${name.text}`);
  }
  const change = blaming(table, when, () => new Redefinition(context, table, text.withoutColumn(name)));
  checkDependents(change.table, context, when);
  yield* change.migrate(run, {});
  return change.table;
}
