import {
  createTableRelationsHelpers,
  DefaultLogger,
  type DrizzleConfig,
  type ExtractTablesWithRelations,
  entityKind,
  extractTablesRelationalConfig,
  is,
  Table,
} from 'drizzle-orm';
import type { BatchItem, BatchResponse } from 'drizzle-orm/batch';
import { BaseSQLiteDatabase } from 'drizzle-orm/sqlite-core';
import {
  createDriver,
  type Driver,
  type DriverOptions,
  SheafError,
  warnOfIgnoredOptions,
} from '../../core/driver/index.js';
import { SheafDialect } from './dialect.js';
import type { RunResult } from './prepared-query.js';
import { Runner } from './runner.js';
import { type Schema, SheafSession, type SheafTransaction, type SheafTransactionConfig } from './session.js';

/** Drizzle's own settings, and the driver's for a file that `drizzle` opens. */
export type SheafDrizzleConfig<Full extends Schema> = Omit<DrizzleConfig<Full>, 'cache'> & DriverOptions;

/** Drizzle's one-argument form, in which the database stands among the settings. */
type SourceInConfig =
  | { readonly client: Driver; readonly connection?: undefined }
  | { readonly connection: string | (DriverOptions & { readonly source: string }); readonly client?: undefined };

/**
 * Drizzle on a file, `':memory:'` or a driver. Every query is asynchronous.
 *
 * @example
 * const db = drizzle('app.sheaf', { schema });
 * const authors = await db.query.users.findMany({ with: { posts: true } });
 * await db.$client.close();
 */
export function drizzle<Full extends Schema = Record<string, never>>(
  source?: string | Driver,
  config?: SheafDrizzleConfig<Full>,
): SheafDatabase<Full>;
export function drizzle<Full extends Schema = Record<string, never>>(
  config: SheafDrizzleConfig<Full> & SourceInConfig,
): SheafDatabase<Full>;
export function drizzle<Full extends Schema>(
  source: string | Driver | (SheafDrizzleConfig<Full> & SourceInConfig) = ':memory:',
  config: SheafDrizzleConfig<Full> = {},
): SheafDatabase<Full> {
  if (typeof source === 'object' && source !== null && !isDriver(source)) {
    const { client, connection, ...rest } = { ...config, ...source };
    // The path may be there under another name, and a database in memory would lose all that it is given.
    if (client === undefined && connection === undefined) throw notASource();
    if (typeof connection !== 'object') return drizzle<Full>(client ?? connection, rest);
    if (connection.source === undefined) throw notASource();
    const { source: path, ...options } = connection;
    return drizzle<Full>(path, { ...rest, ...options });
  }
  if (typeof source !== 'string' && !isDriver(source)) throw notASource();
  if ('cache' in config && config.cache !== undefined) {
    const reason = "it would share one transaction's rows with others, and miss the writes of other processes";
    throw new SheafError(`Sheaf does not take Drizzle's cache: ${reason}`, 'SQLITE_MISUSE');
  }
  const { schema, logger, casing, ...options } = config;
  if (typeof source !== 'string') warnOfIgnoredOptions(options, [], 'drizzle() with a driver');
  return new SheafDatabase(typeof source === 'string' ? createDriver(source, options) : source, config);
}

function isDriver(source: unknown): source is Driver {
  return typeof source === 'object' && source !== null && 'borrow' in source;
}

function notASource(): SheafError {
  const forms = '{ client: driver }, { connection: file } or { connection: { source: file } }';
  return new SheafError(`drizzle() takes a file name, a driver, ${forms}`, 'SQLITE_MISUSE');
}

/** What `drizzle` returns. */
export class SheafDatabase<Full extends Schema = Record<string, never>> extends BaseSQLiteDatabase<
  'async',
  RunResult,
  Full
> {
  static override readonly [entityKind]: string = 'SheafDatabase';

  /** The driver. Closing it closes the database. */
  readonly $client: Driver;
  readonly #session: SheafSession<Full>;

  constructor(driver: Driver, { schema: fullSchema, logger, casing }: SheafDrizzleConfig<Full>) {
    const dialect = new SheafDialect(
      { casing },
      Object.values(fullSchema ?? {}).filter((each) => is(each, Table)),
    );
    const schema = fullSchema && relationalSchema(fullSchema);
    const runner = Runner.on(driver, logger === true ? new DefaultLogger() : logger || undefined);
    const session = new SheafSession<Full>(runner, dialect, schema);
    super('async', dialect, session, schema);
    this.$client = driver;
    this.#session = session;
  }

  /**
   * Commits if `work` returns, and rolls back if it throws.
   *
   * @example
   * await db.transaction(async (tx) => tx.select().from(accounts), { accessMode: 'read only' });
   */
  override transaction<T>(
    work: (tx: SheafTransaction<Full>) => Promise<T>,
    config?: SheafTransactionConfig,
  ): Promise<T> {
    return this.#session.transaction(work, config);
  }

  /**
   * Runs queries in order, in one transaction, and gives the result of each.
   *
   * @example
   * const [added, all] = await db.batch([db.insert(users).values(ada).returning(), db.select().from(users)]);
   */
  batch<const Items extends readonly BatchItem<'sqlite'>[]>(items: Items): Promise<BatchResponse<Items>>;
  batch(items: readonly BatchItem<'sqlite'>[]): Promise<readonly unknown[]> {
    return this.#session.batch(items);
  }
}

function relationalSchema<Full extends Schema>(fullSchema: Full) {
  const { tables, tableNamesMap } = extractTablesRelationalConfig<ExtractTablesWithRelations<Full>>(
    fullSchema,
    createTableRelationsHelpers,
  );
  return { fullSchema, schema: tables, tableNamesMap };
}
