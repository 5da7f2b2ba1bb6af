import { CODES, dictionarySize, endOfText, startOfAscii, startOfCodes, varintLength } from './cell-access.js';
import { Encoding, MAX_ROWS } from './column-format.js';
import { endOfPacked, packedAt } from './packed-integers.js';

/*
 * Tests a column's cells as they are encoded, without making a value of any. A _selection_ lists the rows that are still in
 * the running, and each test shortens it:
 *
 *   size < 3        packed codes    4 1 9 2 2 7        0 1 2 3 4 5  ──▶  1 3 4
 *   kind = 'b'      dictionary      a b b a b a              1 3 4  ──▶  1 4
 *
 * A dictionary's texts are tested once each, and then its rows by their codes. NULL passes no test.
 */

/** Which of `less`, `equal` and `greater` a cell may be, beside an operand. */
export const Outcome = { LESS: 1, EQUAL: 2, GREATER: 4 } as const;

/** A cell passes if its order beside any of the operands is one of the `outcomes`. */
export type ColumnTest = NumberTest | TextTest;

export interface NumberTest {
  readonly kind: 'number';
  readonly outcomes: number;
  readonly operands: readonly number[];
  /** An encoding whose cells do not compare with the operands as plain numbers. */
  readonly unfit?: number;
}

export interface TextTest {
  readonly kind: 'text';
  readonly outcomes: number;
  /** In UTF-8, whose bytes are in the order of BINARY. */
  readonly operands: readonly Uint8Array[];
}

/** One column of a block, from `start` up to `end`. */
export interface EncodedColumn {
  readonly bytes: Buffer;
  readonly start: number;
  readonly end: number;
  readonly size: number;
}

/** Keeps those of the first `count` rows that pass, and returns how many. It gives -1 if the test does not suit the encoding. */
export function filterColumn(column: EncodedColumn, test: ColumnTest, rows: Uint16Array, count: number): number {
  const encoding = column.bytes[column.start];
  if (test.kind === 'text') {
    if (encoding === Encoding.TEXTS)
      return filterTexts(column.bytes, column.start + 1, column.end, column.size, test, rows, count);
    return encoding === Encoding.DICTIONARY ? filterDictionary(column, test, rows, count) : -1;
  }
  if (encoding === Encoding.REALS) return filterReals(column, test, rows, count);
  const isPacked = encoding >= Encoding.INTEGERS && encoding <= Encoding.WHOLE_REALS;
  return isPacked && encoding !== test.unfit ? filterPacked(column, test, rows, count) : -1;
}

/** 1 if the value passes, and otherwise 0, as for NaN. It has no branch on the value, since a processor could not predict one. */
function passes(value: number, operands: readonly number[], outcomes: number): number {
  let found = 0;
  for (let i = 0; i < operands.length; i++) {
    const operand = operands[i];
    found |= +(value < operand) | (+(value === operand) << 1) | (+(value > operand) << 2);
  }
  return +((found & outcomes) !== 0);
}

function filterPacked(
  { bytes, start, end, size }: EncodedColumn,
  { operands, outcomes }: NumberTest,
  rows: Uint16Array,
  count: number,
): number {
  const codes = start + CODES;
  if (endOfPacked(bytes, codes, size) !== end) return -1;
  // A cell is its code more than this. The least value and the width of the codes bound the cells, which may settle all of them.
  const base = bytes.readDoubleLE(start + 1) - 1;
  if (!mayPass(base + 1, base + 2 ** (8 * bytes[codes]), operands, outcomes)) return 0;
  if (
    bytes[codes] <= 2 &&
    Math.abs(base) < 2 ** 31 &&
    Number.isInteger(operands[0]) &&
    operands.length === 1 &&
    outcomes !== (Outcome.LESS | Outcome.GREATER)
  )
    return filterCodes(bytes, codes, codesPassing(operands[0] - base, outcomes), rows, count);
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    const code = packedAt(bytes, codes, row);
    rows[kept] = row;
    kept += +(code !== 0) & passes(base + code, operands, outcomes);
  }
  return kept;
}

/** The least and the greatest code of up to two bytes that pass, given the code that the operand would have. */
function codesPassing(code: number, outcomes: number): readonly [number, number] {
  const gap = outcomes & Outcome.EQUAL ? 0 : 1;
  const least = outcomes & Outcome.LESS ? 1 : Math.max(1, code + gap);
  const greatest = outcomes & Outcome.GREATER ? 2 ** 16 : Math.max(0, code - gap);
  return [Math.min(least, 2 ** 16) | 0, Math.min(greatest, 2 ** 16) | 0];
}

/** The commonest test, in arithmetic on small integers alone: a code is out of range if either difference is negative. */
function filterCodes(
  bytes: Buffer,
  codes: number,
  [least, greatest]: readonly [number, number],
  rows: Uint16Array,
  count: number,
): number {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    const code = packedAt(bytes, codes, row);
    rows[kept] = row;
    kept += 1 + (((code - least) | (greatest - code)) >> 31);
  }
  return kept;
}

function mayPass(least: number, greatest: number, operands: readonly number[], outcomes: number): boolean {
  if (passes(least, operands, outcomes) || passes(greatest, operands, outcomes)) return true;
  return (outcomes & Outcome.EQUAL) !== 0 && operands.some((operand) => least < operand && operand < greatest);
}

function filterReals(
  { bytes, start, end, size }: EncodedColumn,
  { operands, outcomes }: NumberTest,
  rows: Uint16Array,
  count: number,
): number {
  if (start + 1 + 8 * size !== end) return -1;
  const doubles = new DataView(bytes.buffer, bytes.byteOffset + start + 1, 8 * size);
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    const value = doubles.getFloat64(8 * row, true);
    rows[kept] = row;
    kept += passes(value, operands, outcomes);
  }
  return kept;
}

function filterTexts(
  bytes: Buffer,
  ends: number,
  end: number,
  size: number,
  { operands, outcomes }: TextTest,
  rows: Uint16Array,
  count: number,
): number {
  const base = startOfAscii(bytes, ends, end, size);
  if (base < 0) return -1;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    const marked = packedAt(bytes, ends, row);
    if (marked & 1) continue;
    const from = base + endOfText(bytes, ends, row - 1);
    const length = base + (marked >>> 1) - from;
    for (let each = 0; each < operands.length; each++) {
      const operand = operands[each];
      const shared = Math.min(length, operand.length);
      let at = 0;
      while (at < shared && bytes[from + at] === operand[at]) at++;
      const order = at < shared ? bytes[from + at] - operand[at] : length - operand.length;
      if ((outcomes & (order < 0 ? Outcome.LESS : order > 0 ? Outcome.GREATER : Outcome.EQUAL)) === 0) continue;
      rows[kept++] = row;
      break;
    }
  }
  return kept;
}

const entries = new Uint16Array(MAX_ROWS);
const codePasses = new Uint8Array(2 ** 16);

function filterDictionary(
  { bytes, start, end, size }: EncodedColumn,
  test: TextTest,
  rows: Uint16Array,
  count: number,
): number {
  const texts = dictionarySize(bytes, start + 1);
  const codes = startOfCodes(bytes, start + 1, end, size);
  if (codes < 0) return -1;
  for (let entry = 0; entry < texts; entry++) entries[entry] = entry;
  const passing = filterTexts(bytes, start + 1 + varintLength(texts), codes, texts, test, entries, texts);
  if (passing <= 0) return passing;
  for (let i = 0; i < passing; i++) codePasses[entries[i] + 1] = 1;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    rows[kept] = row;
    kept += codePasses[packedAt(bytes, codes, row)];
  }
  for (let i = 0; i < passing; i++) codePasses[entries[i] + 1] = 0;
  return kept;
}
