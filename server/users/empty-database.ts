import { createDriver, quoteName } from '../../core/driver/index.js';

/** By default, a server ends a statement after 30 seconds and an idle transaction after 10. */
const WRITE_LOCK_TIMEOUT = 60_000;

/** Indexes and triggers go with their tables, and so do the rows of `sqlite_sequence`, which cannot be dropped. */
const OBJECTS = `SELECT type, name FROM sqlite_schema
  WHERE type IN ('view', 'table', 'sequence') AND name <> 'sqlite_sequence' ORDER BY type DESC`;

/**
 * Drops everything in one transaction. The file itself stays, because a server may have it open, and would go on
 * reading and writing one that had been replaced.
 */
export async function emptyDatabase(path: string): Promise<void> {
  const driver = createDriver(path, { fileMustExist: true, foreignKeys: false, timeout: WRITE_LOCK_TIMEOUT });
  try {
    await driver.transaction(async (connection) => {
      const { rows } = await connection.query<{ type: string; name: string }>(OBJECTS);
      for (const { type, name } of rows) await connection.query(`DROP ${type} main.${quoteName(name)}`);
      await connection.exec('PRAGMA user_version = 0; PRAGMA application_id = 0');
    });
  } finally {
    await driver.close();
  }
}
