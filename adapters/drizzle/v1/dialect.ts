import {
  type BuildRelationalQueryResult,
  Column,
  entityKind,
  is,
  type Param,
  type Query,
  SQL,
  type Table,
} from 'drizzle-orm';
import { betterSQLite3Codecs } from 'drizzle-orm/better-sqlite3/codecs';
import {
  SQLiteDialect,
  type SQLiteDialectConfig,
  type SQLiteInsertConfig,
  type SQLiteSelectConfig,
  type SQLiteTable,
  type SQLiteUpdateConfig,
} from 'drizzle-orm/sqlite-core';
import { withDefaults, withLimit } from '../clauses.js';
import { editedUpdate, withEdits, withMerges } from '../edited-clauses.js';
import { type RenderSettings, render } from '../render.js';
import { nestedAsArrays } from './relational-query.js';
import { relationalRowsMapper, withSqliteValues } from './row-mapping.js';

type SetOperation = Parameters<SQLiteDialect['buildSetOperationQuery']>[0];
type RelationalConfig = Parameters<SQLiteDialect['buildRelationalQuery']>[0];

export class SheafDialect extends SQLiteDialect {
  static override readonly [entityKind]: string = 'SheafDialect';

  readonly #settings: RenderSettings;

  /** Drizzle's own columns get their values as better-sqlite3 gives them, so its codecs serve. */
  constructor(
    { codecs = betterSQLite3Codecs, useJitMappers }: SQLiteDialectConfig = {},
    tables: readonly Table[] = [],
  ) {
    super({ codecs, useJitMappers });
    const { rows } = this.mapperGenerators;
    this.mapperGenerators.rows = (fields, nullablePaths) => rows(fields.map(withSqliteValues), nullablePaths);
    this.mapperGenerators.relationalRows = relationalRowsMapper;
    this.#settings = {
      columnName: (column) => column.name,
      tables,
      needsFallback: (chunk) => (is(chunk, Column) ? chunk.isAlias : this.#needsDrizzleToBind(chunk)),
      fallback: (sql) => super.sqlToQuery(sql),
    };
  }

  #needsDrizzleToBind({ value, encoder }: Param): boolean {
    if (is(value, SQL)) return true;
    if (!is(encoder, Column)) return false;
    return (this.codecs.get(encoder, 'castParam') ?? this.codecs.get(encoder, 'normalizeParam')) !== undefined;
  }

  override sqlToQuery(sql: SQL, invokeSource?: 'indexes'): Query {
    return invokeSource === undefined ? render(sql, this.#settings) : super.sqlToQuery(sql, invokeSource);
  }

  override buildSelectQuery(config: SQLiteSelectConfig): SQL {
    return super.buildSelectQuery(withLimit(config));
  }

  override buildSetOperationQuery({ leftSelect, setOperator }: SetOperation): SQL {
    return super.buildSetOperationQuery({ leftSelect, setOperator: withLimit(setOperator) });
  }

  override buildInsertQuery(config: SQLiteInsertConfig): SQL {
    return super.buildInsertQuery(withMerges(withDefaults(config)));
  }

  override buildUpdateSet(table: SQLiteTable, set: SQLiteUpdateConfig['set']): SQL {
    return withEdits(super.buildUpdateSet(table, set), set);
  }

  override buildUpdateQuery(config: SQLiteUpdateConfig): SQL {
    return editedUpdate(super.buildUpdateQuery(config));
  }

  override buildRelationalQuery(config: RelationalConfig): BuildRelationalQueryResult {
    return nestedAsArrays(super.buildRelationalQuery(config));
  }
}
