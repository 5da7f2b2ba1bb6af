import { entityKind, type Query, type SQL, type Table } from 'drizzle-orm';
import { CasingCache } from 'drizzle-orm/casing';
import {
  SQLiteAsyncDialect,
  type SQLiteDialectConfig,
  type SQLiteInsertConfig,
  type SQLiteSelectConfig,
  type SQLiteTable,
  type SQLiteUpdateConfig,
} from 'drizzle-orm/sqlite-core';
import { withDefaults, withLimit } from './clauses.js';
import { editedUpdate, withEdits, withMerges } from './edited-clauses.js';
import { RelationalBuilder, type RelationalConfig, type RelationalQuery } from './relational-query.js';
import { type RenderSettings, render } from './render.js';

type SetOperation = Parameters<SQLiteAsyncDialect['buildSetOperationQuery']>[0];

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

  override buildInsertQuery(config: SQLiteInsertConfig): SQL {
    return super.buildInsertQuery(withMerges(withDefaults(config)));
  }

  override buildUpdateSet(table: SQLiteTable, set: SQLiteUpdateConfig['set']): SQL {
    return withEdits(super.buildUpdateSet(table, set), set);
  }

  override buildUpdateQuery(config: SQLiteUpdateConfig): SQL {
    return editedUpdate(super.buildUpdateQuery(config));
  }

  override buildRelationalQuery(config: RelationalConfig): RelationalQuery {
    return this.#relational.buildRelationalQuery(config);
  }
}
