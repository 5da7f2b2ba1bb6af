import { type Column, entityKind, getTableColumns, Param, type Query, type SQL, type Table } from 'drizzle-orm';
import { CasingCache } from 'drizzle-orm/casing';
import {
  SQLiteAsyncDialect,
  type SQLiteDialectConfig,
  type SQLiteInsertConfig,
  type SQLiteSelectConfig,
} from 'drizzle-orm/sqlite-core';
import { RelationalBuilder, type RelationalConfig, type RelationalQuery } from './relational-query.js';
import { Extension, type RenderSettings, render } from './render.js';

type SetOperation = Parameters<SQLiteAsyncDialect['buildSetOperationQuery']>[0];

const DEFAULT = new Extension('default', 'null');

export class SheafDialect extends SQLiteAsyncDialect {
  static override readonly [entityKind]: string = 'SheafDialect';

  readonly #settings: RenderSettings;
  readonly #relational: RelationalBuilder;

  constructor({ casing }: SQLiteDialectConfig, tables: readonly Table[] = []) {
    super({ casing });
    const names = new CasingCache(casing);
    this.#settings = {
      columnName: (column) => (casing === undefined ? column.name : names.getColumnCasing(column)),
      tables,
      fallback: (sql) => super.sqlToQuery(sql),
    };
    this.#relational = new RelationalBuilder(this);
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

  /** Where a row leaves out a column whose default only the database knows, Drizzle would write NULL. */
  override buildInsertQuery(config: SQLiteInsertConfig): SQL {
    if (!Array.isArray(config.values)) return super.buildInsertQuery(config);
    const columns = Object.entries(getTableColumns(config.table)).filter(([, column]) => !hasKnownDefault(column));
    const values = config.values.map((row) => {
      let filled = row;
      for (const [key] of columns) {
        const value = row[key];
        if (value !== undefined && !(value instanceof Param && value.value === undefined)) continue;
        if (filled === row) filled = { ...row };
        filled[key] = DEFAULT;
      }
      return filled;
    });
    return super.buildInsertQuery({ ...config, values });
  }

  override buildRelationalQuery(config: RelationalConfig): RelationalQuery {
    return this.#relational.buildRelationalQuery(config);
  }
}

/** The grammar has no OFFSET without a LIMIT, and Drizzle leaves out one that is negative. */
function withLimit<Clauses extends Pick<SQLiteSelectConfig, 'limit' | 'offset'>>(clauses: Clauses): Clauses {
  const { limit = -1, offset } = clauses;
  return offset && typeof limit === 'number' && limit < 0 ? { ...clauses, limit: Number.MAX_SAFE_INTEGER } : clauses;
}

/** An integer primary key counts: NULL gives it the next rowid. */
function hasKnownDefault(column: Column): boolean {
  return column.hasDefault || column.onUpdateFn !== undefined;
}
