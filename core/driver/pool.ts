import { SheafError } from '../values/error.js';
import type { Awaitable, Backend } from './backend.js';
import { closedError, PhysicalConnection } from './physical-connection.js';

const MAX_IDLE_CONNECTIONS = 128;

/**
 * Lends connections, and opens another whenever none is idle, so nobody ever waits for one.
 *
 * The most recently used goes out first, except that the oldest comes before all. So sequential code keeps its pragmas
 * and TEMP objects even across a burst of concurrent statements, whichever of them finishes last.
 */
export class Pool {
  readonly #backend: Backend;
  readonly #all = new Set<PhysicalConnection>();
  readonly #idle: PhysicalConnection[] = [];
  #oldest: PhysicalConnection | undefined;
  /** The connection on which a raw BEGIN left a transaction open. The pool is one of its holders. */
  #kept: PhysicalConnection | undefined;
  #closing: Promise<void> | undefined;

  constructor(backend: Backend) {
    this.#backend = backend;
  }

  get inTransaction(): boolean {
    return this.#kept?.inTransaction ?? false;
  }

  /** A connection that nobody holds. */
  take(): PhysicalConnection {
    if (this.#closing !== undefined) throw closedError('driver');
    const connection = this.#oldest?.holders === 0 ? this.#oldest : (this.#idle.pop() ?? this.#open());
    connection.holders++;
    return connection;
  }

  /** The connection of the open raw transaction, or else one that nobody holds. */
  share(): PhysicalConnection {
    const kept = this.#kept;
    if (kept === undefined || this.#closing !== undefined) return this.take();
    kept.holders++;
    return kept;
  }

  #open(): PhysicalConnection {
    const connection = new PhysicalConnection(this.#backend.connect());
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

  giveBack(connection: PhysicalConnection): void {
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
