import {
  createTableRelationsHelpers,
  type DrizzleConfig,
  type ExtractTablesWithRelations,
  entityKind,
  extractTablesRelationalConfig,
  is,
  Table,
} from 'drizzle-orm';
import type { BatchItem, BatchResponse } from 'drizzle-orm/batch';
import { BaseSQLiteDatabase } from 'drizzle-orm/sqlite-core';
import type { Driver, DriverOptions } from '../../core/driver/index.js';
import { SheafDialect } from './dialect.js';
import { Runner, type RunResult } from './runner.js';
import { type Schema, SheafSession, type SheafTransaction } from './session.js';
import { openSource, type SourceInConfig } from './source.js';
import type { SheafTransactionConfig } from './transaction-config.js';

/** Drizzle's own settings, and the driver's for a file that `drizzle` opens. */
export type SheafDrizzleConfig<Full extends Schema> = Omit<DrizzleConfig<Full>, 'cache'> & DriverOptions;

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
  const opened = openSource<SheafDrizzleConfig<Full>>(source, config, ['schema', 'logger', 'casing']);
  return new SheafDatabase(opened.driver, opened.config);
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
    const runner = Runner.on(driver, logger);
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
