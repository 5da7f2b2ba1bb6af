import { Timestamp } from '../../values/timestamp.js';
import { Document, isArray, type Value, WholeReal } from '../../values/value.js';
import type { ByteWriter } from './bytes.js';
import { Encoding, MAX_ROWS } from './column-format.js';
import type { TaggedColumn } from './column-reader.js';
import { MAX_PACKED, writePacked } from './packed-integers.js';
import { writeShapes } from './shapes.js';
import { TaggedWriter } from './tagged-values.js';

/** Longer texts than this are not joined into one string, which could pass V8's limit. */
const MAX_JOINED_LENGTH = 1 << 24;

const numbers = new Float64Array(MAX_ROWS);
const codes = new Uint16Array(MAX_ROWS);
const tagged = new TaggedWriter(1 << 16);

/** A column of documents, some of which an older column has encoded already. */
export interface RevisedColumn {
  readonly from: TaggedColumn;
  /** For each row its place in the older column, or -1 if it is among `values`. */
  readonly sources: readonly number[];
  readonly values: readonly Value[];
}

/** A column's values, or its bytes if it is encoded already. */
export type ColumnSource = readonly Value[] | Uint8Array | RevisedColumn;

export function writeColumn(out: ByteWriter, column: ColumnSource): void {
  if (column instanceof Uint8Array) out.raw(column);
  else if (!isArray(column)) writeTagged(out, column.values, column);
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

function codedEncodingOf(value: Value): number | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? Encoding.INTEGERS : undefined;
  if (typeof value === 'boolean') return Encoding.BOOLEANS;
  if (value instanceof Timestamp) return value.finer === '' ? Encoding.TIMESTAMPS : undefined;
  return value instanceof WholeReal && !Object.is(value.value, -0) ? Encoding.WHOLE_REALS : undefined;
}

function wholeNumberOf(value: Value): number {
  if (typeof value === 'number') return value;
  if (value instanceof Timestamp) return value.milliseconds;
  return value instanceof WholeReal ? value.value : Number(value);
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
  for (let i = 0; i < count; i++) numbers[i] = Number.isNaN(numbers[i]) ? 0 : numbers[i] - least + 1;
  writePacked(out, numbers, count, greatest - least + 1);
  return true;
}

function writeReals(out: ByteWriter, values: readonly Value[]): boolean {
  out.reserve(1 + 8 * values.length);
  const view = new DataView(out.bytes.buffer, out.bytes.byteOffset + out.length + 1);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value === 'number' && !Number.isSafeInteger(value)) view.setFloat64(8 * i, value, true);
    else if (value instanceof WholeReal) view.setFloat64(8 * i, value.value, true);
    else if (value === null) view.setFloat64(8 * i, Number.NaN, true);
    else return false;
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
    numbers[i] = end * 2 + (text === null ? 1 : 0);
  }
  writePacked(out, numbers, texts.length, end * 2 + 1);
  out.text(texts.join(''));
}

function writeTagged(out: ByteWriter, values: readonly Value[], revised?: RevisedColumn): void {
  tagged.reset();
  for (const shape of revised?.from.shapes ?? []) tagged.addShape(shape);
  for (let i = 0; i < values.length; i++) {
    numbers[i] = tagged.length;
    if (revised !== undefined && revised.sources[i] >= 0) tagged.raw(revised.from.encodedCell(revised.sources[i]));
    else tagged.value(values[i]);
  }
  out.byte(Encoding.TAGGED);
  writeShapes(out, tagged.shapes);
  writePacked(out, numbers, values.length, numbers[values.length - 1]);
  out.raw(tagged.view());
  tagged.reset();
}
