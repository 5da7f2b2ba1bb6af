import { type ExtractTablesWithRelations, entityKind, type Query, type RelationalSchemaConfig } from 'drizzle-orm';
import type { BatchItem } from 'drizzle-orm/batch';
import {
  type SelectedFieldsOrdered,
  type SQLiteExecuteMethod,
  SQLiteSession,
  SQLiteTransaction,
} from 'drizzle-orm/sqlite-core';
import { notAQuery, runBatch } from './batch.js';
import type { SheafDialect } from './dialect.js';
import { type Method, SheafPreparedQuery } from './prepared-query.js';
import type { Runner, RunResult } from './runner.js';
import { type SheafTransactionConfig, transactionOptions } from './transaction-config.js';

export type Schema = Record<string, unknown>;
type Relations<Full extends Schema> = RelationalSchemaConfig<ExtractTablesWithRelations<Full>> | undefined;

/** Drizzle leaves this out of the types of its builders. */
interface Preparable {
  _prepare?(): SheafPreparedQuery | { getQuery(): Query & { method: Method } };
}

/** Runs Drizzle's queries on the driver, or on the connection of one transaction. */
export class SheafSession<Full extends Schema> extends SQLiteSession<
  'async',
  RunResult,
  Full,
  ExtractTablesWithRelations<Full>
> {
  static override readonly [entityKind]: string = 'SheafSession';

  readonly #runner: Runner;
  readonly #dialect: SheafDialect;
  readonly #relations: Relations<Full>;

  constructor(runner: Runner, dialect: SheafDialect, relations: Relations<Full>) {
    super(dialect);
    this.#runner = runner;
    this.#dialect = dialect;
    this.#relations = relations;
  }

  prepareQuery(
    query: Query,
    fields: SelectedFieldsOrdered | undefined,
    method: SQLiteExecuteMethod,
    _isResponseInArrayMode?: boolean,
    _mapRelationalRows?: unknown,
    metadata?: { readonly type: string },
  ): SheafPreparedQuery {
    return new SheafPreparedQuery(this.#runner, query, method, fields, metadata?.type === 'select');
  }

  transaction<T>(work: (tx: SheafTransaction<Full>) => Promise<T>, config?: SheafTransactionConfig): Promise<T> {
    return this.#runner.handle.transaction((connection) => {
      const session = new SheafSession<Full>(this.#runner.within(connection), this.#dialect, this.#relations);
      return work(new SheafTransaction<Full>('async', this.#dialect, session, this.#relations));
    }, transactionOptions(config));
  }

  async batch(items: readonly BatchItem<'sqlite'>[]): Promise<unknown[]> {
    return runBatch(
      this.#runner,
      items.map((item) => this.#prepareItem(item)),
    );
  }

  /** A builder prepares a query of ours. What `db.run` and its kin return prepares itself. */
  #prepareItem(item: BatchItem<'sqlite'> & Preparable): SheafPreparedQuery {
    const prepared = item?._prepare?.();
    if (prepared === undefined) throw notAQuery();
    if (prepared instanceof SheafPreparedQuery) return prepared;
    const query = prepared.getQuery();
    return new SheafPreparedQuery(this.#runner, query, query.method);
  }
}

/** What the work of a transaction gets. Its own `transaction` is a savepoint. */
export class SheafTransaction<Full extends Schema = Record<string, never>> extends SQLiteTransaction<
  'async',
  RunResult,
  Full,
  ExtractTablesWithRelations<Full>
> {
  static override readonly [entityKind]: string = 'SheafTransaction';
}
