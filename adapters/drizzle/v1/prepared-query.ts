import { DrizzleQueryError, entityKind, fillPlaceholders, NoopLogger, type Query } from 'drizzle-orm';
import {
  SQLiteAsyncPreparedQuery,
  type SQLiteAsyncPreparedQueryConfig,
  type SQLiteExecuteMethod,
  type SQLiteQueryExecutors,
} from 'drizzle-orm/sqlite-core';
import { isError } from '../../../core/values/realm.js';
import type { BatchQuery } from '../batch.js';
import { AS_ARRAYS, firstRowOnly, type Runner } from '../runner.js';
import type { Placeholders } from '../select-iterator.js';

/** What Drizzle says of a query as it prepares it. */
export interface Preparation {
  readonly query: Query;
  readonly mode: 'arrays' | 'objects' | 'raw';
  readonly method?: SQLiteExecuteMethod;
  readonly mapper?: (rows: unknown[]) => unknown;
  readonly paramsInErrors?: boolean;
}

/** The runner does the logging, since only it knows the text that the back end gets. */
const SILENT = new NoopLogger();

export class SheafPreparedQuery
  extends SQLiteAsyncPreparedQuery<SQLiteAsyncPreparedQueryConfig & { type: 'async' }>
  implements BatchQuery
{
  static override readonly [entityKind]: string = 'SheafPreparedQuery';

  readonly isRead: boolean;
  readonly #runner: Runner;
  readonly #preparation: Preparation;

  constructor(runner: Runner, preparation: Preparation) {
    const { query, mode, method, mapper, paramsInErrors } = preparation;
    // Raw SQL has no mapper, and may be anything.
    const isRead = mapper !== undefined && query.sql.startsWith('select');
    super('async', method, executorsOf(runner, preparation, isRead), query, mapper, mode, SILENT, paramsInErrors);
    this.isRead = isRead;
    this.#runner = runner;
    this.#preparation = preparation;
  }

  async *iterator(placeholders?: Placeholders): AsyncGenerator<unknown, void> {
    const { query, mapper, paramsInErrors } = this.#preparation;
    const params = fillPlaceholders(query.params, placeholders ?? {});
    try {
      for await (const row of this.#runner.stream(query, params, AS_ARRAYS)) {
        const mapped = mapper?.([row]);
        yield Array.isArray(mapped) ? mapped[0] : row;
      }
    } catch (error) {
      throw isError(error) ? new DrizzleQueryError(query.sql, paramsInErrors ? params : undefined, error) : error;
    }
  }

  executeOn(runner: Runner): Promise<unknown> {
    return new SheafPreparedQuery(runner, this.#preparation).execute();
  }
}

function executorsOf(runner: Runner, { query, mode }: Preparation, isRead: boolean): SQLiteQueryExecutors<'async'> {
  const options = mode === 'arrays' ? AS_ARRAYS : undefined;
  return {
    async run(params) {
      const { changes, lastInsertRowid } = await runner.run(query, params);
      return { changes, lastInsertRowid };
    },
    all: async (params) => (await runner.run(query, params, options)).rows,
    get: async (params) => (await runner.run(query, params, options, isRead ? firstRowOnly(query) : '')).rows[0],
  };
}
