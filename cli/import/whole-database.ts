import type { Connection } from '../../core/driver/index.js';
import { note } from '../failure.js';
import { counted } from '../names.js';
import { brokenForeignKeys, readSchema, tablesWithSqliteTypes } from '../schema.js';
import { settleEpochColumns } from './epoch-columns.js';
import type { Job } from './job.js';

/**
 * Runs `load`, which makes tables of its own, in one transaction, and then looks over what it made. Foreign keys may go
 * unchecked meanwhile, so that the tables can be filled in any order.
 */
export async function importDatabase(
  { connection, flags }: Job,
  checksForeignKeys: boolean,
  load: (transaction: Connection) => Promise<number>,
): Promise<string> {
  const { rows: settings } = await connection.query('PRAGMA foreign_keys');
  const { rows: types } = await connection.query('PRAGMA sqlite_types');
  if (!checksForeignKeys) await connection.exec('PRAGMA foreign_keys = OFF');
  if (flags.sqliteTypes) await connection.exec('PRAGMA sqlite_types = ON');
  try {
    return await connection.transaction(async (transaction) => {
      const before = new Set(await tableNames(transaction));
      const rows = await load(transaction);
      const created = (await tableNames(transaction)).filter((name) => !before.has(name));
      const plain = await tablesWithSqliteTypes(transaction);
      await settleEpochColumns(
        transaction,
        created.filter((name) => !plain.has(name)),
        flags.epoch,
      );
      if (!checksForeignKeys) for (const problem of await brokenForeignKeys(transaction)) note(problem);
      return `Imported ${counted(rows, 'row')} and ${counted(created.length, 'new table')}`;
    });
  } finally {
    await connection.exec(`PRAGMA foreign_keys = ${Number(settings[0].foreign_keys)}`);
    await connection.exec(`PRAGMA sqlite_types = ${Number(types[0].sqlite_types)}`);
  }
}

async function tableNames(connection: Connection): Promise<string[]> {
  return (await readSchema(connection)).filter(({ type }) => type === 'table').map(({ name }) => name);
}

/** Sets where a table's AUTOINCREMENT stands. A counter whose table has gone is dropped. */
export async function setCounter(connection: Connection, table: unknown, greatest: unknown): Promise<void> {
  const { rows } = await connection.query("SELECT 1 FROM sqlite_schema WHERE name IN ('sqlite_sequence', ?)", [table]);
  if (rows.length < 2) return;
  await connection.query('DELETE FROM sqlite_sequence WHERE name = ?', [table]);
  await connection.query('INSERT INTO sqlite_sequence VALUES (?, ?)', [table, greatest]);
}
