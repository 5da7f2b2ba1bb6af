import { type AnyRelations, type EmptyRelations, entityKind, is, Table } from 'drizzle-orm';
import type { BatchItem, BatchResponse } from 'drizzle-orm/batch';
import { type DrizzleSQLiteConfig, SQLiteAsyncDatabase } from 'drizzle-orm/sqlite-core';
import type { Driver, DriverOptions } from '../../../core/driver/index.js';
import { Runner, type RunResult } from '../runner.js';
import { openSource, type SourceInConfig } from '../source.js';
import type { SheafTransactionConfig } from '../transaction-config.js';
import { SheafDialect } from './dialect.js';
import { SheafSession, type SheafTransaction } from './session.js';

/** Drizzle's own settings, and the driver's for a file that `drizzle` opens. */
export type SheafDrizzleConfig<Relations extends AnyRelations> = DrizzleSQLiteConfig<Relations> & DriverOptions;

const DRIZZLE_KEYS = ['relations', 'logger', 'codecs', 'jit', 'paramsInErrors'];

/**
 * Drizzle 1.0 on a file, `':memory:'` or a driver. Every query is asynchronous.
 *
 * @example
 * const db = drizzle('app.sheaf', { relations });
 * const authors = await db.query.users.findMany({ where: { name: 'Ada' }, with: { posts: true } });
 * await db.$client.close();
 */
export function drizzle<Relations extends AnyRelations = EmptyRelations>(
  source?: string | Driver,
  config?: SheafDrizzleConfig<Relations>,
): SheafDatabase<Relations>;
export function drizzle<Relations extends AnyRelations = EmptyRelations>(
  config: SheafDrizzleConfig<Relations> & SourceInConfig,
): SheafDatabase<Relations>;
export function drizzle(
  source: string | Driver | (SheafDrizzleConfig<AnyRelations> & SourceInConfig) = ':memory:',
  config: SheafDrizzleConfig<AnyRelations> = {},
): SheafDatabase<AnyRelations> {
  const opened = openSource<SheafDrizzleConfig<AnyRelations>>(source, config, DRIZZLE_KEYS);
  return new SheafDatabase(opened.driver, opened.config.relations ?? {}, opened.config);
}

/** What `drizzle` returns. */
export class SheafDatabase<Relations extends AnyRelations = EmptyRelations> extends SQLiteAsyncDatabase<
  'async',
  RunResult,
  Relations
> {
  static override readonly [entityKind]: string = 'SheafDatabase';

  /** The driver. Closing it closes the database. */
  readonly $client: Driver;
  readonly #session: SheafSession<Relations>;

  constructor(
    driver: Driver,
    relations: Relations,
    { logger, codecs, jit, paramsInErrors }: SheafDrizzleConfig<Relations>,
  ) {
    const tables = Object.values(relations).flatMap(({ table }) => (is(table, Table) ? [table] : []));
    const dialect = new SheafDialect({ codecs, useJitMappers: jit }, tables);
    const session = new SheafSession(Runner.on(driver, logger), dialect, relations, paramsInErrors);
    super('async', dialect, session, relations);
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
    work: (tx: SheafTransaction<Relations>) => Promise<T>,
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
