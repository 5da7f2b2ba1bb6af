import { constraintNameAt, notNullName } from '../../catalog/constraint-names.js';
import type { Field, Index, Table } from '../../catalog/objects.js';
import { Raised } from '../../planner/raised.js';
import type { ConflictPolicy } from '../../sql/syntax.js';
import { baseTypeName } from '../../values/affinity.js';
import { SheafError } from '../../values/error.js';
import { dataTypeOf, type Value } from '../../values/value.js';

// The messages are SQLite's, word for word, since programs match on them.

/** What to throw for a failed constraint whose policy is neither to ignore the row nor able to replace anything. */
export function raise(policy: ConflictPolicy, error: SheafError): Raised {
  return new Raised(policy === 'replace' ? 'abort' : policy, error);
}

export function notNullError(table: Table, column: string): SheafError {
  return new SheafError(`NOT NULL constraint failed: ${table.name}.${column}`, 'SQLITE_CONSTRAINT_NOTNULL', {
    table: table.name,
    columns: [column],
    constraint: notNullName(table, column),
  });
}

export function datatypeError({ name: table }: Table, column: string, field: Field, value: Value): SheafError {
  const type = dataTypeOf(value);
  const expected = baseTypeName(field.declaredType) || 'DOCUMENT';
  const message = `cannot store ${type === 'integer' ? 'INT' : type.toUpperCase()} value in ${expected} column ${table}.${column}`;
  return new SheafError(message, 'SQLITE_CONSTRAINT_DATATYPE', { table, columns: [column] });
}

/** Without an index, it is the table's own key that is taken. */
export function uniqueError(table: Table, index: Index | undefined): SheafError {
  const key = index === undefined ? table.primaryKey : index.key;
  const isRowid = index === undefined && table.hasRowid && table.rowidColumn === undefined;
  const names = isRowid ? ['rowid'] : (index ?? key)?.terms.map(({ place }) => place?.name);
  const columns = names?.every((name) => name !== undefined) ? names : undefined;
  const what = columns?.map((name) => `${table.name}.${name}`).join(', ') ?? `index '${index?.name}'`;
  const code = isRowid
    ? 'SQLITE_CONSTRAINT_ROWID'
    : key?.isPrimary
      ? 'SQLITE_CONSTRAINT_PRIMARYKEY'
      : 'SQLITE_CONSTRAINT_UNIQUE';
  const constraint = isRowid ? undefined : key === undefined ? index?.name : constraintNameAt(table, key);
  return new SheafError(`UNIQUE constraint failed: ${what}`, code, {
    table: table.name,
    columns: columns ?? [],
    constraint,
  });
}
