import { type Column, type ColumnBaseConfig, entityKind, getTableColumns } from 'drizzle-orm';
import {
  type AnySQLiteTable,
  type ConvertCustomConfig,
  SQLiteCustomColumn,
  SQLiteCustomColumnBuilder,
} from 'drizzle-orm/sqlite-core';

type Config<T> = ConvertCustomConfig<string, { data: T; driverData: unknown }>;
export type TypedColumnBuilder<T> = SQLiteCustomColumnBuilder<Config<T>>;

/** A column of one of Sheaf's further types. */
export class TypedColumn extends SQLiteCustomColumn<ColumnBaseConfig<'custom', 'SQLiteCustomColumn'>> {
  static override readonly [entityKind]: string = 'SheafTypedColumn';

  /**
   * `document` and `array` make a table strict, and there `numeric` converts nothing: the text that Drizzle sends for
   * such a column would sort and compare as text. `json` holds the same values and leaves the table flexible.
   */
  override getSQLType(): string {
    const type = super.getSQLType();
    if (type !== 'document' && type !== 'array') return type;
    return Object.values<Column>(getTableColumns(this.table)).some(isNumeric) ? 'json' : type;
  }
}

function isNumeric(column: Column): boolean {
  return column.columnType.startsWith('SQLiteNumeric');
}

class Builder<T> extends SQLiteCustomColumnBuilder<Config<T>> {
  static override readonly [entityKind]: string = 'SheafTypedColumnBuilder';

  /** `fromDriver` also reads the value as SQLite holds it, for back ends and columns that lack the type. */
  constructor(name: string, type: string, fromDriver: (value: unknown) => unknown) {
    super(name, undefined, { dataType: () => type, fromDriver });
  }

  /** Drizzle calls this as it makes the table. */
  build(table: AnySQLiteTable): TypedColumn {
    return new TypedColumn(table, this.config);
  }
}

function parseIfText(value: unknown): unknown {
  return typeof value === 'string' ? JSON.parse(value) : value;
}

function toDate(value: unknown): Date {
  if (value instanceof Date) return value;
  if (typeof value !== 'string') return new Date(Number(value));
  // Without a zone SQL means UTC, and JavaScript local time.
  return new Date(/[ T][\d:.]+$/.test(value) ? `${value.replace(' ', 'T')}Z` : value);
}

/**
 * A column of objects. Dates, blobs and big integers inside them are kept.
 *
 * @example
 * sqliteTable('users', { address: document<{ city: string; since: Date }>() });
 */
export function document<T extends object = Record<string, unknown>>(name = ''): TypedColumnBuilder<T> {
  return new Builder<T>(name, 'document', parseIfText);
}

/**
 * A column of arrays of `T`.
 *
 * @example
 * sqliteTable('posts', { tags: array<string>().notNull().default([]) });
 */
export function array<T = unknown>(name = ''): TypedColumnBuilder<T[]> {
  return new Builder<T[]>(name, 'array', parseIfText);
}

/**
 * A column of booleans.
 *
 * @example
 * sqliteTable('posts', { draft: boolean().notNull().default(true) });
 */
export function boolean(name = ''): TypedColumnBuilder<boolean> {
  return new Builder<boolean>(name, 'boolean', Boolean);
}

/**
 * A column of dates, exact to the millisecond.
 *
 * @example
 * sqliteTable('posts', { createdAt: timestamp('created_at').notNull().default(sql`CURRENT_TIMESTAMP`) });
 */
export function timestamp(name = ''): TypedColumnBuilder<Date> {
  return new Builder<Date>(name, 'timestamp', toDate);
}
