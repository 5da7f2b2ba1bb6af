import { isDate } from 'node:util/types';
import { type ColumnBaseConfig, type ColumnType, entityKind, getColumnTable, is, SQL, sql } from 'drizzle-orm';
import {
  type AnySQLiteTable,
  type SQLiteColumnBuilder,
  SQLiteCustomColumn,
  SQLiteCustomColumnBuilder,
} from 'drizzle-orm/sqlite-core';
import { quoteString } from '../../../core/driver/index.js';
import { DECODERS, declaredType, type ElementTypes, type SheafType } from '../column-types.js';

export type TypedColumnBuilder<Type extends ColumnType, T> = SQLiteColumnBuilder<{
  dataType: Type;
  data: T;
  driverParam: unknown;
}>;

/** Drizzle's names for the types, from which its validators build their schemas. */
const DATA_TYPES = { document: 'object', array: 'array', boolean: 'boolean', timestamp: 'object date' } as const;

/** A column of one of Sheaf's further types. */
class TypedColumn extends SQLiteCustomColumn<ColumnBaseConfig<'custom'>> {
  static override readonly [entityKind]: string = 'SheafTypedColumn';

  declare readonly sheafType: SheafType;
  declare readonly elementType: string | undefined;

  override getSQLType(): string {
    return declaredType(this.sheafType, getColumnTable(this), this.elementType);
  }
}

class Builder extends SQLiteCustomColumnBuilder<{ dataType: 'custom'; data: unknown; driverParam: unknown }> {
  static override readonly [entityKind]: string = 'SheafTypedColumnBuilder';

  readonly #type: SheafType;
  readonly #elementType: string | undefined;

  constructor(name: string, type: SheafType, elementType?: string) {
    super(name, undefined, { dataType: () => type, fromDriver: DECODERS[type] });
    this.#type = type;
    this.#elementType = elementType;
  }

  /** Drizzle calls this as it makes the table. */
  build(table: AnySQLiteTable): TypedColumn {
    // Drizzle leaves a builder's settings out of its types.
    const column = new TypedColumn(table, Reflect.get<object, string>(this, 'config'));
    Object.assign(column, { sheafType: this.#type, elementType: this.#elementType, dataType: DATA_TYPES[this.#type] });
    const value = column.default;
    if (value === undefined || value === null || is(value, SQL)) return column;
    // drizzle-kit cannot write these values, so it gets SQL. An insert still gets the value, with all its types.
    return Object.assign(column, {
      default: sql.raw(defaultText(value)),
      defaultFn: column.defaultFn ?? (() => value),
    });
  }
}

/** As drizzle-kit reads a default back, so that `push` finds no change. */
function defaultText(value: unknown): string {
  if (typeof value === 'boolean') return value ? '1' : '0';
  return quoteString(isDate(value) ? value.toISOString() : JSON.stringify(value));
}

/** Drizzle's builder for custom columns is typed `custom`, and the columns that this one builds have the narrower type. */
function builderOf<Type extends ColumnType, T>(
  name: string,
  type: SheafType,
  elementType?: string,
): TypedColumnBuilder<Type, T>;
function builderOf(name: string, type: SheafType, elementType?: string): SQLiteColumnBuilder {
  return new Builder(name, type, elementType);
}

/**
 * A column of objects. Dates, blobs and big integers inside them are kept.
 *
 * @example
 * sqliteTable('users', { address: document<{ city: string; since: Date }>() });
 */
export function document<T extends object = Record<string, unknown>>(name = ''): TypedColumnBuilder<'object', T> {
  return builderOf(name, 'document');
}

/**
 * A column of arrays of `T`.
 *
 * @example
 * sqliteTable('posts', { tags: array<string>().notNull().default([]) });
 */
export function array<T = unknown>(name = ''): TypedColumnBuilder<'array', T[]> {
  return builderOf(name, 'array');
}

/**
 * A column of arrays whose elements the database converts and checks. `type` is SQL, as in `array<text>`.
 *
 * @example
 * sqliteTable('orders', { tags: arrayOf('text'), lines: arrayOf<{ sku: string }>('document(sku text not null)') });
 */
export function arrayOf<Type extends keyof ElementTypes>(
  type: Type,
  name?: string,
): TypedColumnBuilder<'array', ElementTypes[Type][]>;
export function arrayOf<T = unknown>(type: string, name?: string): TypedColumnBuilder<'array', T[]>;
export function arrayOf<T>(type: string, name = ''): TypedColumnBuilder<'array', T[]> {
  return builderOf(name, 'array', type);
}

/**
 * A column of booleans.
 *
 * @example
 * sqliteTable('posts', { draft: boolean().notNull().default(true) });
 */
export function boolean(name = ''): TypedColumnBuilder<'boolean', boolean> {
  return builderOf(name, 'boolean');
}

/**
 * A column of dates, exact to the millisecond.
 *
 * @example
 * sqliteTable('posts', { createdAt: timestamp('created_at').notNull().default(sql`CURRENT_TIMESTAMP`) });
 */
export function timestamp(name = ''): TypedColumnBuilder<'object date', Date> {
  return builderOf(name, 'timestamp');
}
