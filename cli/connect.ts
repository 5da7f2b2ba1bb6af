import { type Connection, createDriver } from '../core/driver/index.js';
import { Database, type DatabaseOptions } from '../core/index.js';

/** Opens the database for as long as `work` takes. A transaction that it leaves open is rolled back. */
export async function withConnection<Result>(
  path: string,
  options: DatabaseOptions,
  work: (connection: Connection, database: Database) => Promise<Result>,
): Promise<Result> {
  const database = new Database(path, options);
  const driver = createDriver(database);
  try {
    return await work(await driver.connect(), database);
  } finally {
    await driver.close();
    database.close();
  }
}

/** Gives `work` one unchanging view of a database that must exist. Writers are not held up. */
export function withSnapshot<Result>(
  path: string,
  work: (snapshot: Connection, database: Database) => Promise<Result>,
): Promise<Result> {
  return withConnection(path, { readonly: true }, (connection, database) =>
    connection.transaction((snapshot) => work(snapshot, database), { readOnly: true }),
  );
}
