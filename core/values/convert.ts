import { SheafError } from './error.js';
import { formatJson } from './json-text.js';
import { formatReal, parseDoublePrefix, parseIntegerPrefix, parseNumber, parseNumberPrefix } from './number-text.js';
import { Timestamp } from './timestamp.js';
import {
  dataTypeOf,
  type Integer,
  integer,
  isArray,
  isNested,
  MAX_INTEGER,
  MIN_INTEGER,
  type Numeric,
  type SqliteValue,
  type Value,
  WholeReal,
} from './value.js';

// How operators and functions read a value that is not of the type they want. Any value can be read as text, and each of
// SQLite's five types as a number. A timestamp, an array or a document is no number, and reading one as such is an error.

export type Present = Exclude<Value, null>;

/** The value as SQLite would hold it: a boolean as 1 or 0, a timestamp as its text, an array or document as JSON. */
export function toSqlite(value: Value): SqliteValue {
  if (typeof value === 'boolean') return value ? 1 : 0;
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Timestamp) return value.text;
  return isNested(value) ? formatJson(value) : value;
}

export function toText(value: Present): string {
  switch (typeof value) {
    case 'string':
      return value;
    case 'number':
      return Number.isSafeInteger(value) ? String(value) : formatReal(value);
    case 'bigint':
      return String(value);
    case 'boolean':
      return value ? '1' : '0';
  }
  if (value instanceof WholeReal) return formatReal(value.value);
  if (value instanceof Timestamp) return value.text;
  return value instanceof Uint8Array ? asBuffer(value).toString('utf8') : formatJson(value);
}

export function toBlob(value: Present): Uint8Array {
  return value instanceof Uint8Array ? value : Buffer.from(toText(value), 'utf8');
}

/** A `Buffer` over the same memory. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** The text to read a number from. SQLite's rule would make a timestamp its year, and an array or a document zero. */
function numberText(value: Present): string {
  if (value instanceof Timestamp) {
    const advice = "use unixepoch(x) for its seconds, or datetime(x, '+1 day') to move it";
    throw new SheafError(`cannot use ${describeValue(value)} as a number: ${advice}`, 'SQLITE_MISMATCH');
  }
  if (!isNested(value)) return toText(value);
  const advice = isArray(value) ? 'use len(x), an element, ANY(x) or unnest(x)' : 'use len(x) or one of its fields';
  throw new SheafError(`cannot use ${describeValue(value)} as a number or a condition: ${advice}`, 'SQLITE_MISMATCH');
}

/** An integer or a real, whichever the value is or its text starts with. */
export function toNumeric(value: Present): Numeric {
  if (typeof value === 'number' || typeof value === 'bigint' || value instanceof WholeReal) return value;
  if (typeof value === 'boolean') return value ? 1 : 0;
  return parseNumberPrefix(numberText(value));
}

/** The number that the value is or spells in full. NULL, other text and a blob are none. */
export function numberSpelledBy(value: Value): Numeric | undefined {
  if (value === null) return undefined;
  if (typeof value === 'string') return parseNumber(value);
  return value instanceof Uint8Array ? undefined : toNumeric(value);
}

/** The nearest double, unboxed. Pass it through `real()` to make it a value again. */
export function toDouble(value: Present): number {
  if (typeof value === 'number') return value;
  if (value instanceof WholeReal) return value.value;
  return typeof value === 'bigint' || typeof value === 'boolean' ? Number(value) : parseDoublePrefix(numberText(value));
}

/** A real loses its fraction and is held to 64 bits. Text gives the digits that it starts with, so `'1e3'` is 1. */
export function toInteger(value: Present): Integer {
  switch (typeof value) {
    case 'number':
      return truncate(value);
    case 'bigint':
      return value;
    case 'boolean':
      return value ? 1 : 0;
  }
  return value instanceof WholeReal ? value.value + 0 : parseIntegerPrefix(numberText(value));
}

function truncate(value: number): Integer {
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return Math.trunc(value) + 0;
  if (value >= 2 ** 63) return MAX_INTEGER;
  return value <= -(2 ** 63) ? MIN_INTEGER : integer(BigInt(value));
}

/** Whether a condition with this value holds. NULL does not. A timestamp is read as its text, and so does. */
export function isTrue(value: Value): boolean {
  if (typeof value === 'boolean') return value;
  return value !== null && toDouble(value instanceof Timestamp ? value.text : value) !== 0;
}

/** The value in three-valued logic. */
export function toTruth(value: Value): boolean | null {
  return value === null ? null : isTrue(value);
}

/** A value's type and the start of its text, for an error message. */
export function describeValue(value: Value): string {
  const type = dataTypeOf(value);
  if (value === null || value instanceof Uint8Array) return type;
  const text = typeof value === 'boolean' ? String(value) : toText(value);
  const shown = text.length > 40 ? `${text.slice(0, 40).toWellFormed()}…` : text;
  return type === 'text' ? `text '${shown}'` : `${type} ${shown}`;
}
