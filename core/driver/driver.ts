import type { Connection, Driver, TransactionOptions } from './api.js';
import { andFinally, promised } from './awaitable.js';
import type { Awaitable, Backend } from './backend.js';
import { ConnectionHandle } from './connection.js';
import { Handle } from './handle.js';
import type { PhysicalConnection } from './physical-connection.js';
import { Pool } from './pool.js';

/** The pooled handle: each statement takes a connection, and gives it back unless it leaves a transaction open. */
export class PooledDriver extends Handle implements Driver {
  constructor(backend: Backend) {
    super(new Pool(backend));
  }

  get inTransaction(): boolean {
    return this.pool.inTransaction;
  }

  protected take(): PhysicalConnection {
    return this.pool.share();
  }

  protected checkTurn(): void {}

  protected giveBack(connection: PhysicalConnection): Awaitable<void> {
    connection.pragmas.publish();
    return andFinally(
      () => (connection.temp.isOutdated ? this.#keepAndRefresh(connection) : this.pool.keepIfInTransaction(connection)),
      () => this.pool.giveBack(connection),
    );
  }

  async #keepAndRefresh(connection: PhysicalConnection): Promise<void> {
    await this.pool.keepIfInTransaction(connection);
    if (!connection.isClosed) await connection.run(() => connection.temp.refresh());
  }

  connect(): Promise<Connection> {
    return promised(() => new ConnectionHandle(this.pool, this.pool.take(false), 'own'));
  }

  borrow(): Promise<Connection> {
    return promised(() => this.#borrow());
  }

  #borrow(): Connection {
    return new ConnectionHandle(this.pool, this.pool.share(), 'borrowed');
  }

  async transaction<T>(work: (connection: Connection) => T | PromiseLike<T>, options?: TransactionOptions): Promise<T> {
    const connection = this.#borrow();
    try {
      return await connection.transaction(work, options);
    } finally {
      await connection.close();
    }
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
