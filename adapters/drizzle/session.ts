import { type ExtractTablesWithRelations, entityKind, type Query, type RelationalSchemaConfig } from 'drizzle-orm';
import type { BatchItem } from 'drizzle-orm/batch';
import {
  type SelectedFieldsOrdered,
  type SQLiteExecuteMethod,
  SQLiteSession,
  SQLiteTransaction,
  type SQLiteTransactionConfig,
} from 'drizzle-orm/sqlite-core';
import { SheafError, type TransactionOptions } from '../../core/driver/index.js';
import type { SheafDialect } from './dialect.js';
import { type Method, type RunResult, SheafPreparedQuery } from './prepared-query.js';
import type { Runner } from './runner.js';

export type Schema = Record<string, unknown>;
type Relations<Full extends Schema> = RelationalSchemaConfig<ExtractTablesWithRelations<Full>> | undefined;

/** Drizzle leaves this out of the types of its builders. */
interface Preparable {
  _prepare?(): SheafPreparedQuery | { getQuery(): Query & { method: Method } };
}

/** `behavior` has no effect: a transaction that may write always takes the writer's turn as it begins. */
export interface SheafTransactionConfig extends SQLiteTransactionConfig, TransactionOptions {
  /** Drizzle's name for `readOnly`. */
  readonly accessMode?: 'read only' | 'read write';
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

  transaction<T>(
    work: (tx: SheafTransaction<Full>) => Promise<T>,
    { accessMode, readOnly = accessMode === 'read only', readonly, signal }: SheafTransactionConfig = {},
  ): Promise<T> {
    return this.#runner.handle.transaction(
      (connection) => {
        const session = new SheafSession<Full>(this.#runner.within(connection), this.#dialect, this.#relations);
        return work(new SheafTransaction<Full>('async', this.#dialect, session, this.#relations));
      },
      { readOnly, readonly, signal },
    );
  }

  async batch(items: readonly BatchItem<'sqlite'>[]): Promise<unknown[]> {
    const queries = items.map((item) => this.#prepareItem(item));
    return this.#runner.handle.transaction(
      async (connection) => {
        const runner = this.#runner.within(connection);
        const results: unknown[] = [];
        for (const query of queries) results.push(await query.executeOn(runner));
        return results;
      },
      { readOnly: queries.every((query) => query.isRead) },
    );
  }

  /** A builder prepares a query of ours. What `db.run` and its kin return prepares itself. */
  #prepareItem(item: BatchItem<'sqlite'> & Preparable): SheafPreparedQuery {
    const prepared = item?._prepare?.();
    if (prepared === undefined) throw new SheafError('batch() takes queries that have not been run', 'SQLITE_MISUSE');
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
