import { corrupt } from '../../values/error.js';
import { areSameNames } from '../../values/field-names.js';
import { LIMITS } from '../../values/limits.js';
import { EACH, positionIn, readPath, type Step, stepInArray } from '../../values/path.js';
import { MAX_MILLISECONDS, Timestamp } from '../../values/timestamp.js';
import { Document, integer, isArray, real, type Value, WholeReal } from '../../values/value.js';
import { ByteReader, ByteWriter } from './bytes.js';
import { Encoding } from './column-format.js';
import { writePacked } from './packed-integers.js';
import { type Shape, writeShapes } from './shapes.js';

/*
 * The encoding that holds any value: a tag, then
 *
 *   0 1 2      nothing: NULL, false, true
 *   3 4        varint: an integer, or its negation
 *   5          8 bytes: any other integer
 *   6          double: a real
 *   7 8        varint length and bytes: UTF-8 text, a blob
 *   9 10       double: a timestamp's milliseconds; with 10, text follows for the finer digits
 *   11         size, varint count, the elements
 *   12         size, varint shape, the fields' values
 *   32-127     nothing: the integers 0 to 95
 *   128-255    0 to 127 bytes of ASCII text
 *
 * A size is the number of bytes after it, so that a path skips what it does not need. It takes two bytes, or two bytes
 * of FF and four more. A shape is a list of field names, by its place among the shapes of the column.
 */
const NULL = 0;
const FALSE = 1;
const TRUE = 2;
const POSITIVE = 3;
const NEGATIVE = 4;
const BIG_INTEGER = 5;
const REAL = 6;
const TEXT = 7;
const BLOB = 8;
const TIMESTAMP = 9;
const FINE_TIMESTAMP = 10;
const ARRAY = 11;
const DOCUMENT = 12;
const SMALL_INTEGER = 32;
const SHORT_TEXT = 128;
const LONG_SIZE = 0xffff;

export class TaggedWriter extends ByteWriter {
  static readonly #shared = new TaggedWriter(1 << 16);

  #shapes: Shape[] = [];
  #shapesByFirstName = new Map<string | undefined, number[]>();

  /** The one writer, emptied for a column whose shapes start with these. */
  static begin(shapes: readonly Shape[]): TaggedWriter {
    const writer = TaggedWriter.#shared;
    writer.reset();
    if (writer.#shapes.length > 0) {
      writer.#shapes = [];
      writer.#shapesByFirstName = new Map();
    }
    for (const shape of shapes) writer.#addShape(shape);
    return writer;
  }

  /** Writes the column of the `count` values that were given, which began at `starts`. */
  endColumn(out: ByteWriter, starts: Uint32Array, count: number): void {
    out.byte(Encoding.TAGGED);
    writeShapes(out, this.#shapes);
    writePacked(out, starts, count, starts[count - 1]);
    out.raw(this.view());
    this.reset();
  }

  /** Writes the shapes, and then the length and the bytes of all that was given. */
  endSequence(out: ByteWriter): void {
    if (this.#shapes.length === 0) out.varint(0);
    else writeShapes(out, this.#shapes);
    out.varint(this.length);
    out.range(this.bytes, 0, this.length);
    this.reset();
  }

  value(value: Value): void {
    if (typeof value === 'string') this.#string(value);
    else if (typeof value === 'number') this.#number(value);
    else if (typeof value === 'boolean') this.byte(value ? TRUE : FALSE);
    else if (value === null) this.byte(NULL);
    else if (value instanceof Document) this.#nested(DOCUMENT, this.#shapeOf(value.names), value.values);
    else if (isArray(value)) this.#nested(ARRAY, value.length, value);
    else if (value instanceof WholeReal) this.#double(REAL, value.value);
    else if (value instanceof Timestamp) {
      this.#double(value.finer === '' ? TIMESTAMP : FINE_TIMESTAMP, value.milliseconds);
      if (value.finer !== '') this.text(value.finer);
    } else if (typeof value === 'bigint') {
      this.byte(BIG_INTEGER);
      this.reserve(8);
      this.length = this.bytes.writeBigInt64LE(value, this.length);
    } else {
      this.byte(BLOB);
      this.varint(value.length);
      this.raw(value);
    }
  }

  #double(tag: number, value: number): void {
    this.byte(tag);
    this.double(value);
  }

  #number(value: number): void {
    if (!Number.isSafeInteger(value)) this.#double(REAL, value);
    else if (value >= 0 && value < SHORT_TEXT - SMALL_INTEGER) this.byte(SMALL_INTEGER + value);
    else {
      this.byte(value < 0 ? NEGATIVE : POSITIVE);
      this.varint(Math.abs(value));
    }
  }

  #string(value: string): void {
    const { length } = value;
    if (length < 256 - SHORT_TEXT) {
      this.reserve(length + 1);
      const { bytes } = this;
      const start = this.length + 1;
      let bits = 0;
      for (let i = 0; i < length; i++) {
        const code = value.charCodeAt(i);
        bits |= code;
        bytes[start + i] = code;
      }
      if (bits < 0x80) {
        bytes[start - 1] = SHORT_TEXT + length;
        this.length = start + length;
        return;
      }
    }
    this.byte(TEXT);
    this.text(value);
  }

  #nested(tag: number, header: number, items: readonly Value[]): void {
    this.reserve(3);
    this.bytes[this.length] = tag;
    this.length += 3;
    const start = this.length;
    this.varint(header);
    for (let i = 0; i < items.length; i++) this.value(items[i]);
    const size = this.length - start;
    this.bytes.writeUInt16LE(Math.min(size, LONG_SIZE), start - 2);
    if (size < LONG_SIZE) return;
    this.reserve(4);
    this.bytes.copyWithin(start + 4, start, this.length);
    this.bytes.writeUInt32LE(size, start);
    this.length += 4;
  }

  /** Looks among the last few shapes that start alike. A miss only repeats a shape. */
  #shapeOf(names: Shape): number {
    const shapes = this.#shapes;
    for (let i = 0; i < shapes.length && i < 8; i++) if (shapes[i] === names) return i;
    const candidates = this.#shapesByFirstName.get(names[0]) ?? [];
    for (let i = candidates.length - 1; i >= 0 && i >= candidates.length - 32; i--) {
      if (areSameNames(shapes[candidates[i]], names)) return candidates[i];
    }
    return this.#addShape(names);
  }

  #addShape(names: Shape): number {
    const candidates = this.#shapesByFirstName.get(names[0]) ?? [];
    candidates.push(this.#shapes.length);
    this.#shapesByFirstName.set(names[0], candidates);
    return this.#shapes.push(names) - 1;
  }
}

/** A text that is sliced from a string keeps all of it alive. */
const MAX_SLICED_BYTES = 1 << 14;

export class TaggedReader extends ByteReader {
  readonly #shapes: readonly Shape[];
  /** Bytes of what is being read, as one string: slicing ASCII out of it is several times cheaper than a native call for each. */
  #window = '';
  #windowStart = 0;
  #windowEnd = 0;

  constructor(bytes: Buffer, start: number, end: number, shapes: readonly Shape[]) {
    super(bytes, start, end);
    this.#shapes = shapes;
  }

  /** The value that lies between two positions. */
  valueAt(start: number, end: number): Value {
    this.position = start;
    this.#windowEnd = Math.min(end, this.end);
    const value = this.#value(0);
    this.#window = '';
    return value;
  }

  #value(depth: number): Value {
    const tag = this.byte();
    if (tag >= SHORT_TEXT) return this.#ascii(tag - SHORT_TEXT);
    if (tag >= SMALL_INTEGER) return tag - SMALL_INTEGER;
    switch (tag) {
      case NULL:
        return null;
      case FALSE:
      case TRUE:
        return tag === TRUE;
      case POSITIVE:
        return this.varint();
      case NEGATIVE:
        return 0 - this.varint();
      case BIG_INTEGER:
        return integer(this.bytes.readBigInt64LE(this.advance(8)));
      case REAL:
        return real(this.double());
      case TEXT:
        return this.text();
      case BLOB:
        return this.bytes.subarray(this.advance(this.varint()), this.position);
      case TIMESTAMP:
      case FINE_TIMESTAMP:
        return storedTimestamp(this.double(), tag === TIMESTAMP ? '' : this.text());
      case ARRAY:
        this.#size();
        return this.#items(this.count(), depth);
      case DOCUMENT: {
        this.#size();
        const names = this.#shape();
        return new Document(names, this.#items(names.length, depth));
      }
      default:
        throw corrupt(`a value has the unknown tag ${tag}`);
    }
  }

  /** What the path leads to, decoding nothing that lies beside it. */
  path(start: number, path: readonly Step[]): Value {
    this.position = start;
    for (let i = 0; i < path.length; i++) {
      const written = path[i];
      if (written === EACH) return readPath(this.next(), path, i);
      const tag = this.byte();
      const step = tag === ARRAY ? stepInArray(written) : written;
      if (tag !== (typeof step === 'string' ? DOCUMENT : ARRAY)) return null;
      this.#size();
      const position = typeof step === 'string' ? this.#shape().indexOf(step) : this.#elementPosition(step);
      if (position < 0 || !Number.isInteger(position)) return null;
      for (let skipped = 0; skipped < position; skipped++) this.#skip();
    }
    return this.next();
  }

  /** Reads an array's count, and gives the position that the step names in it, or a negative number if there is none. */
  #elementPosition(step: number): number {
    const count = this.count();
    return step < count ? positionIn(count, step) : -1;
  }

  /** The value at the current position, which moves past it. */
  next(): Value {
    const start = this.position;
    this.#skip();
    return this.valueAt(start, this.position);
  }

  #skip(): void {
    const tag = this.bytes[this.position];
    if (tag >= SHORT_TEXT) this.advance(1 + tag - SHORT_TEXT);
    else if (tag === REAL || tag === TIMESTAMP) this.advance(9);
    else if (tag === ARRAY || tag === DOCUMENT || tag === TEXT || tag === BLOB) {
      this.advance(1);
      this.advance(tag === TEXT || tag === BLOB ? this.varint() : this.#size());
    } else this.#value(0);
  }

  #ascii(length: number): string {
    const start = this.advance(length);
    if (this.#window === '' || this.position > this.#windowStart + this.#window.length) {
      this.#windowStart = start;
      this.#window = this.bytes.toString('latin1', start, Math.min(this.#windowEnd, start + MAX_SLICED_BYTES));
    }
    return this.#window.slice(start - this.#windowStart, this.position - this.#windowStart);
  }

  #size(): number {
    const at = this.advance(2);
    const size = this.bytes[at] | (this.bytes[at + 1] << 8);
    return size === LONG_SIZE ? this.bytes.readUInt32LE(this.advance(4)) : size;
  }

  #shape(): Shape {
    const shape = this.#shapes[this.varint()];
    if (shape === undefined) throw corrupt('a document has an unknown shape');
    return shape;
  }

  #items(count: number, depth: number): Value[] {
    // The fields of an open table's row lie one level deeper than they did as values.
    if (depth > LIMITS.documentDepth) throw corrupt('a value nests too deep');
    const items = new Array<Value>(count);
    for (let i = 0; i < count; i++) items[i] = this.#value(depth + 1);
    return items;
  }
}

export function storedTimestamp(milliseconds: number, finer: string): Timestamp {
  if (Math.abs(milliseconds) <= MAX_MILLISECONDS) return new Timestamp(milliseconds, finer);
  throw corrupt('a timestamp is out of range');
}
