import { entityKind, fillPlaceholders, type Query } from 'drizzle-orm';
import { type SelectedFieldsOrdered, type SQLiteExecuteMethod, SQLitePreparedQuery } from 'drizzle-orm/sqlite-core';
import type { QueryOptions, Result } from '../../core/driver/index.js';
import type { RowMapper } from './decoding.js';
import { rowMapperOf } from './render.js';
import { selectionMapper } from './row-mapping.js';
import { AS_ARRAYS, firstRowOnly, type Runner, type RunResult } from './runner.js';
import type { Placeholders } from './select-iterator.js';

export type Method = SQLiteExecuteMethod | 'values';

export class SheafPreparedQuery extends SQLitePreparedQuery<{
  type: 'async';
  run: RunResult;
  all: unknown[];
  get: unknown;
  values: unknown[][];
  execute: unknown;
}> {
  static override readonly [entityKind]: string = 'SheafPreparedQuery';

  /** Whether each table of a join has a row in every result. Drizzle sets it after preparing. */
  declare joinsNotNullableMap?: Record<string, boolean>;
  readonly isRead: boolean;
  readonly #runner: Runner;
  readonly #method: Method;
  readonly #fields: SelectedFieldsOrdered | undefined;
  #mapRow: RowMapper | undefined;
  #firstRowOnly: string | undefined;

  constructor(runner: Runner, query: Query, method: Method, fields?: SelectedFieldsOrdered, isSelect = false) {
    super('async', method === 'values' ? 'all' : method, query);
    this.#runner = runner;
    this.#method = method;
    this.#fields = fields;
    this.#mapRow = rowMapperOf(query);
    this.isRead = isSelect || this.#mapRow !== undefined;
  }

  async run(placeholders?: Placeholders): Promise<RunResult> {
    const { changes, lastInsertRowid } = await this.#send(placeholders);
    return { changes, lastInsertRowid };
  }

  async all(placeholders?: Placeholders): Promise<unknown[]> {
    const mapRow = this.#mapper();
    const { rows } = await this.#send(placeholders, mapRow && AS_ARRAYS);
    return mapRow === undefined ? rows : rows.map(mapRow);
  }

  async get(placeholders?: Placeholders): Promise<unknown> {
    const mapRow = this.#mapper();
    this.#firstRowOnly ??= this.isRead ? firstRowOnly(this.query) : '';
    const { rows } = await this.#send(placeholders, mapRow && AS_ARRAYS, this.#firstRowOnly);
    return mapRow === undefined || rows.length === 0 ? rows[0] : mapRow(rows[0]);
  }

  async values(placeholders?: Placeholders): Promise<unknown[][]> {
    return (await this.#send(placeholders, AS_ARRAYS)).rows;
  }

  async *iterator(placeholders?: Placeholders): AsyncGenerator<unknown, void> {
    const mapRow = this.#mapper();
    const params = fillPlaceholders(this.query.params, placeholders ?? {});
    for await (const row of this.#runner.stream<unknown[]>(this.query, params, mapRow && AS_ARRAYS))
      yield mapRow === undefined ? row : mapRow(row);
  }

  /** Runs it as part of a batch. */
  executeOn(runner: Runner): Promise<unknown> {
    const copy = new SheafPreparedQuery(runner, this.query, this.#method, this.#fields, this.isRead);
    copy.joinsNotNullableMap = this.joinsNotNullableMap;
    return copy[this.#method]();
  }

  #mapper(): RowMapper | undefined {
    this.#mapRow ??= this.#fields && selectionMapper(this.#fields, this.joinsNotNullableMap);
    return this.#mapRow;
  }

  #send(placeholders: Placeholders | undefined, options?: QueryOptions, suffix?: string): Promise<Result<unknown[]>> {
    return this.#runner.run(this.query, fillPlaceholders(this.query.params, placeholders ?? {}), options, suffix);
  }
}
