import { corrupt } from '../../values/error.js';
import type { Value } from '../../values/value.js';
import { ByteReader, ByteWriter, keepBytes } from './bytes.js';
import { compareCell, readCell } from './cell-access.js';
import { CHECKSUM_BYTES } from './checksum.js';
import type { ColumnTest } from './column-filter.js';
import { filterColumn } from './column-filter.js';
import { Encoding, MAX_ROWS } from './column-format.js';
import type { ColumnReader } from './column-reader.js';
import { type ColumnSource, writeColumn } from './column-writer.js';
import { openColumn } from './open-column.js';

/*
 * A block is stored column by column, so that a query decodes only the columns that it reads, a commit encodes only
 * those that changed, and like values pack well together.
 *
 *   4 bytes    checksum
 *   1 byte     level: 0 for a leaf, and one more than its children's for a branch
 *   2 bytes    rows
 *   2 bytes    columns
 *   4 bytes    for each column, where it ends
 *   the columns
 *
 * A branch has a row for each child: the least key that the child may hold, then the child's id as one more column.
 */
const LEVEL = CHECKSUM_BYTES;
const SIZE = LEVEL + 1;
const WIDTH = SIZE + 2;
const ENDS = WIDTH + 2;

const out = new ByteWriter(1 << 16);

/** The checksum is left for `seal`. */
export function encodeBlock(level: number, size: number, columns: readonly ColumnSource[]): Buffer {
  out.reset();
  out.reserve(ENDS + 4 * columns.length);
  out.bytes[LEVEL] = level;
  out.bytes.writeUInt16LE(size, SIZE);
  out.bytes.writeUInt16LE(columns.length, WIDTH);
  out.length = ENDS + 4 * columns.length;
  columns.forEach((column, index) => {
    writeColumn(out, column);
    out.bytes.writeUInt32LE(out.length, ENDS + 4 * index);
  });
  const bytes = keepBytes(out.bytes, out.length);
  out.reset();
  return bytes;
}

/** An encoded block, whose columns are opened as they are asked for. */
export class BlockImage {
  readonly level: number;
  readonly size: number;
  readonly width: number;
  #readers: (ColumnReader | undefined)[] | undefined = undefined;
  #isOffered = false;

  constructor(readonly bytes: Buffer) {
    if (bytes.length < ENDS) throw corrupt('a block is too short');
    this.level = bytes[LEVEL];
    this.size = bytes[SIZE] | (bytes[SIZE + 1] << 8);
    this.width = bytes[WIDTH] | (bytes[WIDTH + 1] << 8);
    if (this.size === 0 || this.size > MAX_ROWS || this.width === 0 || ENDS + 4 * this.width > bytes.length) {
      throw corrupt('a block has an impossible size');
    }
  }

  column(index: number): ColumnReader {
    this.#readers ??= new Array(this.width);
    this.#readers[index] ??= openColumn(this.#input(index), this.size);
    return this.#readers[index];
  }

  cell(column: number, row: number): Value {
    const value = readCell(this.bytes, this.#startOf(column), this.#startOf(column + 1), this.size, row);
    return value !== undefined ? value : this.column(column).cell(row);
  }

  /** The order of a cell and a text under BINARY, if that can be told without making the cell. */
  compareText(column: number, row: number, text: string): number | undefined {
    return compareCell(this.bytes, this.#startOf(column), this.#startOf(column + 1), this.size, row, text);
  }

  /** Shortens a selection of rows to those that pass the test. It gives -1 if the test does not suit the column's encoding. */
  filter(column: number, test: ColumnTest, rows: Uint16Array, count: number): number {
    const { bytes, size } = this;
    return filterColumn(
      { bytes, start: this.#startOf(column), end: this.#startOf(column + 1), size },
      test,
      rows,
      count,
    );
  }

  /** Whether the cells are documents, which weigh many times more decoded, and are better read one at a time. */
  holdsDocuments(column: number): boolean {
    return this.bytes[this.#startOf(column)] === Encoding.TAGGED && this.column(column).holdsDocuments;
  }

  /** The first column's first integer, if it is a sequence. */
  firstOfSequence(): number | undefined {
    return this.bytes[ENDS + 4 * this.width] === Encoding.SEQUENCE ? Number(this.column(0).cell(0)) : undefined;
  }

  /** Says that no engine has the bytes yet. */
  offerBytes(): void {
    this.#isOffered = true;
  }

  /** Bytes that may be sealed. An engine may keep what it is given, so only the first to ask gets the image's own. */
  bytesToStore(): Buffer {
    const bytes = this.#isOffered ? this.bytes : keepBytes(this.bytes);
    this.#isOffered = false;
    return bytes;
  }

  encodedColumn(index: number): Uint8Array {
    const { position, end } = this.#input(index);
    return this.bytes.subarray(position, end);
  }

  #startOf(column: number): number {
    if (column === 0) return ENDS + 4 * this.width;
    const { bytes } = this;
    const at = ENDS + 4 * column - 4;
    return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  }

  #input(index: number): ByteReader {
    const start = this.#startOf(index);
    const end = this.#startOf(index + 1);
    if (start < 0 || start > end || end > this.bytes.length) throw corrupt('a column lies outside its block');
    return new ByteReader(this.bytes, start, end);
  }
}
