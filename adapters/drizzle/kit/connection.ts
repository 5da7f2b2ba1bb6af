import type { Driver, ObjectRow, Queryable } from '../../../core/driver/index.js';
import { adapterFor } from './installation.js';
import { push } from './push.js';

/** What drizzle-kit needs of the program that runs it. */
export interface Host {
  open(path: string): Driver;
  /** Reports the error, and ends the process with a failure. */
  fail(error: unknown): never;
}

/** A statement that Drizzle Studio sends. */
interface StudioQuery {
  readonly sql: string;
  readonly params?: readonly unknown[];
  readonly mode?: 'array' | 'object';
}

/** What drizzle-kit asks of each of its SQLite drivers. */
export interface KitConnection {
  /** Tells Studio what kind of values to expect. */
  readonly packageName: string;
  query(sql: string, params?: readonly unknown[]): Promise<ObjectRow[]>;
  run(sql: string): Promise<void>;
  batch(statements: readonly string[]): Promise<void>;
  migrate(config: { readonly migrationsFolder: string }): Promise<unknown>;
  proxy(query: StudioQuery): Promise<unknown[]>;
  /** The rows of each statement. After a failure, which undoes them all, the last item is the error. */
  transactionProxy(queries: readonly StudioQuery[]): Promise<unknown[]>;
}

export async function connect(path: string, isV1: boolean, host: Host): Promise<KitConnection> {
  // drizzle-kit 0.31 hides some errors, and exits with 0 after others.
  const reported = <T>(work: Promise<T>): Promise<T> => (isV1 ? work : work.catch(host.fail));
  const driver = await reported(Promise.resolve(path).then(host.open));
  return {
    packageName: 'better-sqlite3',
    query: async (sql, params) => (await reported(driver.query(sql, params, { types: 'sqlite' }))).rows,
    run: (sql) => reported(driver.exec(sql)),
    batch: (statements) => reported(push(driver, statements)),
    migrate: (config) => reported(migrate(driver, config, isV1)),
    proxy: (query) => rowsFor(driver, query),
    transactionProxy: (queries) => inTransaction(driver, queries),
  };
}

/** Each adapter loads only beside its own version of Drizzle. */
async function migrate(driver: Driver, config: { readonly migrationsFolder: string }, isV1: boolean): Promise<unknown> {
  const adapter: { migrate(db: { $client: Driver }, config: object): Promise<unknown> } = await import(
    adapterFor(isV1)
  );
  return adapter.migrate({ $client: driver }, config);
}

async function rowsFor(handle: Queryable, { sql, params = [], mode }: StudioQuery): Promise<unknown[]> {
  return (await handle.query(sql, params.map(fromStudio), { rowMode: mode, types: 'sqlite' })).rows;
}

/** Studio's requests are JSON, in which a blob is `{ type: 'binary', value }`. */
function fromStudio(param: unknown): unknown {
  if (typeof param !== 'object' || param === null || !('type' in param && 'value' in param) || param.type !== 'binary')
    return param;
  return Buffer.from(typeof param.value === 'string' ? param.value : JSON.stringify(param.value));
}

async function inTransaction(driver: Driver, queries: readonly StudioQuery[]): Promise<unknown[]> {
  const results: unknown[] = [];
  try {
    await driver.transaction(async (connection) => {
      for (const query of queries) results.push(await rowsFor(connection, query));
    });
  } catch (error) {
    results.push(error);
  }
  return results;
}
