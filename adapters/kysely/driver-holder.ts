import { createDriver, type Driver } from '../../core/driver/index.js';
import type { SheafDialectConfig } from './dialect.js';

/** Opens a driver for its first user, and closes it after its last. A driver that was given is never closed. */
export class DriverHolder {
  readonly #config: SheafDialectConfig;
  #opened: Driver | undefined;
  #users = 0;

  constructor(config: SheafDialectConfig) {
    this.#config = config;
  }

  acquire(): Driver {
    if (this.#config.driver !== undefined) return this.#config.driver;
    const { driver: _, filename, ...options } = this.#config;
    this.#opened ??= createDriver(filename, options);
    this.#users++;
    return this.#opened;
  }

  /** Whether that closed the driver. */
  async release(): Promise<boolean> {
    const driver = this.#opened;
    if (driver === undefined || --this.#users > 0) return false;
    this.#opened = undefined;
    await driver.close();
    return true;
  }
}
