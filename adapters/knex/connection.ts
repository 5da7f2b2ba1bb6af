import { performance } from 'node:perf_hooks';
import {
  type Connection,
  type Result,
  type RowStream,
  requestedForeignKeys,
  SheafError,
} from '../../core/driver/index.js';
import { runWithoutCascades } from './cascade-guard.js';
import type { Query } from './sqlite-dialect.js';

/** The text that Knex's listeners see for each step of a transaction. The last two are Knex's own spelling. */
export const BEGIN = 'BEGIN;';
export const BEGIN_READ_ONLY = 'BEGIN READ ONLY;';
const COMMIT = 'COMMIT;';
const ROLLBACK = 'ROLLBACK';

let connectionCount = 0;

/** What Knex knows as a connection: one of the driver's, from when Knex acquires it until it releases it. */
export class KnexConnection {
  readonly __knexUid = `__knexUid${++connectionCount}`;
  /** When each statement that may be cancelled runs out of time. */
  readonly #deadlines = new Map<AbortController, number>();
  /** Whether Knex takes a transaction of its own to be open. */
  #hasBegun = false;
  /** Whether that transaction has asked for foreign keys to be off, which is too late to have an effect. */
  #wantsForeignKeysOff = false;
  #lastGuarded: Promise<unknown> = Promise.resolve();

  constructor(readonly connection: Connection) {}

  /** Runs a script for `pool.afterCreate`, as that is written for the sqlite3 package. */
  run(script: string, done: (error: unknown) => void): void {
    this.connection.exec(script).then(() => done(null), done);
  }

  /** Takes the step of a transaction that the query names, if it names one. */
  control({ method, sql }: Query): Promise<void> | undefined {
    if (method !== undefined) return undefined;
    if (sql === BEGIN || sql === BEGIN_READ_ONLY) return this.#begin(sql === BEGIN_READ_ONLY);
    if (sql === COMMIT) return this.#commit();
    return sql === ROLLBACK ? this.#rollBack() : undefined;
  }

  async #begin(readOnly: boolean): Promise<void> {
    await this.connection.begin({ readOnly });
    this.#hasBegun = true;
    this.#wantsForeignKeysOff = false;
  }

  /** A deferred foreign key fails the commit and leaves the transaction open, while Knex takes it for ended. */
  async #commit(): Promise<void> {
    try {
      this.#checkTransaction();
      await this.connection.commit();
      this.#hasBegun = false;
    } catch (error) {
      await this.#rollBack();
      throw error;
    }
  }

  #rollBack(): Promise<void> {
    this.#hasBegun = false;
    return this.connection.rollback();
  }

  /** An error can end a transaction. If its work goes on regardless, the rest must not commit one by one. */
  #checkTransaction(): void {
    if (this.#hasBegun && !this.connection.inTransaction) {
      throw new SheafError('the transaction has already ended, and this statement is no part of it', 'SQLITE_ABORT');
    }
  }

  async query({ sql, bindings, options, timeout, cancelOnTimeout }: Query): Promise<Result> {
    this.#checkTransaction();
    const canceller = cancelOnTimeout && timeout ? new AbortController() : undefined;
    if (canceller && timeout) this.#deadlines.set(canceller, performance.now() + timeout);
    try {
      const safeIntegers = options?.safeIntegers;
      const run = () => this.connection.query(sql, bindings, { safeIntegers, signal: canceller?.signal });
      const result = await (this.#hasBegun ? this.#inTransaction(sql, run) : run());
      // A raw COMMIT is the user's own doing.
      if (!result.reader && /^\s*(commit|end|rollback)\b/i.test(sql)) this.#hasBegun &&= this.connection.inTransaction;
      return result;
    } finally {
      if (canceller) this.#deadlines.delete(canceller);
    }
  }

  #inTransaction(sql: string, run: () => Promise<Result>): Promise<Result> {
    const requested = requestedForeignKeys(sql);
    const isGuarded = this.#wantsForeignKeysOff;
    if (requested !== undefined) this.#wantsForeignKeysOff = !requested;
    if (!isGuarded) return run();
    // The guard takes several statements, between which no other may come.
    const result = this.#lastGuarded.then(() => runWithoutCascades(this.connection, sql, run));
    this.#lastGuarded = result.catch(() => {});
    return result;
  }

  stream({ sql, bindings, options }: Query): RowStream {
    this.#checkTransaction();
    return this.connection.stream(sql, bindings, { safeIntegers: options?.safeIntegers });
  }

  /** Knex does not say which statement has timed out, and a transaction may have several under way. */
  cancelOverdue(): void {
    const [overdue] = [...this.#deadlines].sort(([, a], [, b]) => a - b).map(([canceller]) => canceller);
    this.#deadlines.delete(overdue);
    overdue?.abort();
  }
}
