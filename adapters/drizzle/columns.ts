import { type ColumnBaseConfig, entityKind } from 'drizzle-orm';
import {
  type AnySQLiteTable,
  type ConvertCustomConfig,
  SQLiteCustomColumn,
  SQLiteCustomColumnBuilder,
} from 'drizzle-orm/sqlite-core';
import { DECODERS, declaredType, type ElementTypes, type SheafType } from './column-types.js';

type Config<T> = ConvertCustomConfig<string, { data: T; driverData: unknown }>;
export type TypedColumnBuilder<T> = SQLiteCustomColumnBuilder<Config<T>>;

/** How Drizzle types the column of an array, from which drizzle-zod infers `T[]`. */
interface OfElements<T> {
  readonly _: { readonly baseBuilder: TypedColumnBuilder<T> };
}

/** Drizzle's names for the types, from which drizzle-zod builds its schemas. */
const DATA_TYPES = { document: 'json', array: 'array', boolean: 'boolean', timestamp: 'date' } as const;

/** A column of one of Sheaf's further types. */
class TypedColumn extends SQLiteCustomColumn<ColumnBaseConfig<'custom', 'SQLiteCustomColumn'>> {
  static override readonly [entityKind]: string = 'SheafTypedColumn';

  declare readonly sheafType: SheafType;
  declare readonly elementType: string | undefined;

  override getSQLType(): string {
    return declaredType(this.sheafType, this.table, this.elementType);
  }
}

class Builder<T> extends SQLiteCustomColumnBuilder<Config<T>> {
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
    return Object.assign(new TypedColumn(table, this.config), {
      sheafType: this.#type,
      elementType: this.#elementType,
      dataType: DATA_TYPES[this.#type],
    });
  }
}

/**
 * A column of objects. Dates, blobs and big integers inside them are kept.
 *
 * @example
 * sqliteTable('users', { address: document<{ city: string; since: Date }>() });
 */
export function document<T extends object = Record<string, unknown>>(name = ''): TypedColumnBuilder<T> {
  return new Builder<T>(name, 'document');
}

/**
 * A column of arrays of `T`.
 *
 * @example
 * sqliteTable('posts', { tags: array<string>().notNull().default([]) });
 */
export function array<T = unknown>(name?: string): TypedColumnBuilder<T[]> & OfElements<T>;
export function array<T = unknown>(name?: string): TypedColumnBuilder<T[]>;
export function array<T>(name = ''): TypedColumnBuilder<T[]> {
  return new Builder<T[]>(name, 'array');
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
): TypedColumnBuilder<ElementTypes[Type][]> & OfElements<ElementTypes[Type]>;
export function arrayOf<T = unknown>(type: string, name?: string): TypedColumnBuilder<T[]> & OfElements<T>;
export function arrayOf<T>(type: string, name = ''): TypedColumnBuilder<T[]> {
  return new Builder<T[]>(name, 'array', type);
}

/**
 * A column of booleans.
 *
 * @example
 * sqliteTable('posts', { draft: boolean().notNull().default(true) });
 */
export function boolean(name = ''): TypedColumnBuilder<boolean> {
  return new Builder<boolean>(name, 'boolean');
}

/**
 * A column of dates, exact to the millisecond.
 *
 * @example
 * sqliteTable('posts', { createdAt: timestamp('created_at').notNull().default(sql`CURRENT_TIMESTAMP`) });
 */
export function timestamp(name = ''): TypedColumnBuilder<Date> {
  return new Builder<Date>(name, 'timestamp');
}
