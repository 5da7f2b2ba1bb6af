import { promisify } from 'node:util';
import type { Knex } from 'knex';
import { createDriver, type Driver, SheafError, warnOfIgnoredOptions, withSetUp } from '../../core/driver/index.js';
import { requireDriver } from '../given-driver.js';
import type { SheafConnectionConfig } from './config.js';
import { KnexConnection } from './connection.js';

/**
 * Stands in for Knex's pool. It has no limit, so transactions that wait never starve a reader of a connection.
 * Connections come from the driver's pool and go straight back.
 */
export class DriverPool {
  readonly #config: Knex.Config;
  readonly #acquired = new Set<KnexConnection>();
  #opening: Promise<Driver> | undefined;
  #ownDriver: Driver | undefined;
  /** The pool whose connections `afterCreate` has set up. */
  #setUpPool: Driver | undefined;
  #isDestroyed = false;

  constructor(config: Knex.Config) {
    this.#config = config;
  }

  acquire(): { promise: Promise<KnexConnection> } {
    return { promise: this.#lend() };
  }

  async #lend(): Promise<KnexConnection> {
    this.#checkOpen();
    this.#opening ??= this.#open().catch((error: unknown) => {
      this.#opening = undefined;
      throw error;
    });
    const driver = await this.#opening;
    const acquired = new KnexConnection(await driver.borrow());
    if (this.#isDestroyed) await acquired.connection.close();
    this.#checkOpen();
    this.#acquired.add(acquired);
    return acquired;
  }

  get destroyed(): boolean {
    return this.#isDestroyed;
  }

  // Health checks read these four from Knex's pool. Nobody waits for a connection, and the idle ones are the driver's.
  numUsed(): number {
    return this.#acquired.size;
  }

  numFree(): number {
    return 0;
  }

  numPendingAcquires(): number {
    return 0;
  }

  numPendingCreates(): number {
    return 0;
  }

  #checkOpen(): void {
    if (this.#isDestroyed) throw new SheafError('this Knex instance has been destroyed', 'SQLITE_MISUSE');
  }

  async #open(): Promise<Driver> {
    const driver = await this.#openDriver();
    const afterCreate = this.#config.pool?.afterCreate;
    if (!afterCreate) return driver;
    this.#setUpPool = withSetUp(driver, (connection) => promisify(afterCreate)(new KnexConnection(connection)));
    return this.#setUpPool;
  }

  async #openDriver(): Promise<Driver> {
    const { connection } = this.#config;
    const settings: unknown = typeof connection === 'function' ? await connection() : connection;
    if (!isConnectionConfig(settings)) {
      throw new SheafError("Knex's `connection` needs either a `filename` or a `driver`", 'SQLITE_MISUSE');
    }
    if ('driver' in settings) {
      requireDriver(settings.driver, "Knex's `connection.driver`");
      warnOfIgnoredOptions(settings, ['driver'], "Knex's connection with a driver");
      return settings.driver;
    }
    // Knex's better-sqlite3 dialect takes `readonly` and `safeIntegers` under `options`.
    const { filename, options, ...rest }: typeof settings & { options?: object } = settings;
    this.#ownDriver = createDriver(filename, { ...options, ...rest });
    return this.#ownDriver;
  }

  /** Knex releases a stream's connection twice. */
  release(acquired: KnexConnection): boolean {
    if (!this.#acquired.delete(acquired)) return false;
    // Nobody waits for this. If its rollback fails, the driver discards the connection.
    acquired.connection.close().catch(() => {});
    return true;
  }

  async destroy(): Promise<void> {
    this.#isDestroyed = true;
    await Promise.allSettled([this.#opening]);
    const connections = [...this.#acquired].map((acquired) => acquired.connection);
    this.#acquired.clear();
    await Promise.all(connections.map((connection) => connection.close()))
      .finally(() => this.#setUpPool?.close())
      .finally(() => this.#ownDriver?.close());
  }
}

function isConnectionConfig(settings: unknown): settings is SheafConnectionConfig {
  if (typeof settings !== 'object' || settings === null) return false;
  if ('driver' in settings) return typeof settings.driver === 'object' && settings.driver !== null;
  return 'filename' in settings && typeof settings.filename === 'string';
}
