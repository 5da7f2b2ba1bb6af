import type { Value } from '../../values/value.js';
import { real, WholeReal } from '../../values/value.js';
import { Encoding, MAX_ROWS } from './column-format.js';
import { endOfPacked, packedAt } from './packed-integers.js';

/*
 * A lookup reads one row of a block, and most of its time goes on cache misses. A `ColumnReader` costs several more of them
 * for each column, since it is a few objects of its own. So the commonest encodings are also read straight from the bytes.
 *
 * Each function takes the column from `start` up to `end`. It gives `undefined` for any other encoding, for text that is not
 * ASCII, and for a column whose parts do not add up to its length. The caller then asks the column's reader.
 */

/** Where the codes of a column of integers start: after its encoding, and its least value. */
export const CODES = 9;

export function readCell(bytes: Buffer, start: number, end: number, size: number, row: number): Value | undefined {
  switch (bytes[start]) {
    case Encoding.TEXTS:
      return readText(bytes, start + 1, end, size, row);
    case Encoding.INTEGERS:
      return readInteger(bytes, start, end, size, row);
    case Encoding.REALS:
      return start + 1 + 8 * size === end ? real(bytes.readDoubleLE(start + 1 + 8 * row)) : undefined;
    case Encoding.WHOLE_REALS: {
      const whole = readInteger(bytes, start, end, size, row);
      return typeof whole === 'number' ? new WholeReal(whole) : whole;
    }
    case Encoding.DICTIONARY:
      return readFromDictionary(bytes, start + 1, end, size, row);
    default:
      return undefined;
  }
}

/** Like `compare` of the cell and the text, under the BINARY collation. It makes no string of the cell. */
export function compareCell(
  bytes: Buffer,
  start: number,
  end: number,
  size: number,
  row: number,
  text: string,
): number | undefined {
  const base = bytes[start] === Encoding.TEXTS ? startOfAscii(bytes, start + 1, end, size) : -1;
  if (base < 0) return undefined;
  const marked = packedAt(bytes, start + 1, row);
  if (marked & 1) return -1;
  const from = base + endOfText(bytes, start + 1, row - 1);
  const length = base + (marked >>> 1) - from;
  const shared = Math.min(length, text.length);
  for (let i = 0; i < shared; i++) {
    const order = bytes[from + i] - text.charCodeAt(i);
    if (order !== 0) return order;
  }
  return length - text.length;
}

function readInteger(bytes: Buffer, start: number, end: number, size: number, row: number): Value | undefined {
  if (endOfPacked(bytes, start + CODES, size) !== end) return undefined;
  const code = packedAt(bytes, start + CODES, row);
  if (code === 0) return null;
  const value = bytes.readDoubleLE(start + 1) + (code - 1);
  if ((value | 0) === value) return value | 0;
  return Number.isSafeInteger(value) ? value : undefined;
}

function readText(bytes: Buffer, ends: number, end: number, size: number, row: number): Value | undefined {
  const base = startOfAscii(bytes, ends, end, size);
  if (base < 0) return undefined;
  const marked = packedAt(bytes, ends, row);
  return marked & 1 ? null : bytes.toString('latin1', base + endOfText(bytes, ends, row - 1), base + (marked >>> 1));
}

function readFromDictionary(bytes: Buffer, start: number, end: number, size: number, row: number): Value | undefined {
  const count = dictionarySize(bytes, start);
  const codes = startOfCodes(bytes, start, end, size);
  if (codes < 0) return undefined;
  const code = packedAt(bytes, codes, row);
  return code === 0 || code > count ? null : readText(bytes, start + varintLength(count), codes, count, code - 1);
}

/** How many texts a dictionary has. `start` is just after its encoding. */
export function dictionarySize(bytes: Buffer, start: number): number {
  return bytes[start] < 0x80 ? bytes[start] : (bytes[start] & 0x7f) | (bytes[start + 1] << 7);
}

/** Where a dictionary's codes start, or -1. They run from 0 to its size, which says how wide they are, and they end the column. */
export function startOfCodes(bytes: Buffer, start: number, end: number, size: number): number {
  const count = dictionarySize(bytes, start);
  const width = count < 256 ? 1 : 2;
  const codes = end - size * width - 1;
  return count > 0 && count <= MAX_ROWS && codes > start && bytes[codes] === width ? codes : -1;
}

export function endOfText(bytes: Buffer, ends: number, row: number): number {
  return row < 0 ? 0 : packedAt(bytes, ends, row) >>> 1;
}

/** Where the joined texts start, or -1 unless they take one byte for each of their characters. */
export function startOfAscii(bytes: Buffer, ends: number, end: number, size: number): number {
  const characters = endOfText(bytes, ends, size - 1);
  const start = endOfPacked(bytes, ends, size) + varintLength(characters);
  return start + characters === end ? start : -1;
}

export function varintLength(value: number): number {
  return value < 2 ** 7 ? 1 : value < 2 ** 14 ? 2 : value < 2 ** 21 ? 3 : 4;
}
