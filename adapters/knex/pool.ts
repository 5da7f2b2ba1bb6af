import { promisify } from 'node:util';
import type { Knex } from 'knex';
import { type Connection, createDriver, type Driver, SheafError } from '../../core/driver/index.js';
import type { SheafConnectionConfig } from './config.js';
import { Loan } from './loan.js';

/**
 * Stands in for Knex's pool. It has no limit, so transactions that wait never starve a reader of a connection.
 *
 * Connections come from the driver's pool and go straight back. Those that `afterCreate` has set up are kept here
 * instead, since the driver's cannot be told apart.
 */
export class DriverPool {
  readonly #config: Knex.Config;
  readonly #loans = new Set<Loan>();
  readonly #prepared: Connection[] = [];
  #opening: Promise<Driver> | undefined;
  #ownDriver: Driver | undefined;
  #isDestroyed = false;

  constructor(config: Knex.Config) {
    this.#config = config;
  }

  acquire(): { promise: Promise<Loan> } {
    return { promise: this.#lend() };
  }

  async #lend(): Promise<Loan> {
    this.#checkOpen();
    this.#opening ??= this.#open().catch((error: unknown) => {
      this.#opening = undefined;
      throw error;
    });
    const driver = await this.#opening;
    const afterCreate = this.#config.pool?.afterCreate;
    const prepared = this.#prepared.pop();
    const loan = new Loan(prepared ?? (await (afterCreate ? driver.connect() : driver.borrow())));
    try {
      if (afterCreate && !prepared) await promisify(afterCreate)(loan);
      this.#checkOpen();
    } catch (error) {
      await loan.connection.close();
      throw error;
    }
    this.#loans.add(loan);
    return loan;
  }

  get destroyed(): boolean {
    return this.#isDestroyed;
  }

  // Health checks read these four from Knex's pool. Nobody waits for a connection, and the idle ones are the driver's.
  numUsed(): number {
    return this.#loans.size;
  }

  numFree(): number {
    return this.#prepared.length;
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
    const { connection } = this.#config;
    const settings: unknown = typeof connection === 'function' ? await connection() : connection;
    if (!isConnectionConfig(settings)) {
      throw new SheafError("Knex's `connection` needs either a `filename` or a `driver`", 'SQLITE_MISUSE');
    }
    if ('driver' in settings) return settings.driver;
    // Knex's better-sqlite3 dialect takes `readonly` and `safeIntegers` under `options`.
    const { filename, options, ...rest }: typeof settings & { options?: object } = settings;
    this.#ownDriver = createDriver(filename, { ...options, ...rest });
    return this.#ownDriver;
  }

  /** Knex releases a stream's connection twice. */
  release(loan: Loan): boolean {
    if (!this.#loans.delete(loan)) return false;
    if (this.#config.pool?.afterCreate && loan.isReusable) this.#prepared.push(loan.connection);
    // Nobody waits for this. If its rollback fails, the driver discards the connection.
    else loan.connection.close().catch(() => {});
    return true;
  }

  async destroy(): Promise<void> {
    this.#isDestroyed = true;
    await Promise.allSettled([this.#opening]);
    const connections = [...this.#prepared.splice(0), ...[...this.#loans].map((loan) => loan.connection)];
    this.#loans.clear();
    await Promise.all(connections.map((connection) => connection.close())).finally(() => this.#ownDriver?.close());
  }
}

function isConnectionConfig(settings: unknown): settings is SheafConnectionConfig {
  if (typeof settings !== 'object' || settings === null) return false;
  if ('driver' in settings) return typeof settings.driver === 'object' && settings.driver !== null;
  return 'filename' in settings && typeof settings.filename === 'string';
}
