import type { Driver as KyselyDriver, TransactionSettings } from 'kysely';
import { createDriver, type Driver, quoteName, SheafError } from '../../core/driver/index.js';
import { SheafConnection } from './connection.js';
import type { SheafDialectConfig } from './dialect.js';

/** Lends Kysely the connections of a Sheaf driver. */
export class SheafDriver implements KyselyDriver {
  readonly #config: SheafDialectConfig;
  /** Only for a given driver, which lives on, and must not be left with a transaction that nobody can end. */
  readonly #lent: Set<SheafConnection> | undefined;
  #driver: Driver | undefined;

  constructor(config: SheafDialectConfig) {
    this.#config = config;
    this.#lent = config.driver && new Set();
  }

  async init(): Promise<void> {
    const { driver, filename, ...options } = this.#config;
    this.#driver = filename === undefined ? driver : createDriver(filename, options);
  }

  async acquireConnection(): Promise<SheafConnection> {
    if (this.#driver === undefined) throw new SheafError('the driver is closed', 'SQLITE_MISUSE');
    const connection = new SheafConnection(await this.#driver.borrow());
    this.#lent?.add(connection);
    return connection;
  }

  releaseConnection(connection: SheafConnection): Promise<void> {
    this.#lent?.delete(connection);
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
    if (this.#lent === undefined) await this.#driver?.close();
    else await Promise.all([...this.#lent].map((connection) => this.releaseConnection(connection)));
    this.#driver = undefined;
  }
}
