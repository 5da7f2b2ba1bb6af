import { isDate, isUint8Array } from 'node:util/types';
import { Column, is } from 'drizzle-orm';
import { typeOf } from './column-types.js';

export type Fields = Record<string, unknown>;
export type RowMapper = (row: readonly unknown[]) => Fields;
export type Decode = (value: unknown) => unknown;

export function flatMapper(keys: readonly string[], decoders: readonly Decode[]): RowMapper {
  return (row) => {
    const object: Fields = {};
    for (let place = 0; place < keys.length; place++) {
      const value = row[place];
      object[keys[place]] = value === null ? null : decoders[place](value);
    }
    return object;
  };
}

/** A back end that has no arrays gives JSON text. */
export function arrayOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : JSON.parse(String(value));
}

/** Whether the decoder is a column of Drizzle's own, whose values must first go through `asInSqlite`. */
export function expectsSqliteValues(decoder: unknown): boolean {
  return is(decoder, Column) && typeOf(decoder) === undefined;
}

/** Drizzle's own columns know SQLite's five types, and may lie over a column declared BOOLEAN, DATETIME or JSON. */
export function asInSqlite(value: unknown): unknown {
  if (typeof value === 'boolean') return Number(value);
  if (typeof value !== 'object' || isUint8Array(value)) return value;
  if (!isDate(value)) return JSON.stringify(value, sqliteJson);
  return value
    .toISOString()
    .replace('T', ' ')
    .replace(/(\.000)?Z$/, '');
}

function sqliteJson(this: Fields, key: string, value: unknown): unknown {
  const original = this[key];
  if (isUint8Array(original)) return Buffer.from(original).toString('base64');
  return typeof value === 'bigint' ? Number(value) : value;
}
