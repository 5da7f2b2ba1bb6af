import { Document, isArray, type Value } from '../../values/value.js';
import type { ByteWriter } from './bytes.js';
import {
  codedEncodingOf,
  Encoding,
  MAX_JOINED_LENGTH,
  MAX_ROWS,
  storedDouble,
  wholeNumberOf,
} from './column-format.js';
import { MAX_PACKED, writePacked } from './packed-integers.js';
import { TaggedWriter } from './tagged-values.js';

const numbers = new Float64Array(MAX_ROWS);
const offsets = new Uint32Array(MAX_ROWS);
const codes = new Uint32Array(MAX_ROWS);

/** A column's values, its bytes if it is encoded already, or what writes it. */
export type ColumnSource = readonly Value[] | Uint8Array | ((out: ByteWriter) => void);

export function writeColumn(out: ByteWriter, column: ColumnSource): void {
  if (typeof column === 'function') column(out);
  else if (column instanceof Uint8Array) out.raw(column);
  else if (!writeTyped(out, column)) writeTagged(out, column);
}

/** About how many bytes a value adds to an encoded block. */
export function storedSize(value: Value): number {
  if (typeof value === 'number') return Number.isInteger(value) ? 3 : 8;
  if (typeof value === 'string') return value.length + 2;
  return typeof value !== 'object' || value === null ? 1 : storedObjectSize(value);
}

function storedObjectSize(value: Extract<Value, object>): number {
  const items = value instanceof Document ? value.values : isArray(value) ? value : undefined;
  if (items === undefined) return value instanceof Uint8Array ? value.length + 4 : 6;
  let size = 4;
  for (let i = 0; i < items.length; i++) size += storedSize(items[i]);
  return size;
}

function writeTyped(out: ByteWriter, values: readonly Value[]): boolean {
  const sample = values.find((value) => value !== null) ?? 0;
  if (typeof sample === 'string') return writeTexts(out, values);
  return writeCodes(out, values, sample) || writeReals(out, values);
}

function writeCodes(out: ByteWriter, values: readonly Value[], sample: Value): boolean {
  const encoding = codedEncodingOf(sample);
  if (encoding === undefined) return false;
  const count = values.length;
  let least = wholeNumberOf(sample);
  let greatest = least;
  let isSequence = encoding === Encoding.INTEGERS;
  const first = least;
  for (let i = 0; i < count; i++) {
    const value = values[i];
    let number = Number.NaN;
    if (encoding === Encoding.INTEGERS && typeof value === 'number' && (value | 0) === value) number = value;
    else if (value !== null) {
      if (codedEncodingOf(value) !== encoding) return false;
      number = wholeNumberOf(value);
    }
    numbers[i] = number;
    if (number < least) least = number;
    if (number > greatest) greatest = number;
    if (number - first !== i) isSequence = false;
  }
  if (greatest - least >= MAX_PACKED) return false;
  out.byte(isSequence ? Encoding.SEQUENCE : encoding);
  out.double(least);
  if (isSequence) return true;
  const packed = greatest - least < 2 ** 31 ? codes : numbers;
  for (let i = 0; i < count; i++) packed[i] = Number.isNaN(numbers[i]) ? 0 : numbers[i] - least + 1;
  writePacked(out, packed, count, greatest - least + 1);
  return true;
}

function writeReals(out: ByteWriter, values: readonly Value[]): boolean {
  out.reserve(1 + 8 * values.length);
  const view = new DataView(out.bytes.buffer, out.bytes.byteOffset + out.length + 1);
  for (let i = 0; i < values.length; i++) {
    const double = storedDouble(values[i]);
    if (double === undefined) return false;
    view.setFloat64(8 * i, double, true);
  }
  out.byte(Encoding.REALS);
  out.length += 8 * values.length;
  return true;
}

function areTexts(values: readonly Value[]): values is readonly (string | null)[] {
  let length = 0;
  for (const value of values) {
    if (typeof value === 'string') length += value.length;
    else if (value !== null) return false;
  }
  return length <= MAX_JOINED_LENGTH;
}

function writeTexts(out: ByteWriter, values: readonly Value[]): boolean {
  if (!areTexts(values)) return false;
  const distinct = assignCodes(values);
  if (distinct === undefined) {
    out.byte(Encoding.TEXTS);
    writeJoined(out, values);
    return true;
  }
  out.byte(Encoding.DICTIONARY);
  out.varint(distinct.length);
  writeJoined(out, distinct);
  writePacked(out, codes, values.length, distinct.length);
  return true;
}

/** Numbers the distinct texts into `codes`. It gives up as soon as too few repeat, since hashing them is not free. */
function assignCodes(values: readonly (string | null)[]): string[] | undefined {
  const seen = new Map<string, number>();
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value !== null && value.length > 256) return undefined;
    let code = value === null ? 0 : seen.get(value);
    if (code === undefined && value !== null) {
      code = seen.size + 1;
      if (code > 24 + i / 2) return undefined;
      seen.set(value, code);
    }
    codes[i] = code ?? 0;
  }
  return seen.size <= values.length * 0.6 ? [...seen.keys()] : undefined;
}

function writeJoined(out: ByteWriter, texts: readonly (string | null)[]): void {
  let end = 0;
  for (let i = 0; i < texts.length; i++) {
    const text = texts[i];
    if (text !== null) end += text.length;
    offsets[i] = end * 2 + (text === null ? 1 : 0);
  }
  writePacked(out, offsets, texts.length, end * 2 + 1);
  out.text(texts.join(''));
}

function writeTagged(out: ByteWriter, values: readonly Value[]): void {
  const tagged = TaggedWriter.begin([]);
  for (let i = 0; i < values.length; i++) {
    offsets[i] = tagged.length;
    tagged.value(values[i]);
  }
  tagged.endColumn(out, offsets, values.length);
}
