import { corrupt } from '../values/error.js';
import { Document, type Value, weigh } from '../values/value.js';
import { newVector } from '../values/vector.js';
import type { Abbreviations } from './abbreviations.js';
import { BlockRows } from './block-rows.js';
import { BlockImage, encodeBlock } from './encoding/block-image.js';
import { type ColumnSource, storedSize } from './encoding/column-writer.js';
import { Patch } from './patch.js';

/** A block that has changed and is still in memory, the id of a stored one, or the negative id of a spilled one. */
export type Child = Block | number;

/**
 * A node of a tree: a run of rows in key order. A branch holds the least key of each child; that of its first child is
 * never consulted. This class changes the rows and encodes them, and `BlockRows` reads them.
 *
 * A block may be changed only in the epoch that made it. From then on it is immutable, and a writer takes a copy, which
 * shares all that it does not change.
 */
export class Block extends BlockRows {
  /** Roughly the size when encoded, which decides when to split and merge. */
  bytes: number;
  children: Child[] | undefined = undefined;
  /** Set if its first column is known to count up by one from this integer. */
  firstOfSequence: number | undefined = undefined;
  /** `KeyOrder` makes them once it has counted enough `searches` that they were missing for, or too coarse. */
  abbreviations: Abbreviations | undefined = undefined;
  searches = 0;
  /** Whether the patch and the abbreviations are its own to change. */
  #ownsPatch = false;
  /** Without a patch: the columns whose vectors differ from the image, and those of them that no other block shares. */
  #changed: boolean[] | undefined = undefined;
  #owned: boolean[] | undefined = undefined;

  private constructor(
    readonly level: number,
    readonly epoch: number,
    vectors: (Value[] | undefined)[],
    size: number,
    bytes: number,
  ) {
    super(vectors, size);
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
    block.image = image;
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
    return this.patch?.weight ?? 0;
  }

  /** Its encoded image, if that has the column as it is now. */
  imageWith(column: number): BlockImage | undefined {
    return column < this.width && !this.#changed?.[column] ? this.image : undefined;
  }

  copy(epoch: number): Block {
    const copy = new Block(this.level, epoch, this.vectors.slice(), this.size, this.bytes);
    copy.children = this.children?.slice();
    copy.abbreviations = this.abbreviations;
    copy.firstOfSequence = this.firstOfSequence;
    copy.image = this.image;
    copy.patch = this.patch;
    copy.#changed = this.#changed?.slice();
    copy.searches = this.searches;
    return copy;
  }

  /** Where it can, this copies the one column, so that the others are stored again as they are. */
  set(column: number, row: number, value: Value): void {
    if (column === 0) {
      this.#forgetAbbreviations();
      this.firstOfSequence = undefined;
    }
    const isPlain = this.patch === undefined && column < this.vectors.length;
    if (isPlain && (this.vectors[column] !== undefined || !this.image?.holdsDocuments(column))) {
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
    // The keys that come after an append lie beyond the scale.
    if (at < this.size - 1) right.abbreviations = this.abbreviations?.slice(at, this.size);
    if (this.firstOfSequence !== undefined) right.firstOfSequence = this.firstOfSequence + at;
    // Taking off one row, as after an append, is cheaper than copying all the others.
    if (at === this.size - 1) patch.remove(at);
    this.#follow(at === patch.size ? patch : patch.slice(0, at));
    this.searches = 0;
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
    this.vectors[column] = known?.slice() ?? this.reader(column).cells(this.size);
    return this.vectors[column];
  }

  /** Its own patch, which is at least this wide. */
  #patched(width: number): Patch {
    const { size, bytes, vectors } = this;
    if (this.patch !== undefined && this.#ownsPatch && width <= vectors.length) return this.patch;
    const wide = Math.max(width, vectors.length);
    const patch =
      this.patch?.slice(0, size, wide) ??
      new Patch({ size, bytes, vectors, image: this.image, changed: this.#changed }, wide);
    this.vectors = noVectors(wide);
    this.abbreviations = this.abbreviations?.slice(0, size);
    this.image = this.#changed = this.#owned = undefined;
    return this.#follow(patch);
  }

  /** Takes its rows from a patch that is new or has changed. */
  #follow(patch: Patch): Patch {
    const { vectors } = this;
    this.patch = patch;
    this.#ownsPatch = true;
    this.size = patch.size;
    this.bytes = patch.bytes;
    this.score = 0;
    if (vectors.length !== patch.width) this.vectors = noVectors(patch.width);
    else for (let column = 0; column < vectors.length; column++) vectors[column] = undefined;
    return patch;
  }

  #forgetAbbreviations(): void {
    this.abbreviations = undefined;
    this.searches = 0;
  }

  /** The bytes to store, for a branch with its children's ids. Columns that have not changed are copied as they are. */
  encode(childIds?: readonly number[]): Buffer {
    const [image, patch] = [this.image, this.patch];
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
    block.image?.offerBytes();
    return block;
  }

  /** An immutable leaf with the same rows, in which each column that this one lacks has its value from `fill`. */
  widened(fill: readonly Value[]): Block {
    const block = (this.patch === undefined ? this : this.packed()).copy(0);
    block.#changed ??= [];
    for (let column = block.width; column < fill.length; column++) {
      block.vectors.push(newVector(this.size).fill(fill[column]));
      block.#changed[column] = true;
      block.bytes += storedSize(fill[column]) * this.size;
    }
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
