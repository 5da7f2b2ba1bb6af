import { isDate } from 'node:util/types';
import {
  Column,
  entityKind,
  getTableName,
  is,
  isSQLWrapper,
  Name,
  noopEncoder,
  Param,
  Placeholder,
  type Query,
  SQL,
  type SQLWrapper,
  StringChunk,
  Subquery,
  Table,
  View,
} from 'drizzle-orm';
import { SQLiteColumn, SQLiteTable } from 'drizzle-orm/sqlite-core';
import { quoteName } from '../../core/driver/index.js';
import { type BareValue, isPlainArray, settleBareValues } from './bare-values.js';
import { mayMixUnits, withUnitsMatched } from './date-units.js';
import type { RowMapper } from './decoding.js';
import { NamedColumns, tableNameOf, textOfChunk } from './named-columns.js';

/** A piece of Sheaf's SQL, and the nearest to it for a back end that speaks only SQLite's. */
export class Extension extends SQL {
  static override readonly [entityKind]: string = 'SheafExtension';

  constructor(
    readonly native: string,
    readonly plain: string,
  ) {
    super([new StringChunk(native)]);
  }
}

/** A query that brings its own way from rows to objects. */
export class MappedSQL extends SQL {
  static override readonly [entityKind]: string = 'SheafMappedSQL';

  constructor(
    query: SQL,
    readonly mapRow: RowMapper,
  ) {
    super([query]);
  }
}

export interface RenderSettings {
  columnName(column: Column): string;
  /** The tables of the database's schema, which raw SQL may name without Drizzle's help. */
  readonly tables: readonly Table[];
  /** Whether only Drizzle's own rendering knows how to write this column or parameter. */
  needsFallback?(chunk: Column | Param): boolean;
  /** Drizzle's own rendering. */
  fallback(sql: SQL): Query;
}

/** What a query needs beyond its text and parameters, which are all that Drizzle passes on and `toSQL` should show. */
const SOURCES = new WeakMap<Query, { readonly sql: SQL; readonly settings: RenderSettings }>();

/**
 * Writes what Drizzle's own rendering does, in one pass. That one copies the parameters at each level of the tree, which
 * is most of a small query's time and overflows the stack on a large insert. The two differ only for arrays and dates that
 * no column encodes, and for dates in two units: see `bare-arrays.ts`, `bare-dates.ts` and `date-units.ts`.
 */
export function render(sql: SQL, settings: RenderSettings): Query {
  const writer = new Writer(settings, 'native');
  writer.write(sql);
  const query = writer.finish();
  if (writer.hasExtensions || sql instanceof MappedSQL) SOURCES.set(query, { sql, settings });
  return query;
}

/** The text of a rendered query without Sheaf's extensions. Its parameters are the same. */
export function plainText(query: Query): string {
  const source = SOURCES.get(query);
  if (source === undefined) return query.sql;
  const writer = new Writer(source.settings, 'plain');
  writer.write(source.sql);
  return writer.finish().sql;
}

export function rowMapperOf(query: Query): RowMapper | undefined {
  const sql = SOURCES.get(query)?.sql;
  return sql instanceof MappedSQL ? sql.mapRow : undefined;
}

/** Whether it is a select or the like, and none of the kinds that Drizzle has a rule of its own for. */
function isQueryBuilder(chunk: object): chunk is SQLWrapper {
  const kinds = [SQL, SQL.Aliased, StringChunk, Name, Param, Table, Column, View, Subquery];
  return isSQLWrapper(chunk) && !kinds.some((kind) => is(chunk, kind));
}

class Writer {
  text = '';
  readonly params: unknown[] = [];
  hasExtensions = false;
  readonly #bareValues: BareValue[] = [];
  /** What the statement names, which may tell the unit of a bare Date. */
  readonly #named: (Table | Column | SQL.Aliased)[] = [];
  readonly #settings: RenderSettings;
  readonly #spelling: 'native' | 'plain';

  constructor(settings: RenderSettings, spelling: 'native' | 'plain') {
    this.#settings = settings;
    this.#spelling = spelling;
  }

  write(chunk: unknown): void {
    if (chunk === undefined) return;
    if (typeof chunk !== 'object' || chunk === null) this.#bind(chunk);
    else if (chunk instanceof StringChunk) this.text += textOfChunk(chunk);
    else if (chunk instanceof SQL) this.#writeSql(chunk);
    else if (chunk instanceof Name) this.text += quoteName(chunk.value);
    else if (chunk instanceof Param) this.#writeParam(chunk);
    else if (chunk instanceof SQLiteColumn) this.#writeColumn(chunk);
    else if (chunk instanceof SQLiteTable) this.#writeTable(chunk);
    else if (Array.isArray(chunk)) this.#writeArray(chunk);
    else if (isDate(chunk) || is(chunk, Placeholder)) this.#bindBare(chunk, false);
    else this.#writeOther(chunk);
  }

  finish(): Query {
    const query = { sql: this.text, params: this.params };
    const mayMix = mayMixUnits(this.#named.filter((named) => named instanceof SQLiteTable));
    if (this.#bareValues.length === 0 && !mayMix) return query;
    const columns = this.#namedColumns();
    const settled = settleBareValues(query, this.#bareValues, columns);
    return mayMix ? { ...settled, sql: withUnitsMatched(settled.sql, columns) } : settled;
  }

  #namedColumns(): NamedColumns {
    const { columnName, tables } = this.#settings;
    const columns = new NamedColumns(columnName);
    for (const named of new Set(this.#named)) {
      if (is(named, Table)) columns.addTable(named);
      else if (is(named, Column)) columns.addColumn(named);
      else columns.addAlias(named);
    }
    const words = new Set(
      tables.length === 0 ? [] : this.text.toLowerCase().match(/(?<=(?:from|join|into|update)\s+["`]?)\w+/g),
    );
    for (const table of tables) if (words.has(getTableName(table).toLowerCase())) columns.addTable(table);
    return columns;
  }

  /** Subqueries are written here, and not by Drizzle, so that the values inside them are treated like any other. */
  #writeOther(chunk: object): void {
    if (is(chunk, SQL.Aliased) || is(chunk, Table) || is(chunk, Column)) this.#named.push(chunk);
    if (is(chunk, Subquery) && !chunk._.isWith) {
      this.#writeList([chunk._.sql]);
      this.text += ` ${quoteName(chunk._.alias)}`;
    } else if (!isQueryBuilder(chunk)) this.#delegate(new SQL([chunk]));
    else if (chunk.shouldOmitSQLParens?.()) this.write(chunk.getSQL());
    else this.#writeList([chunk.getSQL()]);
  }

  #writeTable(table: Table): void {
    this.#named.push(table);
    this.text += quoteName(getTableName(table));
  }

  #writeArray(items: readonly unknown[]): void {
    if (isPlainArray(items)) this.#bindBare(items, true);
    else this.#writeList(items);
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
    if (encoder === noopEncoder && (isDate(value) || Array.isArray(value) || is(value, Placeholder))) {
      this.#bindBare(value, false);
      return;
    }
    if (this.#settings.needsFallback?.(param)) {
      this.#delegate(new SQL([param]));
      return;
    }
    if (is(value, Placeholder)) {
      this.#bind(param);
      return;
    }
    const encoded = value === null ? null : encoder.mapToDriverValue(value);
    if (is(encoded, SQL)) this.write(encoded);
    else this.#bind(encoded);
  }

  #writeColumn(column: Column): void {
    this.#named.push(column);
    if (this.#settings.needsFallback?.(column)) this.#delegate(new SQL([column]));
    else this.text += `${quoteName(tableNameOf(column))}.${quoteName(this.#settings.columnName(column))}`;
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

  #bindBare(value: unknown, isArray: boolean): void {
    this.#bareValues.push({ index: this.params.length, offset: this.text.length, isArray });
    this.#bind(value);
  }

  #delegate(sql: SQL): void {
    const { sql: text, params } = this.#settings.fallback(sql);
    this.text += text;
    for (const param of params) this.params.push(param);
  }
}
