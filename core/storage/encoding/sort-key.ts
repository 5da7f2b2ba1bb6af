import { BINARY, type Collation } from '../../values/collation.js';
import { ASCENDING, compareText, type Ordering } from '../../values/order.js';
import { Timestamp } from '../../values/timestamp.js';
import { type Document, isArray, type Value, WholeReal } from '../../values/value.js';
import { ByteWriter } from './bytes.js';

/*
 * Keys whose bytes sort as their values do, so that a sort never has to look at a type or a collation, and two values
 * are equal exactly when their keys are. No key is a prefix of another, so keys join to make the key of a row, and a
 * descending term is its key with every bit flipped.
 *
 *   NULL       01, or F0 to sort last
 *   number     10, then the nearest double, big-endian, with the sign bit flipped, or every bit if it is negative.
 *              From 2^53 up, two more bytes say how far the integer lies from that double.
 *   text       20, the UTF-8 of its collation key, 00. Inside, 00 is written 01 01 and 01 is written 01 02.
 *   blob       30, the bytes escaped in the same way, 00
 *   array      40, each element's key, 00
 *   document   50, the keys of each name and value in the order of the names, 00
 */
const END = 0x00;
const ESCAPE = 0x01;
const NULL_FIRST = 0x01;
const NUMBER = 0x10;
const TEXT = 0x20;
const BLOB = 0x30;
const ARRAY = 0x40;
const DOCUMENT = 0x50;
const NULL_LAST = 0xf0;

export function writeSortKey(out: ByteWriter, value: Value, ordering: Ordering): void {
  const start = out.length;
  if (value === null && ordering.nullsGreatest) out.byte(NULL_LAST);
  else writeValue(out, value, ordering.collation);
  if (!ordering.descending) return;
  const { bytes, length } = out;
  for (let i = start; i < length; i++) bytes[i] = ~bytes[i];
}

const scratch = new ByteWriter();

/** The key as a string, for use in a `Map`. */
export function sortKeyText(values: readonly Value[], collation: Collation = BINARY): string {
  scratch.reset();
  for (const value of values) writeSortKey(scratch, value, { ...ASCENDING, collation });
  return scratch.bytes.toString('latin1', 0, scratch.length);
}

function writeValue(out: ByteWriter, value: Value, collation: Collation): void {
  if (typeof value === 'number') writeNumber(out, value, 0);
  else if (typeof value === 'string') writeText(out, collation.fold(value));
  else if (value === null) out.byte(NULL_FIRST);
  else if (typeof value === 'boolean') writeNumber(out, value ? 1 : 0, 0);
  else if (typeof value === 'bigint') writeNumber(out, Number(value), Number(value - BigInt(Number(value))));
  else if (value instanceof WholeReal) writeNumber(out, value.value + 0, 0);
  else if (value instanceof Timestamp) writeText(out, collation.fold(value.sortText));
  else if (value instanceof Uint8Array) writeEscaped(out, BLOB, value);
  else if (isArray(value)) writeArray(out, value, collation);
  else writeDocument(out, value, collation);
}

const double = new DataView(new ArrayBuffer(8));

function writeNumber(out: ByteWriter, nearest: number, distance: number): void {
  out.reserve(11);
  const { bytes } = out;
  let at = out.length;
  double.setFloat64(0, nearest);
  const flip = nearest < 0 ? -1 : 0;
  const high = double.getInt32(0) ^ (flip | 0x80000000);
  const low = double.getInt32(4) ^ flip;
  bytes[at++] = NUMBER;
  for (let shift = 24; shift >= 0; shift -= 8) bytes[at++] = high >> shift;
  for (let shift = 24; shift >= 0; shift -= 8) bytes[at++] = low >> shift;
  out.length = Math.abs(nearest) > Number.MAX_SAFE_INTEGER ? bytes.writeUInt16BE(0x8000 + distance, at) : at;
}

function writeText(out: ByteWriter, text: string): void {
  out.reserve(text.length + 2);
  const { bytes } = out;
  let at = out.length;
  bytes[at++] = TEXT;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code <= ESCAPE || code >= 0x80) {
      writeEscaped(out, TEXT, Buffer.from(text));
      return;
    }
    bytes[at++] = code;
  }
  bytes[at++] = END;
  out.length = at;
}

function writeEscaped(out: ByteWriter, tag: number, source: Uint8Array): void {
  out.reserve(source.length * 2 + 2);
  const { bytes } = out;
  let at = out.length;
  bytes[at++] = tag;
  for (let i = 0; i < source.length; i++) {
    const byte = source[i];
    if (byte <= ESCAPE) bytes[at++] = ESCAPE;
    bytes[at++] = byte <= ESCAPE ? byte + 1 : byte;
  }
  bytes[at++] = END;
  out.length = at;
}

function writeArray(out: ByteWriter, elements: readonly Value[], collation: Collation): void {
  out.byte(ARRAY);
  for (const element of elements) writeValue(out, element, collation);
  out.byte(END);
}

function writeDocument(out: ByteWriter, document: Document, collation: Collation): void {
  out.byte(DOCUMENT);
  for (const position of document.sortedPositions(compareText)) {
    writeText(out, document.names[position]);
    writeValue(out, document.values[position], collation);
  }
  out.byte(END);
}
