import { corrupt } from '../../values/error.js';
import type { Value } from '../../values/value.js';
import { newVector } from '../../values/vector.js';
import type { ByteReader, ByteWriter } from './bytes.js';
import { Encoding, MAX_JOINED_LENGTH, MAX_ROWS } from './column-format.js';
import { ColumnReader } from './column-reader.js';
import { PackedIntegers, writePacked } from './packed-integers.js';
import type { Revision } from './revision.js';

const offsets = new Uint32Array(MAX_ROWS);

function isAscii(text: string): boolean {
  for (let i = 0; i < text.length; i++) if (text.charCodeAt(i) >= 0x80) return false;
  return true;
}

export class TextColumn extends ColumnReader {
  readonly #ends: PackedIntegers;
  readonly #bytes: Buffer;
  readonly #start: number;
  readonly #end: number;
  /** Then the ends count bytes. */
  readonly #isAscii: boolean;
  #joined: string | undefined = undefined;

  constructor(input: ByteReader, size: number) {
    super();
    this.#ends = new PackedIntegers(input, size);
    this.#bytes = input.bytes;
    this.#start = input.advance(input.varint());
    this.#end = input.position;
    this.#isAscii = size > 0 && this.#ends.at(size - 1) >>> 1 === this.#end - this.#start;
  }

  cell(row: number): string | null {
    const marked = this.#ends.at(row);
    if (marked & 1) return null;
    this.#joined ??= this.#bytes.toString(this.#isAscii ? 'latin1' : 'utf8', this.#start, this.#end);
    return this.#joined.slice(this.#endOf(row - 1), marked >>> 1);
  }

  #endOf(row: number): number {
    return row < 0 ? 0 : this.#ends.at(row) >>> 1;
  }

  decode(vector: Value[]): number {
    for (let row = 0; row < vector.length; row++) vector[row] = this.cell(row);
    return 40 * vector.length;
  }

  override revise(out: ByteWriter, { size, stretches, values }: Revision): boolean {
    if (!this.#isAscii || !values.every((value) => value === null || (typeof value === 'string' && isAscii(value))))
      return false;
    let [row, next, length] = [0, 0, 0];
    for (const { start, end, added } of stretches) {
      const shift = 2 * (length - this.#endOf(start - 1));
      for (let old = start; old < end; old++) offsets[row++] = this.#ends.at(old) + shift;
      length += this.#endOf(end - 1) - this.#endOf(start - 1);
      for (let i = 0; i < added; i++) {
        const value = values[next++];
        if (typeof value === 'string') length += value.length;
        offsets[row++] = 2 * length + (value === null ? 1 : 0);
      }
    }
    if (length > MAX_JOINED_LENGTH) return false;
    out.byte(Encoding.TEXTS);
    writePacked(out, offsets, size, 2 * length + 1);
    out.varint(length);
    next = 0;
    for (const { start, end, added } of stretches) {
      out.range(this.#bytes, this.#start + this.#endOf(start - 1), this.#start + this.#endOf(end - 1));
      for (let i = 0; i < added; i++) out.ascii(String(values[next++] ?? ''));
    }
    return true;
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

export class DictionaryColumn extends ColumnReader {
  readonly #bytes: Buffer;
  /** Where its encoding's byte is, and where its codes start. */
  readonly #start: number;
  readonly #end: number;
  readonly #count: number;
  readonly #texts: TextColumn;
  readonly #codes: PackedIntegers;

  constructor(input: ByteReader, size: number) {
    super();
    this.#bytes = input.bytes;
    this.#start = input.position - 1;
    this.#count = input.varint();
    if (this.#count > MAX_ROWS) throw corrupt('a column has more texts than rows');
    this.#texts = new TextColumn(input, this.#count);
    this.#end = input.position;
    this.#codes = new PackedIntegers(input, size);
  }

  cell(row: number): Value {
    const code = this.#codes.at(row);
    return code === 0 || code > this.#count ? null : this.#texts.cell(code - 1);
  }

  decode(vector: Value[]): number {
    this.#fill(vector, share);
    return 8 * vector.length + 24 * this.#count;
  }

  /** These are soon dropped, so sharing their texts would be wasted. */
  override cells(size: number): Value[] {
    return this.#fill(newVector(size), (text) => text);
  }

  #fill(vector: Value[], keep: (text: string) => string): Value[] {
    const texts: (string | null)[] = [null];
    for (let i = 0; i < this.#count; i++) texts.push(keep(this.#texts.cell(i) ?? ''));
    for (let row = 0; row < vector.length; row++) vector[row] = texts[this.#codes.at(row)] ?? null;
    return vector;
  }

  override revise(out: ByteWriter, { size, stretches, values }: Revision): boolean {
    if (this.#count > size) return false;
    const texts = values.length === 0 ? [] : this.#texts.cells(this.#count);
    const codes = values.map((value) => (value === null ? 0 : texts.indexOf(value) + 1 || -1));
    if (codes.includes(-1)) return false;
    out.range(this.#bytes, this.#start, this.#end);
    this.#codes.revise(out, stretches, codes);
    return true;
  }
}
