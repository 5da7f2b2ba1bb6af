import { corrupt } from '../values/error.js';
import { readPath, type Step } from '../values/path.js';
import { Document, isArray, type Value, weigh } from '../values/value.js';
import { BlockImage, encodeBlock } from './encoding/block-image.js';
import { type ColumnReader, newVector } from './encoding/column-reader.js';
import type { FieldNames } from './encoding/field-names.js';

/** A block that has changed and is still in memory, the id of a stored one, or the negative id of a spilled one. */
export type Child = Block | number;

/** Counts the memory of the blocks that it holds. */
export interface Ledger {
  charge(bytes: number): void;
}

/** After this many cells of a column have been read one by one, the whole column is worth decoding. */
const COLD_READS = 24;

/**
 * A node of a tree: a run of rows in key order, held column by column. A column is encoded in the block's image, decoded
 * in its vector, or both. A branch holds the least key of each child; that of its first child is never consulted.
 *
 * A block may be changed only in the epoch that made it. From then on it is immutable, and a writer takes a copy, which
 * shares each column until it writes to it.
 */
export class Block {
  size: number;
  /** Roughly the size when encoded, which decides when to split and merge. */
  bytes: number;
  /** Roughly the memory that it holds. */
  weight = 0;
  /** Set on use, and cleared by the cache as it looks for a block to evict. */
  isUsed = false;
  ledger: Ledger | undefined = undefined;
  children: Child[] | undefined = undefined;
  /** Decoded paths into its documents, by `PathReader`'s key. */
  paths: Map<string, Value[]> | undefined = undefined;
  readonly vectors: (Value[] | undefined)[];
  #image: BlockImage | undefined;
  /** Columns that differ from the image. */
  #changed: boolean[] | undefined = undefined;
  /** Columns whose vectors are this block's own, or `true` for all of them. */
  #owned: boolean[] | true | undefined = undefined;
  #coldReads: number[] | undefined = undefined;

  private constructor(
    readonly level: number,
    readonly epoch: number,
    vectors: (Value[] | undefined)[],
    image: BlockImage | undefined,
  ) {
    this.vectors = vectors;
    this.#image = image;
    this.size = image?.size ?? vectors[0]?.length ?? 0;
    this.bytes = image?.bytes.length ?? 0;
  }

  static empty(level: number, epoch: number, width: number): Block {
    const block = new Block(level, epoch, Array.from({ length: width }, emptyVector), undefined);
    block.#owned = true;
    if (level > 0) block.children = [];
    return block;
  }

  static decode(bytes: Buffer, names: FieldNames): Block {
    const image = new BlockImage(bytes, names);
    const width = image.level === 0 ? image.width : image.width - 1;
    const block = new Block(image.level, 0, new Array(width).fill(undefined), image);
    // Once for the bytes, and once for the strings that its columns are sliced from.
    block.weight = 400 + 2 * bytes.length;
    if (image.level === 0) return block;
    const children = newVector(image.size);
    block.weight += image.column(width).decode(children);
    if (!children.every((id): id is number => typeof id === 'number' && id > 0)) throw corrupt('a child has no id');
    block.children = children;
    return block;
  }

  /** A column that the block lacks was added to the table after it was written, and is NULL. */
  cell(column: number, row: number): Value {
    const vector = this.vectors[column];
    return vector !== undefined ? vector[row] : this.#coldCell(column, row);
  }

  row(row: number, width: number = this.vectors.length): Value[] {
    const values = blankRow(width);
    for (let column = 0; column < width; column++) values[column] = this.cell(column, row);
    return values;
  }

  /** One path of one cell. */
  path(column: number, row: number, path: readonly Step[]): Value {
    const reader = this.encoded(column);
    return reader === undefined ? readPath(this.cell(column, row), path) : reader.path(row, path);
  }

  /** The column's reader, if it is still encoded only. */
  encoded(column: number): ColumnReader | undefined {
    return column < this.vectors.length && this.vectors[column] === undefined ? this.#image?.column(column) : undefined;
  }

  #coldCell(column: number, row: number): Value {
    const reader = this.encoded(column);
    if (reader === undefined) return null;
    this.#coldReads ??= new Array<number>(this.vectors.length).fill(0);
    if (reader.holdsDocuments || ++this.#coldReads[column] < COLD_READS) return reader.cell(row);
    return this.vector(column)[row];
  }

  /** Every cell of a column. The caller must not change it. */
  vector(column: number): Value[] {
    const known = this.vectors[column];
    if (known !== undefined) return known;
    const vector = newVector(this.size);
    const reader = this.encoded(column);
    if (reader === undefined) return vector;
    const weight = reader.decode(vector);
    this.vectors[column] = vector;
    this.grow(weight);
    return vector;
  }

  grow(weight: number): void {
    this.weight += weight;
    this.ledger?.charge(weight);
  }

  copy(epoch: number): Block {
    const copy = new Block(this.level, epoch, this.vectors.slice(), this.#image);
    copy.size = this.size;
    copy.bytes = this.bytes;
    copy.children = this.children?.slice();
    copy.#changed = this.#changed?.slice();
    return copy;
  }

  set(column: number, row: number, value: Value): void {
    if (column >= this.vectors.length) this.#ownAll(column + 1);
    const vector = this.#own(column);
    this.bytes += storedSize(value) - storedSize(vector[row]);
    vector[row] = value;
  }

  insert(at: number, values: readonly Value[]): void {
    if (this.#owned !== true || values.length > this.vectors.length) this.#ownAll(values.length);
    const { vectors } = this;
    for (let column = 0; column < vectors.length; column++) {
      const value = values[column] ?? null;
      this.bytes += storedSize(value);
      if (at === this.size) vectors[column]?.push(value);
      else vectors[column]?.splice(at, 0, value);
    }
    this.size++;
  }

  remove(at: number): void {
    if (this.#owned !== true) this.#ownAll(0);
    this.size--;
    for (const vector of this.vectors) {
      this.bytes -= storedSize((at === this.size ? vector?.pop() : vector?.splice(at, 1)[0]) ?? null);
    }
    this.children?.splice(at, 1);
  }

  /** Moves the rows from `at` on into a new block. */
  split(at: number): Block {
    this.#ownAll(0);
    const right = new Block(
      this.level,
      this.epoch,
      this.vectors.map((vector) => vector?.splice(at)),
      undefined,
    );
    right.#owned = true;
    right.children = this.children?.splice(at);
    for (let row = 0; row < right.size; row++) right.bytes += right.rowBytes(row);
    this.size = at;
    this.bytes -= right.bytes;
    return right;
  }

  /** Takes on the rows of the block to its right. */
  absorb(right: Block): void {
    this.#ownAll(right.vectors.length);
    this.vectors.forEach((vector, column) => {
      vector?.push(...right.vector(column));
    });
    this.children?.push(...(right.children ?? []));
    this.size += right.size;
    this.bytes += right.bytes;
  }

  rowBytes(row: number): number {
    let bytes = 0;
    for (let column = 0; column < this.vectors.length; column++) bytes += storedSize(this.cell(column, row));
    return bytes;
  }

  #own(column: number): Value[] {
    const vector = this.vector(column);
    if (this.#owned === true || this.#owned?.[column]) return vector;
    this.#owned ??= [];
    this.#changed ??= [];
    this.#owned[column] = true;
    this.#changed[column] = true;
    this.vectors[column] = vector.slice();
    return this.vectors[column];
  }

  #ownAll(width: number): void {
    if (this.#owned !== true) {
      for (let column = 0; column < this.vectors.length; column++) this.#own(column);
      // The image is packed tighter than the estimate, and from here on rows are added and taken away by the estimate.
      if (this.#image !== undefined) this.bytes = this.#estimateBytes();
      this.#owned = true;
      this.#image = undefined;
    }
    while (this.vectors.length < width) this.vectors.push(newVector(this.size));
  }

  #estimateBytes(): number {
    let bytes = 0;
    // Small rows are sampled. A block with large ones has few.
    const step = this.size >= 128 ? 8 : 1;
    for (let row = 0; row < this.size; row += step) bytes += this.rowBytes(row) * Math.min(step, this.size - row);
    return Math.max(bytes, this.bytes);
  }

  /** The bytes to store, for a branch with its children's ids. Columns that have not changed are copied as they are. */
  encode(names: FieldNames, childIds?: readonly number[]): Buffer {
    const image = this.#image;
    const columns: (readonly Value[] | Uint8Array)[] = this.vectors.map((_, column) =>
      image !== undefined && !this.#changed?.[column] ? image.encodedColumn(column) : this.vector(column),
    );
    if (childIds !== undefined) columns.push(childIds);
    return encodeBlock(this.level, this.size, columns, names);
  }

  /** The stored form of this block. It keeps the vectors that are cheap to keep, so a commit leaves the cache warm. */
  stored(bytes: Buffer, names: FieldNames): Block {
    const block = Block.decode(bytes, names);
    this.vectors.forEach((vector, column) => {
      const sample = vector?.[this.size >> 1] ?? null;
      if (vector === undefined || sample instanceof Document) return;
      block.vectors[column] = vector;
      block.weight += weigh(sample) * this.size;
    });
    return block;
  }
}

const blankRows: Value[][] = [];

/** A row of NULLs. Copying one is several times cheaper than filling one. */
export function blankRow(width: number): Value[] {
  if (width > 64) return newVector(width);
  blankRows[width] ??= newVector(width);
  return blankRows[width].slice();
}

function emptyVector(): Value[] {
  return newVector(1).slice(1);
}

/** About how many bytes a value adds to an encoded block. */
function storedSize(value: Value): number {
  if (typeof value === 'number') return Number.isInteger(value) ? 3 : 8;
  if (typeof value === 'string') return value.length + 2;
  if (typeof value !== 'object' || value === null) return 1;
  if (value instanceof Uint8Array) return value.length + 4;
  const items = value instanceof Document ? value.values : isArray(value) ? value : undefined;
  if (items === undefined) return 6;
  let size = 4;
  for (let i = 0; i < items.length; i++) size += storedSize(items[i]);
  return size;
}
