import { SheafError } from '../values/error.js';
import { andFinally } from './awaitable.js';
import type { Awaitable, Backend } from './backend.js';
import { closedError, PhysicalConnection } from './physical-connection.js';
import { SharedPragmas } from './shared-pragmas.js';

const MAX_IDLE_CONNECTIONS = 128;

export function tempOutOfReach(owner: PhysicalConnection, sql: string): SheafError {
  return new SheafError(
    `the TEMP object ${owner.temp.neededBy(sql)} is on another connection of the pool, which this statement cannot share: ` +
      'let the transactions and streams that use it run one at a time, or keep to one connection',
    'SQLITE_MISUSE',
  );
}

/**
 * Lends connections, and opens another whenever none is idle, so nobody ever waits for one.
 *
 * The pool hands out its first connection whenever that is idle, and otherwise the one used last. So sequential code
 * keeps its TEMP objects even across a burst of concurrent statements, whichever of them finishes last.
 */
export class Pool {
  readonly #backend: Backend;
  readonly #all = new Set<PhysicalConnection>();
  readonly #idle: PhysicalConnection[] = [];
  readonly #pragmas = new SharedPragmas();
  #oldest: PhysicalConnection | undefined;
  /** The connection on which a raw BEGIN left a transaction open. The pool is one of its holders. */
  #kept: PhysicalConnection | undefined;
  /** The connections that had TEMP objects when they were last looked at. */
  readonly #withTemp = new Set<PhysicalConnection>();
  #closing: Promise<void> | undefined;

  constructor(backend: Backend) {
    this.#backend = backend;
  }

  get inTransaction(): boolean {
    return this.#kept?.inTransaction ?? false;
  }

  /** A connection that nobody holds. The pragmas that a shared holder sets become the pool's. */
  take(isShared: boolean): PhysicalConnection {
    if (this.#closing !== undefined) throw closedError('driver');
    const connection = this.#oldest?.holders === 0 ? this.#oldest : (this.#idle.pop() ?? this.#open());
    connection.holders++;
    connection.pragmas.reset(isShared);
    return connection;
  }

  /** The connection of the open raw transaction, or else one that nobody holds. */
  share(): PhysicalConnection {
    const kept = this.#kept;
    if (kept === undefined || this.#closing !== undefined) return this.take(true);
    kept.holders++;
    return kept;
  }

  #open(): PhysicalConnection {
    const connection = new PhysicalConnection(this.#backend.connect(), this.#pragmas);
    this.#all.add(connection);
    this.#oldest ??= connection;
    return connection;
  }

  /** Keeps the connection for those who `share`, if it is in a transaction. No call is under way but the caller's. */
  keepIfInTransaction(connection: PhysicalConnection): Awaitable<void> {
    if (!connection.inTransaction || connection === this.#kept) return;
    if (this.#kept !== undefined) return this.#refuseSecondTransaction(connection);
    this.#kept = connection;
    connection.holders++;
  }

  async #refuseSecondTransaction(connection: PhysicalConnection): Promise<never> {
    await connection.rollBack();
    throw new SheafError('cannot start a transaction within a transaction');
  }

  /** The connection that has a TEMP object which the SQL needs, if that is not the one that the statement was given. */
  tempOwnerFor(sql: string, given: PhysicalConnection): PhysicalConnection | undefined {
    if (this.#withTemp.size === 0 || given.temp.mayExist || given.pragmas.isPrivate) return undefined;
    return [...this.#withTemp].find(({ temp }) => temp.neededBy(sql) !== undefined);
  }

  /** Runs one statement on the owner of its TEMP objects, between those of whoever holds that connection. */
  visit<T>(owner: PhysicalConnection, sql: string, call: () => Awaitable<T>, signal?: AbortSignal): Awaitable<T> {
    if (owner.holders++ === 0) {
      if (owner !== this.#oldest) this.#idle.splice(this.#idle.indexOf(owner), 1);
      owner.pragmas.reset(true);
    }
    const visit = (): Awaitable<T> => {
      if (owner.inTransaction || owner.pragmas.isPrivate) throw tempOutOfReach(owner, sql);
      // Its holder may have taken it before the pool's latest pragma.
      owner.pragmas.reset(true);
      return andFinally(call, () => owner.temp.refresh());
    };
    return andFinally(
      () => owner.run(visit, signal),
      () => this.giveBack(owner),
    );
  }

  noteTempObjects(connection: PhysicalConnection): void {
    if (connection.temp.exist) this.#withTemp.add(connection);
    else if (connection.temp.mayExist) this.#withTemp.delete(connection);
  }

  giveBack(connection: PhysicalConnection): void {
    this.noteTempObjects(connection);
    connection.holders--;
    if (connection === this.#kept && !connection.inTransaction) {
      this.#kept = undefined;
      connection.holders--;
    }
    if (connection.holders > 0 || connection.isClosed) return;
    // It is still in a transaction only if its rollback failed.
    if (connection.inTransaction) this.#discard(connection);
    else if (connection === this.#oldest) return;
    else if (this.#idle.length < MAX_IDLE_CONNECTIONS) this.#idle.push(connection);
    else this.#discard(connection);
  }

  #discard(connection: PhysicalConnection): void {
    if (connection === this.#oldest) this.#oldest = undefined;
    this.#withTemp.delete(connection);
    // Nobody waits for this, and nothing is lost if it fails.
    const forget = (): boolean => this.#all.delete(connection);
    connection.close().then(forget, forget);
  }

  close(): Promise<void> {
    this.#closing ??= this.#closeAll();
    return this.#closing;
  }

  async #closeAll(): Promise<void> {
    // All at once, because one's statement may be waiting for another's transaction to end.
    const outcomes = await Promise.allSettled([...this.#all].map((connection) => connection.close()));
    this.#all.clear();
    this.#idle.length = 0;
    await this.#backend.close();
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }
}
