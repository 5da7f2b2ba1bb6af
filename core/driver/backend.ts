import type {
  AbortOptions,
  Column,
  Params,
  QueryOptions,
  Result,
  StatementDescription,
  TransactionOptions,
} from './api.js';

/** A back end that has its answer returns it, or throws, at once: every promise saved makes a lookup faster. */
export type Awaitable<T> = T | Promise<T>;

/**
 * What a database must provide to have a driver. Pooling, the statement cache, ordering, streams and `transaction` lie
 * above it. Its SQL must include COMMIT, ROLLBACK and savepoints, as SQLite spells them.
 *
 * @example
 * const driver = createDriver({ connect: () => new MyConnection(address), close() {} });
 */
export interface Backend {
  /** Another connection to the same database. If that takes I/O, it is left to the first statement. */
  connect(): BackendConnection;

  /** Every connection has been closed by then. */
  close(): Awaitable<void>;
}

/**
 * It gets one call at a time, counting those on its statements and cursors, and never with a signal that has already
 * aborted. A call whose signal aborts later undoes its work and throws `interrupted(signal)`.
 */
export interface BackendConnection {
  /** As of the last call. */
  readonly inTransaction: boolean;

  /** The result is cached by its text, outlives schema changes, and is never closed. Errors may wait for its first use. */
  prepare(sql: string): BackendStatement;

  exec(script: string, options: AbortOptions): Awaitable<void>;

  /**
   * Like `exec`, for the pragmas that the pool keeps in force. Each script replaces the last. Only a back end that can
   * lose its connection and open another needs this method: it runs the script again on the new connection.
   */
  setPragmas?(script: string): Awaitable<void>;

  /** Unless it is read-only, the transaction has the right to write by the time that this answers. */
  begin(options: TransactionOptions): Awaitable<void>;

  /** Its cursors have been closed by then, and its transaction rolled back. */
  close(): Awaitable<void>;
}

export interface BackendStatement {
  /** Checks it against the present schema, without running it. */
  describe(): Awaitable<StatementDescription>;

  query(params: Params, options: QueryOptions): Awaitable<Result<unknown>>;

  /** Other statements, and this one too, may run on the connection while the cursor is open. */
  open(params: Params, options: QueryOptions): Awaitable<BackendCursor>;
}

export interface BackendCursor {
  readonly columns: readonly Column[];

  /** Some more rows, or none at the end. */
  read(): Awaitable<readonly unknown[]>;

  /** Called once, whether it ended, failed or was left. */
  close(): Awaitable<void>;
}
