import { type BuildRelationalQueryResult, Column, is, Many, SQL, sql } from 'drizzle-orm';
import {
  SQLiteAsyncDialect,
  type SQLiteColumn,
  type SQLiteSelectConfig,
  type SQLiteTable,
} from 'drizzle-orm/sqlite-core';
import { arrayOfRows, rowOf } from './nesting.js';
import { MappedSQL } from './render.js';
import { relationalMapper } from './row-mapping.js';

export type RelationalConfig = Parameters<SQLiteAsyncDialect['buildRelationalQuery']>[0];
export type RelationalQuery = BuildRelationalQueryResult<SQLiteTable, SQLiteColumn>;

/** The clauses of a select that has not been written yet. */
class Clauses extends SQL {
  constructor(readonly config: SQLiteSelectConfig) {
    super([]);
  }
}

/**
 * Nests related rows as arrays. Drizzle nests them as JSON text, which holds no blob or date and rounds large integers.
 * So it is asked for each level as if that stood alone, and the clauses that it works out are put together here.
 */
export class RelationalBuilder extends SQLiteAsyncDialect {
  readonly #dialect: SQLiteAsyncDialect;

  constructor(dialect: SQLiteAsyncDialect) {
    super();
    this.#dialect = dialect;
  }

  override buildSelectQuery(config: SQLiteSelectConfig): SQL {
    return new Clauses(config);
  }

  override buildRelationalQuery({ nestedQueryRelation: relation, ...level }: RelationalConfig): RelationalQuery {
    const { sql: clauses, selection, tableTsKey } = super.buildRelationalQuery(level);
    if (!(clauses instanceof Clauses)) throw new TypeError('this version of Drizzle is not supported');
    const { config } = clauses;
    if (relation === undefined) {
      const mapRow = relationalMapper(level.schema, level.tableConfig, selection);
      return { sql: new MappedSQL(this.#dialect.buildSelectQuery(config), mapRow), selection, tableTsKey };
    }
    const values = selection.map(({ field }) => (is(field, Column) || is(field, SQL) ? field : field.sql));
    const row = rowOf(values);
    return { sql: is(relation, Many) ? this.#collect(row, config) : this.#select(row, config), selection, tableTsKey };
  }

  #select(field: SQL | SQL.Aliased, config: SQLiteSelectConfig): SQL {
    return this.#dialect.buildSelectQuery({ ...config, fieldsFlat: [{ path: [], field }] });
  }

  #collect(row: SQL, config: SQLiteSelectConfig): SQL {
    if (config.limit === undefined && config.offset === undefined && !config.orderBy?.length) {
      return this.#select(arrayOfRows(row), config);
    }
    return sql`select ${arrayOfRows(sql.identifier('data'))} from (${this.#select(row.as('data'), config)})`;
  }
}
