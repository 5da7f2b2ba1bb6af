import type { BackupOptions, BackupProgress } from '../database/database.js';
import { SheafError } from '../values/error.js';
import type { AbortOptions, TransactionOptions } from './api.js';
import { andFinally, promised } from './awaitable.js';
import type { Awaitable, Backend } from './backend.js';
import { ConnectionHandle } from './connection.js';
import type { DocumentDriver } from './documents/api.js';
import { BACK_UP } from './documents/operator.js';
import { Handle } from './handle.js';
import type { PhysicalConnection } from './physical-connection.js';
import { Pool } from './pool.js';

/** The pooled handle: each statement takes a connection, and gives it back unless it leaves a transaction open. */
export class PooledDriver extends Handle implements DocumentDriver {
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

  connect(): Promise<ConnectionHandle> {
    return promised(() => new ConnectionHandle(this.pool, this.pool.take(false), 'own'));
  }

  borrow(): Promise<ConnectionHandle> {
    return promised(() => this.#borrow());
  }

  #borrow(): ConnectionHandle {
    return new ConnectionHandle(this.pool, this.pool.share(), 'borrowed');
  }

  async transaction<T>(
    work: (connection: ConnectionHandle) => T | PromiseLike<T>,
    options?: TransactionOptions,
  ): Promise<T> {
    const connection = this.#borrow();
    try {
      return await connection.transaction(work, options);
    } finally {
      await connection.close();
    }
  }

  /** It takes a connection of its own, so that an open transaction does not wait for it, and `close` does. */
  async backup(filename: string, options: BackupOptions & AbortOptions = {}): Promise<BackupProgress> {
    if (typeof filename !== 'string') {
      const given = filename === null ? 'null' : typeof filename;
      throw new SheafError(`the file name must be a string, not ${given}`, 'SQLITE_MISUSE');
    }
    const connection = new ConnectionHandle(this.pool, this.pool.take(false), 'own');
    try {
      return await connection[BACK_UP](filename, options);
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
