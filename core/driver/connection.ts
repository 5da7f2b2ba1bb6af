import { isReadOnly } from '../database/options.js';
import { quoteName } from '../sql/quote.js';
import { SheafError } from '../values/error.js';
import { eitherSignal, throwIfAborted, untilAborted } from './abort.js';
import type { TransactionOptions } from './api.js';
import { andFinally, andThen, promised } from './awaitable.js';
import type { Awaitable } from './backend.js';
import type { DocumentConnection } from './documents/api.js';
import { Handle } from './handle.js';
import { closedError, type PhysicalConnection } from './physical-connection.js';
import type { Pool } from './pool.js';

/** How a handle came by its connection: from `connect`, from `borrow`, or as the argument of a transaction's work. */
type Tenure = 'own' | 'borrowed' | 'scope';

type Work<T> = (connection: ConnectionHandle) => T | PromiseLike<T>;

/** One holder's use of a physical connection. Once closed it is dead, so it can never disturb the next holder. */
export class ConnectionHandle extends Handle implements DocumentConnection {
  readonly #physical: PhysicalConnection;
  readonly #tenure: Tenure;
  /** Whether the open transaction, if there is one, came from `begin` or `transaction` on this handle. */
  #hasBegun = false;
  /** The last call of `transaction`, for as long as its work has not started. */
  #opening: Promise<unknown> | undefined;
  #closing: Promise<void> | undefined;

  /** The caller has made it one of the connection's holders. */
  constructor(pool: Pool, physical: PhysicalConnection, tenure: Tenure, signal?: AbortSignal) {
    super(pool, signal);
    this.#physical = physical;
    this.#tenure = tenure;
  }

  get inTransaction(): boolean {
    return this.#closing === undefined && this.#physical.inTransaction;
  }

  protected take(): PhysicalConnection {
    if (this.#closing === undefined) return this.#physical;
    throwIfAborted(this.signal);
    throw this.#closedError();
  }

  #closedError(): SheafError {
    return this.#tenure === 'scope'
      ? new SheafError('the transaction has ended', 'SQLITE_MISUSE')
      : closedError('connection');
  }

  protected checkTurn({ backend, scopes }: PhysicalConnection): void {
    this.#hasBegun &&= backend.inTransaction;
    // An error can end a transaction. If its work goes on regardless, the rest must not commit one by one.
    if (this.#tenure === 'scope' && !(backend.inTransaction && scopes.includes(this))) {
      throw new SheafError('the transaction has already ended, and this statement is no part of it', 'SQLITE_ABORT');
    }
  }

  /**
   * The pool learns of a new TEMP object before the statement is answered. A borrower need not wait for `close`, and on
   * a server its next statement would otherwise start first, on a connection that lacks the object.
   */
  protected giveBack(physical: PhysicalConnection): Awaitable<void> {
    if (this.#tenure !== 'borrowed' || !physical.temp.isOutdated || physical.isClosed || physical.inTransaction) return;
    return physical.run(() => andThen(physical.temp.refresh(), () => this.pool.noteTempObjects(physical)));
  }

  begin(options: TransactionOptions = {}): Promise<void> {
    return this.run(() => this.#begin({ readOnly: isReadOnly(options), signal: options.signal }), options.signal);
  }

  #begin(options: TransactionOptions): Awaitable<void> {
    const { backend } = this.#physical;
    this.#hasBegun ||= !backend.inTransaction;
    return backend.begin(options);
  }

  commit(): Promise<void> {
    return this.#command('COMMIT');
  }

  rollback(): Promise<void> {
    return promised(() => this.take().run(() => this.#physical.rollBack()));
  }

  savepoint(name: string): Promise<void> {
    return this.#command(`SAVEPOINT ${quoteName(name)}`);
  }

  releaseSavepoint(name: string): Promise<void> {
    return this.#command(`RELEASE ${quoteName(name)}`);
  }

  rollbackToSavepoint(name: string): Promise<void> {
    return this.#command(`ROLLBACK TO ${quoteName(name)}`);
  }

  #command(sql: string): Promise<void> {
    return this.run((physical) => physical.command(sql), this.signal);
  }

  transaction<T>(work: Work<T>, options: TransactionOptions = {}): Promise<T> {
    const readOnly = isReadOnly(options);
    const signal = eitherSignal(this.signal, options.signal);
    // A call made before the last one's work has started cannot be nested in it, so it follows it.
    const sibling = this.#opening;
    const start = (): Promise<T> => this.#transact(work, { readOnly, signal });
    const outcome = sibling === undefined ? start() : sibling.then(start, start);
    this.#opening = outcome;
    return outcome;
  }

  async #transact<T>(work: Work<T>, options: TransactionOptions): Promise<T> {
    const physical = this.#physical;
    const { backend, scopes } = physical;
    const scope = new ConnectionHandle(this.pool, physical, 'scope', options.signal);
    let savepoint: string | undefined;
    physical.holders++;
    try {
      await this.run(() => {
        if (!backend.inTransaction) return this.#begin(options);
        savepoint = `sheaf_transaction_${scopes.length}`;
        return physical.command(`SAVEPOINT ${savepoint}`);
      }, options.signal).finally(() => {
        this.#opening = undefined;
      });
      scopes.push(scope);
      throwIfAborted(options.signal);
      const value = await untilAborted(work(scope), options.signal);
      await scope.#keep(savepoint);
      return value;
    } catch (error) {
      // The first error is the one to report. If the rollback fails too, the pool discards the connection.
      await promised(() => scope.#undo(savepoint)).catch(() => {});
      throw error;
    } finally {
      this.pool.giveBack(physical);
    }
  }

  /** Ends a scope by committing its transaction or releasing its savepoint. */
  #keep(savepoint: string | undefined): Promise<void> {
    const physical = this.take();
    this.#endScope();
    const keep = async (): Promise<void> => {
      this.checkTurn(physical);
      if (physical.scopes.at(-1) !== this) {
        throw new SheafError('a transaction ended before one that is nested in it', 'SQLITE_MISUSE');
      }
      await physical.command(savepoint === undefined ? 'COMMIT' : `RELEASE ${savepoint}`);
      physical.scopes.pop();
    };
    return Promise.resolve(physical.run(keep, this.signal));
  }

  /** Ends a scope, and any that are nested in it, by rolling back. */
  #undo(savepoint: string | undefined): Awaitable<void> {
    const physical = this.#physical;
    this.#endScope();
    if (!physical.scopes.includes(this)) return;
    return physical.run(async () => {
      const depth = physical.scopes.indexOf(this);
      if (depth < 0) return;
      physical.scopes.length = depth;
      if (savepoint === undefined || !physical.backend.inTransaction) return physical.rollBack();
      await physical.command(`ROLLBACK TO ${savepoint}`);
      await physical.command(`RELEASE ${savepoint}`);
    });
  }

  #endScope(): void {
    this.#closing ??= Promise.resolve();
    this.#stopStreams();
  }

  #stopStreams(): void {
    if (this.#physical.streams.size > 0) this.#physical.stopStreams(() => this.#closedError(), this);
  }

  close(): Promise<void> {
    if (this.#tenure === 'scope') this.#endScope();
    this.#closing ??= promised(() => this.#leave());
    return this.#closing;
  }

  #leave(): Awaitable<void> {
    const physical = this.#physical;
    if (physical.isClosed) return;
    this.#stopStreams();
    const isPrivate = (): boolean => this.#tenure === 'own' || this.#hasBegun;
    const leave = (): Awaitable<void> => {
      physical.pragmas.publish();
      const ending = isPrivate() ? physical.rollBack() : this.pool.keepIfInTransaction(physical);
      return andThen(ending, () => physical.temp.refresh());
    };
    return andFinally(
      () => physical.run(leave),
      () => this.pool.giveBack(physical),
    );
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
