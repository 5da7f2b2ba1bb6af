import { type Connection, quoteName, SheafError } from '../../core/driver/index.js';
import { familyOf } from '../declared-type.js';
import { type Column, getTable } from '../schema.js';
import { report } from './foreign-schema.js';
import { refusalOf } from './sql-repair.js';

/**
 * Changes a table that came from SQLite so that it can take a row which SQLite held and Sheaf has refused. Says whether
 * it changed anything, so that the row is worth another try.
 *
 * To SQLite the types ARRAY, DOCUMENT, JSON and DATETIME are only names. In Sheaf the first two make a table strict, and
 * all four convert text, which can fail a CHECK or make two keys equal. So types give way first, and then constraints.
 */
export async function loosenTable(connection: Connection, name: string, error: unknown): Promise<boolean> {
  if (!(error instanceof SheafError) || !error.code.startsWith('SQLITE_CONSTRAINT')) return false;
  const { columns } = await getTable(connection, name);
  const alter = async (changes: readonly string[], what: string): Promise<boolean> => {
    if (await refusalOf(connection.exec(`ALTER TABLE ${quoteName(name)} ${changes.join(', ')}`))) return false;
    report({ type: 'table', name }, `${what}, so that every row fits (${error.message})`);
    return true;
  };
  const retype = (changed: readonly Column[], type: string): Promise<boolean> =>
    alter(
      changed.map((column) => `ALTER COLUMN ${quoteName(column.name)} TYPE ${type}`),
      changed.map((column) => `${column.name} is ${type} instead of ${column.type}`).join(', and '),
    );

  const strict = columns.filter(({ type }) => ['array', 'document'].includes(familyOf(type)));
  if (error.code === 'SQLITE_CONSTRAINT_DATATYPE') return strict.length > 0 && retype(strict, 'JSON');
  const converting = columns.filter(
    (column) =>
      error.columns?.includes(column.name) &&
      ['array', 'document', 'json', 'timestamp'].includes(familyOf(column.type)),
  );
  // NUMERIC is the affinity that SQLite gave them.
  if (converting.length > 0 && error.code !== 'SQLITE_CONSTRAINT_NOTNULL') return retype(converting, 'NUMERIC');
  const { constraint } = error;
  if (constraint === undefined) return false;
  return alter([`DROP CONSTRAINT ${quoteName(constraint)}`], `the constraint ${constraint} is left out`);
}
