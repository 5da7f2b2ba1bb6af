import { DefaultLogger, type Logger, type Query } from 'drizzle-orm';
import type { Driver, Queryable, QueryOptions, Result } from '../../core/driver/index.js';
import { isError } from '../../core/values/realm.js';
import { plainText } from './render.js';

export interface RunResult {
  /** How many rows the statement inserted, updated or deleted. */
  readonly changes: number;
  readonly lastInsertRowid: number | bigint;
}

export const AS_ARRAYS: QueryOptions = { rowMode: 'array' };

/** After these, a further `limit 1` might be an error or a comment. */
const MAY_END_QUERY = /\blimit\b|--|\/\*|;/i;

/** The suffix that keeps a select from fetching more than its first row. It is empty where none is safe. */
export function firstRowOnly(select: Query): string {
  return MAY_END_QUERY.test(select.sql) ? '' : ' limit 1';
}

/** What one database's runners know of their back end. */
interface Knowledge {
  /** Whom to ask. A transaction's connection might fail for reasons of its own, and others wait for the answer. */
  readonly driver: Driver;
  /** Whether it has Sheaf's SQL and returns arrays. The first statement asks, and the others wait behind that one. */
  isNative?: boolean;
  asking?: Promise<void>;
}

/** Sends queries to a driver or a connection, in the SQL that its back end speaks. */
export class Runner {
  readonly handle: Queryable;
  readonly #logger: Logger | undefined;
  readonly #knowledge: Knowledge;

  static on(driver: Driver, logger?: Logger | boolean): Runner {
    return new Runner(driver, logger === true ? new DefaultLogger() : logger || undefined, { driver });
  }

  private constructor(handle: Queryable, logger: Logger | undefined, knowledge: Knowledge) {
    this.handle = handle;
    this.#logger = logger;
    this.#knowledge = knowledge;
  }

  /** The same, on another handle of the same driver. */
  within(handle: Queryable): Runner {
    return new Runner(handle, this.#logger, this.#knowledge);
  }

  /** `suffix` changes what is fetched but not what is answered, so it stays out of the log. */
  run<Row>(query: Query, params: unknown[], options?: QueryOptions, suffix = ''): Promise<Result<Row>> {
    const knowledge = this.#knowledge;
    if (knowledge.isNative === undefined) {
      knowledge.asking ??= this.#ask();
      return knowledge.asking.then(() => this.run(query, params, options, suffix));
    }
    return this.handle.query(this.#loggedText(query, params) + suffix, params, options);
  }

  async *stream<Row>(query: Query, params: unknown[], options?: QueryOptions): AsyncGenerator<Row, void> {
    if (this.#knowledge.isNative === undefined) {
      this.#knowledge.asking ??= this.#ask();
      await this.#knowledge.asking;
    }
    yield* this.handle.stream<Row>(this.#loggedText(query, params), params, options);
  }

  #loggedText(query: Query, params: unknown[]): string {
    const sql = this.#knowledge.isNative ? query.sql : plainText(query);
    this.#logger?.logQuery(sql, params);
    return sql;
  }

  async #ask(): Promise<void> {
    try {
      const { rows } = await this.#knowledge.driver.query('select array[]', [], { rowMode: 'array' });
      this.#knowledge.isNative = Array.isArray(rows[0][0]);
    } catch (error) {
      this.#knowledge.asking = undefined;
      if (!(isError(error) && 'code' in error && error.code === 'SQLITE_ERROR')) throw error;
      this.#knowledge.isNative = false;
    }
  }
}
