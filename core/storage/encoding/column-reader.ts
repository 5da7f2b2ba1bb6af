import { corrupt } from '../../values/error.js';
import { readPath, type Step } from '../../values/path.js';
import { real, type Value, WholeReal } from '../../values/value.js';
import type { ByteReader } from './bytes.js';
import { Encoding, MAX_ROWS } from './column-format.js';
import { PackedIntegers } from './packed-integers.js';
import { readShapes, type Shape } from './shapes.js';
import { storedTimestamp, TaggedReader } from './tagged-values.js';

const NULLS: readonly Value[] = new Array<Value>(MAX_ROWS + 1).fill(null);
const shortVectors = Array.from({ length: 33 }, (_, size) => NULLS.slice(0, size));

/**
 * An array of NULLs. Starting so makes V8 treat every row and vector as the same kind of array, whatever it comes to
 * hold, which keeps the code that reads them monomorphic. Copying one is several times cheaper than filling one.
 */
export function newVector(size: number): Value[] {
  if (size < shortVectors.length) return shortVectors[size].slice();
  return size <= NULLS.length ? NULLS.slice(0, size) : new Array<Value>(size).fill(null);
}

/** One encoded column of a block. Each encoding has its own `decode` loop, so that V8 inlines its `cell`. */
export abstract class ColumnReader {
  /** Whether the cells are documents, which weigh many times more decoded, and are better read one at a time. */
  holdsDocuments = false;

  abstract cell(row: number): Value;

  /** Fills `vector` with every cell, and returns the bytes of heap that they take. */
  abstract decode(vector: Value[]): number;

  cells(size: number): Value[] {
    const vector = newVector(size);
    this.decode(vector);
    return vector;
  }

  path(row: number, path: readonly Step[]): Value {
    return readPath(this.cell(row), path);
  }
}

export function openColumn(input: ByteReader, size: number): ColumnReader {
  const encoding = input.byte();
  switch (encoding) {
    case Encoding.SEQUENCE:
      return new SequenceColumn(input);
    case Encoding.INTEGERS:
      return new IntegerColumn(input, size);
    case Encoding.BOOLEANS:
      return new CodedColumn(input, size, (number) => number !== 0);
    case Encoding.TIMESTAMPS:
      return new CodedColumn(input, size, (number) => storedTimestamp(number, ''));
    case Encoding.WHOLE_REALS:
      return new CodedColumn(input, size, (number) => new WholeReal(number));
    case Encoding.REALS:
      return new RealColumn(input, size);
    case Encoding.DICTIONARY:
      return new DictionaryColumn(input, size);
    case Encoding.TEXTS:
      return new TextColumn(input, size);
    case Encoding.TAGGED:
      return new TaggedColumn(input, size);
    default:
      throw corrupt(`a column has the unknown encoding ${encoding}`);
  }
}

function readLeast(input: ByteReader): number {
  const least = input.double();
  if (!Number.isSafeInteger(least)) throw corrupt('a column of integers starts at none');
  // This hands V8 a small integer where it can, so that sums with it are small integers too.
  return (least | 0) === least ? least | 0 : least;
}

class SequenceColumn extends ColumnReader {
  readonly #first: number;

  constructor(input: ByteReader) {
    super();
    this.#first = readLeast(input);
  }

  cell(row: number): Value {
    return this.#first + row;
  }

  decode(vector: Value[]): number {
    for (let row = 0; row < vector.length; row++) vector[row] = this.cell(row);
    return 8 * vector.length;
  }
}

class IntegerColumn extends ColumnReader {
  readonly #least: number;
  readonly #codes: PackedIntegers;

  constructor(input: ByteReader, size: number) {
    super();
    this.#least = readLeast(input);
    this.#codes = new PackedIntegers(input, size);
  }

  cell(row: number): number | null {
    const code = this.#codes.at(row);
    return code === 0 ? null : this.#least + (code - 1);
  }

  decode(vector: Value[]): number {
    for (let row = 0; row < vector.length; row++) vector[row] = this.cell(row);
    return (Math.abs(this.#least) < 2 ** 31 ? 8 : 24) * vector.length;
  }
}

/** Integers that stand for values of another type. */
class CodedColumn extends ColumnReader {
  readonly #numbers: IntegerColumn;
  readonly #valueOf: (number: number) => Value;

  constructor(input: ByteReader, size: number, toValue: (number: number) => Value) {
    super();
    this.#numbers = new IntegerColumn(input, size);
    this.#valueOf = toValue;
  }

  cell(row: number): Value {
    const number = this.#numbers.cell(row);
    return number === null ? null : this.#valueOf(number);
  }

  decode(vector: Value[]): number {
    for (let row = 0; row < vector.length; row++) vector[row] = this.cell(row);
    return (typeof vector[0] === 'boolean' ? 8 : 64) * vector.length;
  }
}

class RealColumn extends ColumnReader {
  readonly #doubles: DataView;

  constructor(input: ByteReader, size: number) {
    super();
    this.#doubles = new DataView(input.bytes.buffer, input.bytes.byteOffset + input.advance(8 * size), 8 * size);
  }

  cell(row: number): Value {
    return real(this.#doubles.getFloat64(8 * row, true));
  }

  decode(vector: Value[]): number {
    for (let row = 0; row < vector.length; row++) vector[row] = this.cell(row);
    return 24 * vector.length;
  }
}

class TextColumn extends ColumnReader {
  readonly #ends: PackedIntegers;
  readonly #joined: string;

  constructor(input: ByteReader, size: number) {
    super();
    this.#ends = new PackedIntegers(input, size);
    const start = input.advance(input.varint());
    const isAscii = size > 0 && this.#ends.at(size - 1) >>> 1 === input.position - start;
    this.#joined = input.bytes.toString(isAscii ? 'latin1' : 'utf8', start, input.position);
  }

  cell(row: number): string | null {
    const end = this.#ends.at(row);
    return end & 1 ? null : this.#joined.slice(row === 0 ? 0 : this.#ends.at(row - 1) >>> 1, end >>> 1);
  }

  decode(vector: Value[]): number {
    for (let row = 0; row < vector.length; row++) vector[row] = this.cell(row);
    return 40 * vector.length;
  }
}

/** Texts that repeat, shared between blocks: the same string compares and hashes faster than an equal one. */
const sharedTexts = new Map<string, string>();
const MAX_SHARED_TEXTS = 8192;

function share(text: string): string {
  const known = sharedTexts.get(text);
  if (known !== undefined) return known;
  if (sharedTexts.size >= MAX_SHARED_TEXTS) sharedTexts.clear();
  // A slice would keep its whole column alive.
  const own = text.length < 13 ? text : Buffer.from(text).toString();
  sharedTexts.set(own, own);
  return own;
}

class DictionaryColumn extends ColumnReader {
  readonly #count: number;
  readonly #texts: TextColumn;
  readonly #codes: PackedIntegers;

  constructor(input: ByteReader, size: number) {
    super();
    this.#count = input.varint();
    if (this.#count > MAX_ROWS) throw corrupt('a column has more texts than rows');
    this.#texts = new TextColumn(input, this.#count);
    this.#codes = new PackedIntegers(input, size);
  }

  cell(row: number): Value {
    const code = this.#codes.at(row);
    return code === 0 || code > this.#count ? null : this.#texts.cell(code - 1);
  }

  decode(vector: Value[]): number {
    const texts: (string | null)[] = [null];
    for (let i = 0; i < this.#count; i++) texts.push(share(this.#texts.cell(i) ?? ''));
    for (let row = 0; row < vector.length; row++) vector[row] = texts[this.#codes.at(row)] ?? null;
    return 8 * vector.length + 24 * this.#count;
  }
}

export class TaggedColumn extends ColumnReader {
  readonly shapes: readonly Shape[];
  /** Whether it holds documents, and not so many shapes that those of deleted rows would be a burden to keep. */
  readonly isWorthCopying: boolean;
  readonly #size: number;
  readonly #starts: PackedIntegers;
  readonly #base: number;
  readonly #values: TaggedReader;

  constructor(input: ByteReader, size: number) {
    super();
    const start = input.position;
    this.shapes = readShapes(input);
    this.holdsDocuments = this.shapes.length > 0;
    this.isWorthCopying = this.holdsDocuments && 4 * (input.position - start) < input.end - start;
    this.#size = size;
    this.#starts = new PackedIntegers(input, size);
    this.#base = input.position;
    this.#values = new TaggedReader(input.bytes, input.position, input.end, this.shapes);
  }

  /** The bytes of one value. They refer to this column's shapes. */
  encodedCell(row: number): Uint8Array {
    const end = row === this.#size - 1 ? this.#values.end : this.#base + this.#starts.at(row + 1);
    return this.#values.bytes.subarray(this.#base + this.#starts.at(row), end);
  }

  cell(row: number): Value {
    return this.#readerAt(row).value();
  }

  override path(row: number, path: readonly Step[]): Value {
    return this.#readerAt(row).path(path);
  }

  decode(vector: Value[]): number {
    for (let row = 0; row < vector.length; row++) vector[row] = this.cell(row);
    return 64 * vector.length + 5 * Math.min(this.#values.end - this.#base, 1 << 16);
  }

  #readerAt(row: number): TaggedReader {
    this.#values.position = this.#base + this.#starts.at(row);
    return this.#values;
  }
}
