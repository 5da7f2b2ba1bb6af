import { SheafError } from '../values/error.js';
import type { Connection } from './api.js';

/** Foreign keys that a migration has turned off. */
export interface SuspendedForeignKeys {
  /** Throws if a row has lost its parent. Call it before the commit. */
  check(): Promise<void>;
  /** Puts the setting back. Call it after the transaction. */
  resume(): Promise<void>;
}

/**
 * Turns foreign keys off, so that a migration can drop and rebuild a parent table without deleting its children.
 * Call it before the transaction begins: inside one the pragma does nothing.
 *
 * @example
 * const keys = await suspendForeignKeys(connection);
 * await connection.transaction((inside) => inside.exec(script).then(keys.check)).finally(keys.resume);
 */
export async function suspendForeignKeys(connection: Connection): Promise<SuspendedForeignKeys> {
  const { rows } = await connection.query('PRAGMA foreign_keys', [], { rowMode: 'array' });
  if (Number(rows[0][0]) === 0) return { async check() {}, async resume() {} };
  await connection.exec('PRAGMA foreign_keys = OFF');
  return { check: () => checkForeignKeys(connection), resume: () => connection.exec('PRAGMA foreign_keys = ON') };
}

async function checkForeignKeys(connection: Connection): Promise<void> {
  const { rows } = await connection.query<{ table: string; parent: string }>('PRAGMA foreign_key_check');
  if (rows.length === 0) return;
  const [{ table, parent }] = rows;
  throw new SheafError(
    `FOREIGN KEY constraint failed: the migration leaves rows of ${table} without their parent in ${parent}`,
    'SQLITE_CONSTRAINT_FOREIGNKEY',
    { table },
  );
}
