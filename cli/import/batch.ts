import { type Connection, quoteName, SheafError } from '../../core/driver/index.js';

/** A batch ends at about this many values, or this many characters or bytes. */
export const BATCH_VALUES = 8192;
export const BATCH_LENGTH = 1_000_000;

/** A statement that inserts any number of rows. */
export type Insert<Row> = (connection: Connection, rows: readonly Row[]) => Promise<unknown>;

/** Inserts the rows at once. If that fails, it tries them one at a time, to learn which is at fault. */
export async function insertBatch<Row>(
  connection: Connection,
  insert: Insert<Row>,
  rows: readonly Row[],
  blame: (index: number, error: unknown) => Error,
): Promise<void> {
  if (rows.length === 0) return;
  try {
    await connection.transaction((savepoint) => insert(savepoint, rows));
  } catch (error) {
    if (!(error instanceof SheafError) || error.code === 'SQLITE_INTERRUPT') throw error;
    // ON CONFLICT ROLLBACK has ended the transaction, and a row tried now would be committed.
    if (!connection.inTransaction) throw blame(0, `${error.message}, here or in the ${rows.length - 1} rows after`);
    for (const [index, row] of rows.entries()) {
      await insert(connection, [row]).catch((cause) => Promise.reject(blame(index, cause)));
    }
  }
}

/** A number is bound as a real, so an integer must be a `bigint`. */
export function valuesInsert(
  table: string,
  columns: readonly string[],
  signal?: AbortSignal,
  verb: 'INSERT' | 'INSERT OR ABORT' = 'INSERT',
): Insert<unknown[]> {
  const head = `${verb} INTO ${quoteName(table)} (${columns.map(quoteName).join(', ')}) VALUES `;
  const row = `(${columns.map(() => '?').join(', ')})`;
  return (connection, rows) => {
    const values: unknown[] = [];
    for (const each of rows) for (const value of each) values.push(value);
    return connection.query(head + `${row}, `.repeat(rows.length - 1) + row, values, { types: 'sqlite', signal });
  };
}
