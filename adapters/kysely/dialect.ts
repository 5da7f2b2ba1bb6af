import {
  type DatabaseIntrospector,
  type Dialect,
  type DialectAdapter,
  type Kysely,
  type Driver as KyselyDriver,
  type QueryCompiler,
  SqliteAdapter,
  SqliteIntrospector,
} from 'kysely';
import { type Driver, type DriverOptions, SheafError, warnOfIgnoredOptions } from '../../core/driver/index.js';
import { requireDriver } from '../given-driver.js';
import { SheafConnection } from './connection.js';
import { SheafDriver } from './driver.js';
import { DriverHolder } from './driver-holder.js';
import { SheafQueryCompiler } from './query-compiler.js';

/** A file (or `':memory:'`) that Kysely opens and closes, or a driver that stays yours to close. */
export type SheafDialectConfig =
  | (DriverOptions & { readonly filename: string; readonly driver?: undefined })
  | { readonly driver: Driver; readonly filename?: undefined };

/**
 * Kysely's dialect for Sheaf.
 *
 * @example
 * const db = new Kysely<Tables>({ dialect: new SheafDialect({ filename: 'app.sheaf' }) });
 */
export class SheafDialect implements Dialect {
  readonly #config: SheafDialectConfig;
  /** A database in memory has no name by which a second instance of Kysely could open it, so all share its driver. */
  readonly #inMemory: DriverHolder | undefined;

  constructor(config: SheafDialectConfig) {
    if ((config?.filename === undefined) === (config?.driver === undefined)) {
      throw new SheafError('SheafDialect takes either a filename or a driver', 'SQLITE_MISUSE');
    }
    if (config.driver !== undefined) {
      requireDriver(config.driver, "SheafDialect's `driver`");
      warnOfIgnoredOptions(config, ['driver'], 'SheafDialect with a driver');
    }
    this.#config = { ...config };
    this.#inMemory =
      config.filename === ':memory:' || config.filename === '' ? new DriverHolder(this.#config) : undefined;
  }

  createDriver(): KyselyDriver {
    return new SheafDriver(this.#inMemory ?? new DriverHolder(this.#config));
  }

  createQueryCompiler(): QueryCompiler {
    return new SheafQueryCompiler();
  }

  createAdapter(): DialectAdapter {
    return new SheafAdapter();
  }

  createIntrospector<Tables>(db: Kysely<Tables>): DatabaseIntrospector {
    return new SqliteIntrospector(db);
  }
}

/** Migrations need no lock of their own: their transaction has the writer's turn, across processes too. */
class SheafAdapter extends SqliteAdapter {
  /** Kysely 0.29 would otherwise let one query run at a time. */
  get supportsMultipleConnections(): boolean {
    return true;
  }

  override get supportsTransactionalDdl(): boolean {
    return true;
  }

  override acquireMigrationLock<Tables>(db: Kysely<Tables>): Promise<void> {
    return db.getExecutor().provideConnection(async (connection) => {
      if (connection instanceof SheafConnection) await connection.startMigrating();
    });
  }
}
