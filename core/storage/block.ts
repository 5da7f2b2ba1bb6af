import { corrupt } from '../values/error.js';
import type { Ordering } from '../values/order.js';
import { readPath, type Step } from '../values/path.js';
import { Document, type Value, weigh } from '../values/value.js';
import { newVector } from '../values/vector.js';
import { Abbreviations } from './abbreviations.js';
import { BlockImage, encodeBlock } from './encoding/block-image.js';
import type { ColumnReader } from './encoding/column-reader.js';
import { type ColumnSource, storedSize } from './encoding/column-writer.js';
import { Patch } from './patch.js';

/** A block that has changed and is still in memory, the id of a stored one, or the negative id of a spilled one. */
export type Child = Block | number;

/** Counts the memory of the blocks that it holds. */
export interface Ledger {
  charge(bytes: number): void;
}

/** After this many cells of a column have been read one by one, the whole column is worth decoding. */
const COLD_READS = 24;

/** After this many searches, a block of this many rows is worth abbreviating. */
const COLD_SEARCHES = 8;
const FEW_ROWS = 16;

/**
 * A node of a tree: a run of rows in key order. A branch holds the least key of each child; that of its first child is
 * never consulted. The rows lie in an encoded image, or in a patch once some have come or gone. Either way, a column that
 * is read much is decoded into a vector.
 *
 * A block may be changed only in the epoch that made it. From then on it is immutable, and a writer takes a copy, which
 * shares all that it does not change.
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
  abbreviations: Abbreviations | undefined = undefined;
  /** Set if its first column is known to count up by one from this integer. */
  firstOfSequence: number | undefined = undefined;
  vectors: (Value[] | undefined)[];
  /** Its first column of documents to be read, which is the only one in most tables. */
  #documents: ColumnReader | undefined = undefined;
  #documentsColumn = -1;
  #image: BlockImage | undefined = undefined;
  #patch: Patch | undefined = undefined;
  /** Whether the patch and the abbreviations are its own to change. */
  #ownsPatch = false;
  /** Without a patch: the columns whose vectors differ from the image, and those of them that no other block shares. */
  #changed: boolean[] | undefined = undefined;
  #owned: boolean[] | undefined = undefined;
  #coldReads: number[] | undefined = undefined;
  #searches = 0;

  private constructor(
    readonly level: number,
    readonly epoch: number,
    vectors: (Value[] | undefined)[],
    size: number,
    bytes: number,
  ) {
    this.vectors = vectors;
    this.size = size;
    this.bytes = bytes;
  }

  static empty(level: number, epoch: number): Block {
    const block = new Block(level, epoch, noVectors(0), 0, 0);
    if (level > 0) block.children = [];
    return block;
  }

  static decode(bytes: Buffer): Block {
    const image = new BlockImage(bytes);
    const width = image.level === 0 ? image.width : image.width - 1;
    const block = new Block(image.level, 0, noVectors(width), image.size, bytes.length);
    block.#image = image;
    // Once for the bytes, and once for the strings that its columns are sliced from.
    block.weight = 400 + 2 * bytes.length;
    if (image.level === 0) {
      block.firstOfSequence = image.firstOfSequence();
      return block;
    }
    const children = newVector(image.size);
    block.weight += image.column(width).decode(children);
    if (!children.every((id): id is number => typeof id === 'number' && id > 0)) throw corrupt('a child has no id');
    block.children = children;
    return block;
  }

  /** The memory that its added rows hold. */
  get addedWeight(): number {
    return this.#patch?.weight ?? 0;
  }

  /** A column that the block lacks was added to the table after it was written, and is NULL. */
  cell(column: number, row: number): Value {
    const vector = this.vectors[column];
    return vector !== undefined ? vector[row] : this.#coldCell(column, row);
  }

  row(row: number, width: number = this.vectors.length): Value[] {
    const values = newVector(width);
    for (let column = 0; column < width; column++) values[column] = this.cell(column, row);
    return values;
  }

  /** One path of one cell. */
  path(column: number, row: number, path: readonly Step[]): Value {
    if (column >= this.vectors.length || this.vectors[column] !== undefined)
      return readPath(this.cell(column, row), path);
    return this.#patch === undefined ? this.#reader(column).path(row, path) : this.#patch.path(column, row, path);
  }

  /** Documents weigh many times more decoded, so they are never decoded for being read much. */
  #coldCell(column: number, row: number): Value {
    if (column === this.#documentsColumn && this.#documents !== undefined) return this.#documents.cell(row);
    if (column >= this.vectors.length) return null;
    const patch = this.#patch;
    this.#coldReads ??= this.vectors.map(() => 0);
    const reads = ++this.#coldReads[column];
    // A patch's next change would void the vector.
    if (patch !== undefined && (reads <= this.size >> 2 || patch.holdsEncodedDocuments(column))) {
      return patch.cell(column, row);
    }
    const reader = patch === undefined ? this.#reader(column) : undefined;
    if (reader?.holdsDocuments && this.epoch === 0) [this.#documents, this.#documentsColumn] = [reader, column];
    return reader !== undefined && (reads < COLD_READS || reader.holdsDocuments)
      ? reader.cell(row)
      : this.vector(column)[row];
  }

  #reader(column: number): ColumnReader {
    if (this.#image === undefined) throw new Error('a column is neither decoded nor encoded');
    return this.#image.column(column);
  }

  /** Every cell of a column. The caller must not change it. */
  vector(column: number): Value[] {
    if (column >= this.vectors.length) return newVector(this.size);
    const known = this.vectors[column];
    if (known !== undefined) return known;
    const vector = this.#patch?.gather(column) ?? newVector(this.size);
    this.vectors[column] = vector;
    if (this.#patch === undefined) this.grow(this.#reader(column).decode(vector));
    return vector;
  }

  /** Notes a search that had no abbreviations, and makes them if there have been enough. */
  noteSearch(ordering: Ordering): void {
    if (this.size < FEW_ROWS || ++this.#searches !== COLD_SEARCHES) return;
    const cells = this.vectors[0] ?? this.#patch?.gather(0) ?? this.#reader(0).cells(this.size);
    this.abbreviations = Abbreviations.of(cells, this.level === 0 ? 0 : 1, ordering);
    this.grow(this.abbreviations?.bytes ?? 0);
  }

  grow(weight: number): void {
    this.weight += weight;
    this.ledger?.charge(weight);
  }

  copy(epoch: number): Block {
    const copy = new Block(this.level, epoch, this.vectors.slice(), this.size, this.bytes);
    copy.children = this.children?.slice();
    copy.abbreviations = this.abbreviations;
    copy.firstOfSequence = this.firstOfSequence;
    copy.#image = this.#image;
    copy.#patch = this.#patch;
    copy.#changed = this.#changed?.slice();
    copy.#searches = Math.min(this.#searches, COLD_SEARCHES - 1);
    return copy;
  }

  /** Where it can, this copies the one column, so that the others are stored again as they are. */
  set(column: number, row: number, value: Value): void {
    if (column === 0) {
      this.#forgetAbbreviations();
      this.firstOfSequence = undefined;
    }
    const isPlain = this.#patch === undefined && column < this.vectors.length;
    if (isPlain && (this.vectors[column] !== undefined || !this.#reader(column).holdsDocuments)) {
      const vector = this.#ownVector(column);
      // A text that repeats took far less than its own size.
      this.bytes = Math.max(0, this.bytes - storedSize(vector[row])) + storedSize(value);
      vector[row] = value;
      return;
    }
    const patch = this.#patched(column + 1);
    patch.set(column, row, value);
    this.bytes = patch.bytes;
    const gathered = this.vectors[column];
    if (gathered !== undefined) gathered[row] = value;
  }

  insert(at: number, values: readonly Value[]): void {
    const patch = this.#patched(values.length);
    const first = this.size === 0 ? values[0] : this.firstOfSequence;
    const goesOn =
      at === this.size && typeof first === 'number' && Number.isSafeInteger(values[0]) && values[0] === first + at;
    this.firstOfSequence = goesOn ? first : undefined;
    this.abbreviations?.insert(at, this.size, values[0]);
    patch.insert(at, values);
    this.#follow(patch);
  }

  remove(at: number): void {
    const patch = this.#patched(0);
    this.firstOfSequence = undefined;
    this.abbreviations?.remove(at, this.size);
    patch.remove(at);
    this.#follow(patch.isWasteful ? patch.slice(0, patch.size) : patch);
    this.children?.splice(at, 1);
  }

  /** Moves the rows from `at` on into a new block. */
  split(at: number): Block {
    const patch = this.#patched(0);
    const right = Block.empty(this.level, this.epoch);
    right.#follow(patch.slice(at, this.size));
    right.children = this.children?.splice(at);
    if (this.firstOfSequence !== undefined) right.firstOfSequence = this.firstOfSequence + at;
    // Taking off one row, as after an append, is cheaper than copying all the others.
    if (at === this.size - 1) patch.remove(at);
    this.#follow(at === patch.size ? patch : patch.slice(0, at));
    this.#forgetAbbreviations();
    return right;
  }

  /** Takes on the rows of the block to its right. */
  absorb(right: Block): void {
    this.#forgetAbbreviations();
    for (let row = 0; row < right.size; row++) this.insert(this.size, right.row(row));
    this.children?.push(...(right.children ?? []));
  }

  rowBytes(row: number): number {
    return this.#patched(0).rowBytes(row);
  }

  #ownVector(column: number): Value[] {
    const known = this.vectors[column];
    if (known !== undefined && this.#owned?.[column]) return known;
    this.#owned ??= [];
    this.#changed ??= [];
    this.#owned[column] = true;
    this.#changed[column] = true;
    this.vectors[column] = known?.slice() ?? this.#reader(column).cells(this.size);
    return this.vectors[column];
  }

  /** Its own patch, which is at least this wide. */
  #patched(width: number): Patch {
    const { size, bytes, vectors } = this;
    if (this.#patch !== undefined && this.#ownsPatch && width <= vectors.length) return this.#patch;
    const wide = Math.max(width, vectors.length);
    const patch =
      this.#patch?.slice(0, size, wide) ??
      new Patch({ size, bytes, vectors, image: this.#image, changed: this.#changed }, wide);
    this.vectors = noVectors(wide);
    this.abbreviations = this.abbreviations?.copy(size);
    this.#image = this.#changed = this.#owned = undefined;
    return this.#follow(patch);
  }

  /** Takes its rows from a patch that is new or has changed. */
  #follow(patch: Patch): Patch {
    const { vectors } = this;
    const coldReads = this.#coldReads;
    this.#patch = patch;
    this.#ownsPatch = true;
    this.size = patch.size;
    this.bytes = patch.bytes;
    if (vectors.length !== patch.width || (coldReads !== undefined && coldReads.length !== patch.width)) {
      this.vectors = noVectors(patch.width);
      this.#coldReads = undefined;
      return patch;
    }
    for (let column = 0; column < vectors.length; column++) {
      vectors[column] = undefined;
      if (coldReads !== undefined) coldReads[column] = 0;
    }
    return patch;
  }

  #forgetAbbreviations(): void {
    this.abbreviations = undefined;
    this.#searches = 0;
  }

  /** The bytes to store, for a branch with its children's ids. Columns that have not changed are copied as they are. */
  encode(childIds?: readonly number[]): Buffer {
    const [image, patch] = [this.#image, this.#patch];
    if (image !== undefined && this.#changed === undefined && childIds === undefined) return image.bytesToStore();
    const columns =
      patch?.toEncode() ??
      this.vectors.map(
        (_, column): ColumnSource =>
          image !== undefined && !this.#changed?.[column] ? image.encodedColumn(column) : this.vector(column),
      );
    if (childIds !== undefined) columns.push(childIds);
    return encodeBlock(this.level, this.size, columns);
  }

  /** An immutable leaf with the same rows, encoded, so that the values they were given as can be collected young. */
  packed(): Block {
    const block = Block.decode(this.encode());
    block.#image?.offerBytes();
    return block;
  }

  /** The stored form of this block. It keeps what has been decoded and is cheap to keep, so a commit leaves the cache warm. */
  stored(bytes: Buffer): Block {
    const block = Block.decode(bytes);
    this.vectors.forEach((vector, column) => {
      const sample = vector?.[this.size >> 1] ?? null;
      if (vector === undefined || sample instanceof Document) return;
      block.vectors[column] = vector;
      block.weight += weigh(sample) * this.size;
    });
    block.abbreviations = this.abbreviations;
    block.weight += this.abbreviations?.bytes ?? 0;
    return block;
  }
}

function noVectors(width: number): (Value[] | undefined)[] {
  const vectors: (Value[] | undefined)[] = [];
  for (let column = 0; column < width; column++) vectors.push(undefined);
  return vectors;
}
