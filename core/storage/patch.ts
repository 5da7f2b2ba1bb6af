import { readPath, type Step } from '../values/path.js';
import { type Value, weigh } from '../values/value.js';
import { newVector } from '../values/vector.js';
import type { BlockImage } from './encoding/block-image.js';
import type { ByteWriter } from './encoding/bytes.js';
import { MAX_ROWS } from './encoding/column-format.js';
import type { ColumnReader } from './encoding/column-reader.js';
import { type ColumnSource, storedSize, writeColumn } from './encoding/column-writer.js';
import type { Stretch } from './encoding/revision.js';

/** The rows that a patch starts from. Each column is in its vector, or else in the image. */
export interface Base {
  readonly size: number;
  readonly bytes: number;
  readonly vectors: readonly (readonly Value[] | undefined)[];
  readonly image: BlockImage | undefined;
  /** The columns whose vectors differ from the image. */
  readonly changed: readonly boolean[] | undefined;
}

/** In a base up to this size, every row is taken to be of the average size, which spares reading it. */
const EVEN_BYTES = 1 << 14;

/** The encoding that a base smaller than both of these was given says little of what suits a larger one. */
const SETTLED_ROWS = 64;
const SETTLED_BYTES = 4096;

/**
 * The rows of a block that is gaining and losing them: a base that never changes, the rows added since, and their order.
 * Nothing of the base is decoded or moved, so a change costs the same whatever the block holds.
 *
 * A row's _source_ says where it lies. Sources count through the base and then through the added rows.
 */
export class Patch {
  size: number;
  /** Roughly the size when encoded. */
  bytes: number;
  /** Roughly the memory that the added rows hold. */
  weight = 0;
  readonly #base: Base;
  readonly #baseSize: number;
  /** The added rows, one after another. */
  #added: Value[] = newVector(0);
  #sources: number;
  /** Each row's source. It is absent for as long as rows have only been appended. */
  #order: Uint16Array | undefined = undefined;

  constructor(
    base: Base,
    readonly width: number,
  ) {
    this.#base = base;
    this.#baseSize = base.size;
    this.#sources = base.size;
    this.size = base.size;
    this.bytes = base.bytes;
  }

  /** Whether most added rows have gone again, so that a `slice` of it would be much smaller. */
  get isWasteful(): boolean {
    return this.#sources - this.#baseSize > this.size + MAX_ROWS;
  }

  cell(column: number, row: number): Value {
    const source = this.#sourceOf(row);
    if (source >= this.#baseSize) return this.#added[(source - this.#baseSize) * this.width + column];
    const vector = this.#base.vectors[column];
    return vector !== undefined ? vector[source] : (this.#imageWith(column)?.cell(column, source) ?? null);
  }

  /** As `BlockImage` does it, for a cell that lies in the image. */
  compareText(column: number, row: number, text: string): number | undefined {
    const source = this.#sourceOf(row);
    return source < this.#baseSize ? this.#imageWith(column)?.compareText(column, source, text) : undefined;
  }

  path(column: number, row: number, path: readonly Step[]): Value {
    const source = this.#sourceOf(row);
    const reader = source < this.#baseSize ? this.#encoded(column) : undefined;
    return reader === undefined ? readPath(this.cell(column, row), path) : reader.path(source, path);
  }

  holdsDocuments(column: number): boolean {
    return this.#imageWith(column)?.holdsDocuments(column) === true;
  }

  /** Every cell of a column, in a new array. */
  gather(column: number): Value[] {
    return this.#merge(column, this.#encoded(column)?.cells(this.#baseSize) ?? this.#base.vectors[column]);
  }

  /** Each column as the encoder takes it. Where it can be, what the base has encoded is copied as it is. */
  toEncode(): ColumnSource[] {
    const { image, vectors, changed, size } = this.#base;
    const isSettled = image !== undefined && (size >= SETTLED_ROWS || this.#base.bytes > SETTLED_BYTES);
    const { stretches, added } = isSettled ? this.#stretches() : { stretches: [], added: [] };
    return Array.from({ length: this.width }, (_, column) => (out: ByteWriter) => {
      const reader = isSettled && column < vectors.length && !changed?.[column] ? image.column(column) : undefined;
      const values = added.map((start) => this.#added[start + column]);
      if (!reader?.revise(out, { size: this.size, stretches, values })) writeColumn(out, this.gather(column));
    });
  }

  /** The rows as stretches of the base, and where each added one starts. */
  #stretches(): { stretches: Stretch[]; added: number[] } {
    let last = { start: 0, end: 0, added: 0 };
    const [stretches, added]: [Stretch[], number[]] = [[last], []];
    for (let row = 0; row < this.size; row++) {
      const source = this.#sourceOf(row);
      if (source >= this.#baseSize) {
        added.push((source - this.#baseSize) * this.width);
        last.added++;
      } else if (source === last.end && last.added === 0) last.end++;
      else {
        last = { start: source, end: source + 1, added: 0 };
        stretches.push(last);
      }
    }
    return { stretches, added };
  }

  #merge(column: number, base: readonly Value[] | undefined): Value[] {
    const vector = newVector(this.size);
    const [order, added, baseSize, width] = [this.#order, this.#added, this.#baseSize, this.width];
    for (let row = 0; row < vector.length; row++) {
      const source = order === undefined ? row : order[row];
      if (source >= baseSize) vector[row] = added[(source - baseSize) * width + column];
      else if (base !== undefined) vector[row] = base[source];
    }
    return vector;
  }

  insert(at: number, values: readonly Value[]): void {
    if (at < this.size || this.#order !== undefined) {
      const order = this.#ordered(this.size + 1);
      if (at < this.size) order.copyWithin(at + 1, at, this.size);
      order[at] = this.#sources;
    }
    for (let column = 0; column < this.width; column++) this.#add(column < values.length ? values[column] : null);
    this.#sources++;
    this.size++;
  }

  remove(at: number): void {
    const source = this.#sourceOf(at);
    this.bytes -= this.rowBytes(at);
    if (source >= this.#baseSize) {
      const start = (source - this.#baseSize) * this.width;
      for (let cell = start; cell < start + this.width; cell++) this.#added[cell] = null;
    }
    this.#ordered(this.size).copyWithin(at, at + 1, this.size--);
  }

  set(column: number, row: number, value: Value): void {
    if (this.#sourceOf(row) < this.#baseSize) {
      this.bytes -= this.rowBytes(row);
      for (let each = 0; each < this.width; each++) this.#add(each === column ? value : this.cell(each, row));
      this.#ordered(this.size)[row] = this.#sources++;
      return;
    }
    const cell = (this.#sourceOf(row) - this.#baseSize) * this.width + column;
    this.bytes += storedSize(value) - storedSize(this.#added[cell]);
    this.weight += weigh(value);
    this.#added[cell] = value;
  }

  /** An independent patch on the same base, with the rows from `start` up to `end`. It may be wider. */
  slice(start: number, end: number, width: number = this.width): Patch {
    const part = new Patch(this.#base, width);
    part.size = end - start;
    if (start === 0 && end === this.size && width === this.width && !this.isWasteful) {
      [part.bytes, part.weight, part.#sources] = [this.bytes, this.weight, this.#sources];
      part.#added = this.#added.slice();
      if (this.#order !== undefined) {
        part.#order = newOrder(this.#order.length);
        part.#order.set(this.#order);
      }
      return part;
    }
    const order = this.#baseSize === 0 ? undefined : part.#ordered(part.size);
    part.bytes = 0;
    for (let row = start; row < end; row++) {
      const source = this.#sourceOf(row);
      if (order !== undefined) order[row - start] = source < this.#baseSize ? source : part.#sources;
      if (source < this.#baseSize) part.bytes += this.rowBytes(row);
      else {
        for (let column = 0; column < width; column++) part.#add(column < this.width ? this.cell(column, row) : null);
        part.#sources++;
      }
    }
    return part;
  }

  rowBytes(row: number): number {
    const { bytes, size } = this.#base;
    if (this.#sourceOf(row) < size && bytes <= EVEN_BYTES) return Math.floor(bytes / size);
    let total = 0;
    for (let column = 0; column < this.width; column++) total += storedSize(this.cell(column, row));
    return total;
  }

  #add(value: Value): void {
    this.#added.push(value);
    this.bytes += storedSize(value);
    this.weight += weigh(value);
  }

  #sourceOf(row: number): number {
    return this.#order === undefined ? row : this.#order[row];
  }

  /** The order, with room for so many rows. */
  #ordered(rows: number): Uint16Array {
    if (this.#order !== undefined && this.#order.length >= rows) return this.#order;
    const order = newOrder(rows + (rows >> 3) + 16);
    if (this.#order !== undefined) order.set(this.#order);
    else for (let row = 0; row < this.size; row++) order[row] = row;
    this.#order = order;
    return order;
  }

  #encoded(column: number): ColumnReader | undefined {
    return this.#imageWith(column)?.column(column);
  }

  /** The base's image, if that is the only place where the column is. */
  #imageWith(column: number): BlockImage | undefined {
    const { vectors, image } = this.#base;
    return column < vectors.length && vectors[column] === undefined ? image : undefined;
  }
}

/** From Node's pool of small buffers, which is several times cheaper than memory of its own. */
function newOrder(length: number): Uint16Array {
  const { buffer, byteOffset } = Buffer.allocUnsafe(2 * length);
  return new Uint16Array(buffer, byteOffset, length);
}
