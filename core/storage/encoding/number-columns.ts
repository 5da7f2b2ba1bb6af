import { corrupt } from '../../values/error.js';
import { real, type Value } from '../../values/value.js';
import type { ByteReader, ByteWriter } from './bytes.js';
import { codedEncodingOf, Encoding, storedDouble, wholeNumberOf } from './column-format.js';
import { ColumnReader } from './column-reader.js';
import { PackedIntegers } from './packed-integers.js';
import type { Revision } from './revision.js';

function readLeast(input: ByteReader): number {
  const least = input.double();
  if (!Number.isSafeInteger(least)) throw corrupt('a column of integers starts at none');
  // This hands V8 a small integer where it can, so that sums with it are small integers too.
  return (least | 0) === least ? least | 0 : least;
}

export class SequenceColumn extends ColumnReader {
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

export class IntegerColumn extends ColumnReader {
  readonly #encoding: number;
  readonly #least: number;
  readonly #codes: PackedIntegers;

  constructor(input: ByteReader, size: number, encoding: number) {
    super();
    this.#encoding = encoding;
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

  override revise(out: ByteWriter, { stretches, values }: Revision): boolean {
    const codes: number[] = [];
    for (const value of values) {
      if (value !== null && codedEncodingOf(value) !== this.#encoding) return false;
      const code = value === null ? 0 : wholeNumberOf(value) - this.#least + 1;
      if (value !== null && !(code > 0 && this.#codes.fits(code))) return false;
      codes.push(code);
    }
    out.byte(this.#encoding);
    out.double(this.#least);
    this.#codes.revise(out, stretches, codes);
    return true;
  }
}

/** Integers that stand for values of another type. */
export class CodedColumn extends ColumnReader {
  readonly #numbers: IntegerColumn;
  readonly #valueOf: (number: number) => Value;

  constructor(numbers: IntegerColumn, toValue: (number: number) => Value) {
    super();
    this.#numbers = numbers;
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

  override revise(out: ByteWriter, revision: Revision): boolean {
    return this.#numbers.revise(out, revision);
  }
}

export class RealColumn extends ColumnReader {
  readonly #bytes: Buffer;
  readonly #start: number;
  readonly #doubles: DataView;

  constructor(input: ByteReader, size: number) {
    super();
    this.#bytes = input.bytes;
    this.#start = input.advance(8 * size);
    this.#doubles = new DataView(input.bytes.buffer, input.bytes.byteOffset + this.#start, 8 * size);
  }

  cell(row: number): Value {
    return real(this.#doubles.getFloat64(8 * row, true));
  }

  decode(vector: Value[]): number {
    for (let row = 0; row < vector.length; row++) vector[row] = this.cell(row);
    return 24 * vector.length;
  }

  override revise(out: ByteWriter, { stretches, values }: Revision): boolean {
    if (!values.every((value) => storedDouble(value) !== undefined)) return false;
    out.byte(Encoding.REALS);
    let next = 0;
    for (const { start, end, added } of stretches) {
      out.range(this.#bytes, this.#start + 8 * start, this.#start + 8 * end);
      for (let i = 0; i < added; i++) out.double(storedDouble(values[next++]) ?? 0);
    }
    return true;
  }
}
