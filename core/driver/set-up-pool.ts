import type { BackupOptions, BackupProgress } from '../database/database.js';
import type { AbortOptions, Connection, Driver, RowStream, TransactionOptions } from './api.js';
import type { Backend, BackendConnection, BackendCursor, BackendStatement } from './backend.js';
import type { DocumentDriver } from './documents/api.js';
import { BACK_UP, OPERATE, type Operation, type Operator, operatorOf } from './documents/operator.js';
import { PooledDriver } from './driver.js';

type SetUp = (connection: Connection) => unknown;

/**
 * A pool of its own on top of a driver, whose connections each go through `setUp` once, before their first statement.
 * A pragma that is later set through the new pool overrides what `setUp` did. Closing the pool leaves the driver open.
 *
 * @example
 * const pool = withSetUp(driver, (connection) => connection.exec('CREATE TEMP TABLE scratch (n)'));
 */
export function withSetUp(driver: DocumentDriver, setUp: SetUp): DocumentDriver;
/** The same on a driver of your own, which need have no collections. */
export function withSetUp(driver: Driver, setUp: SetUp): Driver;
export function withSetUp(driver: Driver, setUp: SetUp): Driver {
  const backend: Backend = { connect: () => new SetUpConnection(driver, setUp), close() {} };
  return new PooledDriver(backend);
}

class SetUpConnection implements BackendConnection, Operator {
  readonly #driver: Driver;
  readonly #setUp: SetUp;
  #connection: Connection | undefined;

  constructor(driver: Driver, setUp: SetUp) {
    this.#driver = driver;
    this.#setUp = setUp;
  }

  get inTransaction(): boolean {
    return this.#connection?.inTransaction ?? false;
  }

  #with<T>(use: (connection: Connection) => Promise<T>): Promise<T> {
    return this.#connection === undefined ? this.#open().then(use) : use(this.#connection);
  }

  /** If the set-up fails, the next statement tries again on another connection. */
  async #open(): Promise<Connection> {
    const connection = await this.#driver.connect();
    try {
      await this.#setUp(connection);
    } catch (error) {
      await connection.close();
      throw error;
    }
    this.#connection = connection;
    return connection;
  }

  prepare(sql: string): BackendStatement {
    return {
      describe: () => this.#with((connection) => connection.prepare(sql)),
      query: (params, options) => this.#with((connection) => connection.query(sql, params, options)),
      open: (params, options) => this.#with((connection) => cursorOver(connection.stream(sql, params, options))),
    };
  }

  exec(script: string, options: AbortOptions): Promise<void> {
    return this.#with((connection) => connection.exec(script, options));
  }

  begin(options: TransactionOptions): Promise<void> {
    return this.#with((connection) => connection.begin(options));
  }

  [OPERATE](operation: Operation, signal: AbortSignal | undefined): Promise<unknown> {
    return this.#with(async (connection) => operatorOf(connection)[OPERATE](operation, signal));
  }

  [BACK_UP](path: string, options: BackupOptions & AbortOptions): Promise<BackupProgress> {
    return this.#with((connection) => operatorOf(connection)[BACK_UP](path, options));
  }

  async close(): Promise<void> {
    await this.#connection?.close();
  }
}

/** A stream knows its columns only once it has given its first row. */
async function cursorOver(stream: RowStream<unknown>): Promise<BackendCursor> {
  let first: IteratorResult<unknown> | undefined = await stream.next();
  return {
    columns: stream.columns,
    async read() {
      const { done, value } = first ?? (await stream.next());
      first = undefined;
      return done ? [] : [value];
    },
    async close() {
      await stream.return();
    },
  };
}
