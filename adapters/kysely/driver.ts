import type { Driver as KyselyDriver, TransactionSettings } from 'kysely';
import { type Driver, quoteName, SheafError } from '../../core/driver/index.js';
import { SheafConnection } from './connection.js';
import type { DriverHolder } from './driver-holder.js';

/** Lends Kysely the connections of a Sheaf driver. */
export class SheafDriver implements KyselyDriver {
  readonly #holder: DriverHolder;
  /** The driver may outlive this instance of Kysely, and must not be left with a transaction that nobody can end. */
  readonly #lent = new Set<SheafConnection>();
  #driver: Driver | undefined;

  constructor(holder: DriverHolder) {
    this.#holder = holder;
  }

  async init(): Promise<void> {
    this.#driver ??= this.#holder.acquire();
  }

  async acquireConnection(): Promise<SheafConnection> {
    if (this.#driver === undefined) throw new SheafError('the driver is closed', 'SQLITE_MISUSE');
    const connection = new SheafConnection(await this.#driver.borrow());
    this.#lent.add(connection);
    return connection;
  }

  releaseConnection(connection: SheafConnection): Promise<void> {
    this.#lent.delete(connection);
    return connection.close();
  }

  /** Every transaction is serializable, which meets each isolation level. */
  beginTransaction(connection: SheafConnection, { accessMode }: TransactionSettings): Promise<void> {
    return connection.begin(accessMode === 'read only');
  }

  commitTransaction(connection: SheafConnection): Promise<void> {
    return connection.commit();
  }

  rollbackTransaction(connection: SheafConnection): Promise<void> {
    return connection.rollback();
  }

  savepoint(connection: SheafConnection, name: string): Promise<void> {
    return connection.command(`savepoint ${quoteName(name)}`);
  }

  rollbackToSavepoint(connection: SheafConnection, name: string): Promise<void> {
    return connection.command(`rollback to ${quoteName(name)}`);
  }

  releaseSavepoint(connection: SheafConnection, name: string): Promise<void> {
    return connection.command(`release ${quoteName(name)}`);
  }

  async destroy(): Promise<void> {
    if (this.#driver === undefined) return;
    this.#driver = undefined;
    const isClosed = await this.#holder.release();
    if (!isClosed) await Promise.all([...this.#lent].map((connection) => this.releaseConnection(connection)));
  }
}
