import { type AnyRelations, type EmptyRelations, entityKind, type Query } from 'drizzle-orm';
import type { BatchItem } from 'drizzle-orm/batch';
import { SQLiteAsyncSession, SQLiteAsyncTransaction, type SQLiteExecuteMethod } from 'drizzle-orm/sqlite-core';
import type { Connection } from '../../../core/driver/index.js';
import { notAQuery, runBatch } from '../batch.js';
import type { Runner, RunResult } from '../runner.js';
import { type SheafTransactionConfig, transactionOptions } from '../transaction-config.js';
import type { SheafDialect } from './dialect.js';
import { type Preparation, SheafPreparedQuery } from './prepared-query.js';

/** Drizzle leaves this out of the types of its builders. */
interface Preparable {
  _prepare?(): unknown;
}

/** Runs Drizzle's queries on the driver, or on the connection of one transaction. */
export class SheafSession<Relations extends AnyRelations> extends SQLiteAsyncSession<'async', RunResult, Relations> {
  static override readonly [entityKind]: string = 'SheafSession';

  readonly #runner: Runner;
  readonly #dialect: SheafDialect;
  readonly #relations: Relations;
  readonly #paramsInErrors: boolean | undefined;

  constructor(runner: Runner, dialect: SheafDialect, relations: Relations, paramsInErrors?: boolean) {
    super(dialect, 'async');
    this.#runner = runner;
    this.#dialect = dialect;
    this.#relations = relations;
    this.#paramsInErrors = paramsInErrors;
  }

  prepareQuery(
    query: Query,
    mode: Preparation['mode'],
    _prepare: boolean,
    method?: SQLiteExecuteMethod,
    mapper?: Preparation['mapper'],
  ): SheafPreparedQuery {
    return new SheafPreparedQuery(this.#runner, { query, mode, method, mapper, paramsInErrors: this.#paramsInErrors });
  }

  transaction<T>(work: (tx: SheafTransaction<Relations>) => Promise<T>, config?: SheafTransactionConfig): Promise<T> {
    return this.#runner.handle.transaction(
      (connection) => work(this.transactionOn(connection)),
      transactionOptions(config),
    );
  }

  /** Drizzle's view of the transaction that is open on the connection. */
  transactionOn(connection: Connection): SheafTransaction<Relations> {
    const session = new SheafSession(
      this.#runner.within(connection),
      this.#dialect,
      this.#relations,
      this.#paramsInErrors,
    );
    return new SheafTransaction('async', this.#dialect, session, this.#relations);
  }

  async batch(items: readonly BatchItem<'sqlite'>[]): Promise<unknown[]> {
    return runBatch(this.#runner, items.map(prepareItem));
  }
}

function prepareItem(item: BatchItem<'sqlite'> & Preparable): SheafPreparedQuery {
  const prepared = item?._prepare?.();
  if (prepared instanceof SheafPreparedQuery) return prepared;
  throw notAQuery();
}

/** What the work of a transaction gets. Its own `transaction` is a savepoint. */
export class SheafTransaction<Relations extends AnyRelations = EmptyRelations> extends SQLiteAsyncTransaction<
  'async',
  RunResult,
  Relations
> {
  static override readonly [entityKind]: string = 'SheafTransaction';
}
