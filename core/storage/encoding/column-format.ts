import { Timestamp } from '../../values/timestamp.js';
import { type Value, WholeReal } from '../../values/value.js';

/*
 * A column of a block starts with one byte that names its encoding. The writer picks the first that fits all the values.
 * Every encoding reads one cell in constant time, so a lookup in a cold block decodes one row and not five hundred.
 *
 *   SEQUENCE      double first. Row n holds the integer first + n.
 *   INTEGERS, BOOLEANS, TIMESTAMPS, WHOLE_REALS
 *                 double least, then packed codes: 0 is NULL, and n is least + n - 1.
 *   REALS         a double for each row, NaN for NULL.
 *   DICTIONARY    varint count, that many distinct texts as in TEXTS, then packed codes: 0 is NULL, and n the nth text.
 *   TEXTS         packed ends, then all the texts joined. An end counts UTF-16 units, times two, plus one for NULL.
 *   TAGGED        the shapes of its documents, packed starts, then the tagged values.
 */
export const Encoding = {
  SEQUENCE: 0,
  INTEGERS: 1,
  BOOLEANS: 2,
  TIMESTAMPS: 3,
  WHOLE_REALS: 4,
  REALS: 5,
  DICTIONARY: 6,
  TEXTS: 7,
  TAGGED: 8,
} as const;

/** The most rows in a leaf, or children in a branch. */
export const MAX_ROWS = 512;

/** Longer texts than this are not joined into one string, which could pass V8's limit. */
export const MAX_JOINED_LENGTH = 1 << 24;

/** The encoding with codes that can hold the value, if any can. */
export function codedEncodingOf(value: Value): number | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? Encoding.INTEGERS : undefined;
  if (typeof value === 'boolean') return Encoding.BOOLEANS;
  if (value instanceof Timestamp) return value.finer === '' ? Encoding.TIMESTAMPS : undefined;
  return value instanceof WholeReal && !Object.is(value.value, -0) ? Encoding.WHOLE_REALS : undefined;
}

/** What a value that has such an encoding is stored as. */
export function wholeNumberOf(value: Value): number {
  if (typeof value === 'number') return value;
  if (value instanceof Timestamp) return value.milliseconds;
  return value instanceof WholeReal ? value.value : Number(value);
}

/** What the value is stored as among REALS, if it can be. */
export function storedDouble(value: Value): number | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? undefined : value;
  return value instanceof WholeReal ? value.value : value === null ? Number.NaN : undefined;
}
