import type { Step } from '../values/path.js';
import { readPath } from '../values/path.js';
import type { Value } from '../values/value.js';
import { newVector } from '../values/vector.js';
import { CacheEntry } from './cache-entry.js';
import type { BlockImage } from './encoding/block-image.js';
import type { ColumnReader } from './encoding/column-reader.js';
import type { Patch } from './patch.js';

/*
 * A block's rows lie in its encoded _image_, or in a _patch_ once some have come or gone. A cell can be read from either
 * without decoding anything else, which is what a lookup wants. A scan is faster from a _vector_: one column, decoded.
 *
 * Nobody tells a block which of the two its reader is, so it keeps a score. Each cell that is read from the image earns a
 * little, and much more if the rows are being read one after another. When the score is high enough, it pays for decoding
 * the column that is being read. So a scan has its vectors within a few dozen rows, and lookups only in a block that is hot.
 */
const LOOKUP_SCORE = 1;
const SCAN_SCORE = 24;
const DECODING_PRICE = 256;

/** This many rows, each close to the one before, are taken for a scan. They need not be adjacent, since a filter drops some. */
const SCAN_RUN = 4;
const SCAN_GAP = 4;

/** The rows of a block, for reading. */
export class BlockRows extends CacheEntry {
  size: number;
  /** One for each column, once that has been decoded. */
  vectors: (Value[] | undefined)[];
  /** Decoded paths into its documents, by `PathReader`'s key. */
  paths: Map<string, Value[]> | undefined = undefined;
  /** At most one of these is set. Without either, the block has no columns. */
  protected image: BlockImage | undefined = undefined;
  protected patch: Patch | undefined = undefined;
  protected score = 0;
  #lastRow = 0;
  #run = 0;

  protected constructor(vectors: (Value[] | undefined)[], size: number) {
    super();
    this.size = size;
    this.vectors = vectors;
  }

  get width(): number {
    return this.vectors.length;
  }

  /** A column that the block lacks was added to the table after it was written, and is NULL. */
  cell(column: number, row: number): Value {
    const vector = this.vectors[column];
    return vector !== undefined ? vector[row] : this.#encodedCell(column, row);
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
    return this.patch === undefined ? this.reader(column).path(row, path) : this.patch.path(column, row, path);
  }

  /** The order of a cell and a text under BINARY, if that can be told without making the cell. */
  compareText(column: number, row: number, text: string): number | undefined {
    return this.image !== undefined
      ? this.vectors[column] === undefined
        ? this.image.compareText(column, row, text)
        : undefined
      : this.patch?.compareText(column, row, text);
  }

  #encodedCell(column: number, row: number): Value {
    const { image, patch } = this;
    if (column >= this.vectors.length) return null;
    if (row !== this.#lastRow) {
      this.#run = Math.abs(row - this.#lastRow) <= SCAN_GAP ? this.#run + 1 : 0;
      this.#lastRow = row;
    }
    this.score += this.#run < SCAN_RUN ? LOOKUP_SCORE : SCAN_SCORE;
    if (this.score > DECODING_PRICE && this.#paysToDecode(column)) return this.vector(column)[row];
    return image !== undefined ? image.cell(column, row) : (patch?.cell(column, row) ?? null);
  }

  #paysToDecode(column: number): boolean {
    // A patch's next change would void the vector, so it must have been read for longer.
    if (this.patch !== undefined && this.score < (SCAN_SCORE * this.size) / 4) return false;
    this.score = 0;
    // Documents weigh many times more decoded.
    return (this.image ?? this.patch)?.holdsDocuments(column) === false;
  }

  protected reader(column: number): ColumnReader {
    if (this.image === undefined) throw new Error('a column is neither decoded nor encoded');
    return this.image.column(column);
  }

  /** Every cell of a column, which the block keeps. The caller must not change it. */
  vector(column: number): Value[] {
    if (column >= this.vectors.length) return newVector(this.size);
    const known = this.vectors[column];
    if (known !== undefined) return known;
    const vector = this.patch?.gather(column) ?? newVector(this.size);
    this.vectors[column] = vector;
    if (this.patch === undefined) this.charge(this.reader(column).decode(vector));
    return vector;
  }

  /** Every cell of a column, which the block does not keep. The caller must not change it. */
  cells(column: number): readonly Value[] {
    return this.vectors[column] ?? this.patch?.gather(column) ?? this.reader(column).cells(this.size);
  }
}
