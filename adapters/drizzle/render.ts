import { type Column, getTableName, is, Name, Param, Placeholder, type Query, SQL, StringChunk } from 'drizzle-orm';
import { SQLiteColumn, SQLiteTable } from 'drizzle-orm/sqlite-core';
import { quoteName } from '../../core/driver/index.js';
import type { RowMapper } from './row-mapping.js';

/** A piece of Sheaf's SQL, and the nearest to it for a back end that speaks only SQLite's. */
export class Extension extends SQL {
  constructor(
    readonly native: string,
    readonly plain: string,
  ) {
    super([new StringChunk(native)]);
  }
}

/** A query that brings its own way from rows to objects. */
export class MappedSQL extends SQL {
  constructor(
    query: SQL,
    readonly mapRow: RowMapper,
  ) {
    super([query]);
  }
}

export interface RenderSettings {
  columnName(column: Column): string;
  /** Drizzle's own rendering. */
  fallback(sql: SQL): Query;
}

/** What a query needs beyond its text and parameters, which are all that Drizzle passes on and `toSQL` should show. */
const SOURCES = new WeakMap<Query, { readonly sql: SQL; readonly settings: RenderSettings }>();

/**
 * Writes what Drizzle's own rendering does, in one pass. That one copies the parameters at each level of the tree, which
 * is most of a small query's time and overflows the stack on a large insert.
 */
export function render(sql: SQL, settings: RenderSettings): Query {
  const writer = new Writer(settings, 'native');
  writer.write(sql);
  const query = { sql: writer.text, params: writer.params };
  if (writer.hasExtensions || sql instanceof MappedSQL) SOURCES.set(query, { sql, settings });
  return query;
}

/** The text of a rendered query without Sheaf's extensions. Its parameters are the same. */
export function plainText(query: Query): string {
  const source = SOURCES.get(query);
  if (source === undefined) return query.sql;
  const writer = new Writer(source.settings, 'plain');
  writer.write(source.sql);
  return writer.text;
}

export function rowMapperOf(query: Query): RowMapper | undefined {
  const sql = SOURCES.get(query)?.sql;
  return sql instanceof MappedSQL ? sql.mapRow : undefined;
}

class Writer {
  text = '';
  readonly params: unknown[] = [];
  hasExtensions = false;
  readonly #settings: RenderSettings;
  readonly #spelling: 'native' | 'plain';

  constructor(settings: RenderSettings, spelling: 'native' | 'plain') {
    this.#settings = settings;
    this.#spelling = spelling;
  }

  write(chunk: unknown): void {
    if (chunk === undefined) return;
    if (typeof chunk !== 'object' || chunk === null) this.#bind(chunk);
    else if (chunk instanceof StringChunk) for (const text of chunk.value) this.text += text;
    else if (chunk instanceof SQL) this.#writeSql(chunk);
    else if (chunk instanceof Name) this.text += quoteName(chunk.value);
    else if (chunk instanceof Param) this.#writeParam(chunk);
    else if (chunk instanceof SQLiteColumn) this.#writeColumn(chunk);
    else if (chunk instanceof SQLiteTable) this.text += quoteName(getTableName(chunk));
    else if (Array.isArray(chunk)) this.#writeList(chunk);
    else this.#delegate(new SQL([chunk]));
  }

  #writeSql(sql: SQL): void {
    if (sql instanceof Extension) {
      this.hasExtensions = true;
      this.text += sql[this.#spelling];
    } else if (Reflect.get(sql, 'shouldInlineParams')) this.#delegate(sql);
    else for (const chunk of sql.queryChunks) this.write(chunk);
  }

  #writeParam(param: Param): void {
    const { value, encoder } = param;
    if (is(value, Placeholder)) {
      this.#bind(param);
      return;
    }
    const encoded = value === null ? null : encoder.mapToDriverValue(value);
    if (is(encoded, SQL)) this.write(encoded);
    else this.#bind(encoded);
  }

  #writeColumn(column: Column): void {
    this.text += `${quoteName(getTableName(column.table))}.${quoteName(this.#settings.columnName(column))}`;
  }

  #writeList(items: readonly unknown[]): void {
    this.text += '(';
    for (let index = 0; index < items.length; index++) {
      if (index > 0) this.text += ', ';
      this.write(items[index]);
    }
    this.text += ')';
  }

  #bind(value: unknown): void {
    this.text += '?';
    this.params.push(value);
  }

  #delegate(sql: SQL): void {
    const { sql: text, params } = this.#settings.fallback(sql);
    this.text += text;
    for (const param of params) this.params.push(param);
  }
}
