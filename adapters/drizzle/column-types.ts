import { isDate } from 'node:util/types';
import { type Column, getTableColumns, type Table } from 'drizzle-orm';

/** The types that Sheaf has beyond SQLite's. */
export type SheafType = 'document' | 'array' | 'boolean' | 'timestamp';

/** What the elements of a typed list are read as, by their declared type. */
export interface ElementTypes {
  text: string;
  integer: number;
  real: number;
  boolean: boolean;
  timestamp: Date;
  blob: Buffer;
}

/** Each also reads the value as SQLite holds it, for back ends and columns that lack the type. */
export const DECODERS: Readonly<Record<SheafType, (value: unknown) => unknown>> = {
  document: parseIfText,
  array: parseIfText,
  boolean: Boolean,
  timestamp: toDate,
};

function parseIfText(value: unknown): unknown {
  return typeof value === 'string' ? JSON.parse(value) : value;
}

function toDate(value: unknown): Date {
  if (isDate(value)) return value;
  if (typeof value !== 'string') return new Date(Number(value));
  // Without a zone SQL means UTC, and JavaScript local time.
  return new Date(/[ T][\d:.]+$/.test(value) ? `${value.replace(' ', 'T')}Z` : value);
}

/** The type of a column that this adapter made. Any other column has none. */
export function typeOf(column: Column & { readonly sheafType?: SheafType }): SheafType | undefined {
  return column.sheafType;
}

/**
 * `document` and `array` make a table strict, and there `numeric` converts nothing: the text that Drizzle sends for
 * such a column would sort and compare as text. `json` holds the same values and leaves the table flexible.
 */
export function declaredType(type: SheafType, table: Table, elementType?: string): string {
  if (type !== 'document' && type !== 'array') return type;
  if (Object.values<Column>(getTableColumns(table)).some(isNumeric)) return 'json';
  return elementType === undefined ? type : `array<${elementType}>`;
}

function isNumeric(column: Column): boolean {
  return column.columnType.startsWith('SQLiteNumeric');
}
