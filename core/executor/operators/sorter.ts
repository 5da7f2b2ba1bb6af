import type { Block } from '../../storage/block.js';
import { ByteWriter } from '../../storage/encoding/bytes.js';
import { writeSortKey } from '../../storage/encoding/sort-key.js';
import { compareBy, type Ordering } from '../../values/order.js';
import { RowPages } from '../../values/row-pages.js';
import { type Value, weigh, weighAll } from '../../values/value.js';
import type { Pausable, Run } from '../run.js';
import { Heap } from './heap.js';
import { sortKeys } from './radix-sort.js';
import { CHUNK_ROWS, CHUNK_WEIGHT, type Chunk, type RowCursor, rowOfChunk } from './scratch.js';

/** Sorted rows are fetched this many at a time. */
const BATCH_ROWS = 64;

/** A sorted stretch of rows in the scratch file, each with its key as one more column, and how far it has been merged. */
interface Stretch {
  readonly number: number;
  readonly chunks: Chunk[];
  block?: Block;
  row: number;
  key: string;
}

/**
 * A stable sort of any size. A row is given as its keys and then its values:
 *
 *     sorter.key(0, name); sorter.push(name); sorter.push(age);
 *     if (sorter.endRow()) yield* sorter.makeRoom();
 *     …
 *     for (yield* sorter.sort(); sorter.next(); ) use(sorter.values[sorter.offset]);
 */
export class Sorter implements RowCursor {
  values: Value[] = [];
  offset = 0;
  readonly #run: Run;
  readonly #orderings: readonly Ordering[];
  readonly #width: number;
  readonly #budget: number;
  #keys = new ByteWriter(128);
  /** Where each row's key starts, and then where the last one ends. */
  #starts = new Uint32Array(16);
  #rows: RowPages;
  #weight = 0;
  /** Absent while the rows have come in order. */
  #order: Uint32Array | undefined;
  #isInOrder = true;
  #position = 0;
  readonly #stretches: Stretch[] = [];
  #merge: Heap<Stretch> | undefined;
  /** The weight of each run's first chunk, all of which a merge holds at once. */
  #mergeWeight = 0;
  #keep: number;
  /** With `keep`: each row's first key, and that of the last row which is sure to be kept. */
  #firstKeys: Value[] = [];
  #cutoff: Value | undefined;

  /** @param keep how many of the first rows are wanted */
  constructor(run: Run, orderings: readonly Ordering[], width: number, keep = Infinity) {
    this.#run = run;
    this.#orderings = orderings;
    this.#width = width;
    this.#rows = new RowPages(width);
    this.#budget = run.workBytes;
    this.#keep = keep;
  }

  /** Whether a row with this first key could be among those kept. If so, the caller must go on to add the row. */
  admits(firstKey: Value): boolean {
    if (this.#cutoff !== undefined) {
      const order = compareBy(this.#orderings[0], firstKey, this.#cutoff);
      if (order > 0 || (order === 0 && this.#orderings.length === 1)) return false;
    }
    if (this.#keep < Infinity) this.#firstKeys.push(firstKey);
    return true;
  }

  key(term: number, value: Value): void {
    writeSortKey(this.#keys, value, this.#orderings[term]);
  }

  push(value: Value): void {
    this.#rows.push(value);
    this.#weight += weigh(value);
  }

  /** Whether `makeRoom` is due. */
  endRow(): boolean {
    this.#rows.endRow();
    const count = this.#rows.size;
    if (this.#orderings.length > 0) this.#endKey(count);
    return this.#weight + this.#keys.length + 24 * count > this.#budget || count >= 2 * this.#keep + 256;
  }

  #endKey(count: number): void {
    if (count === this.#starts.length) {
      const starts = new Uint32Array(4 * count);
      starts.set(this.#starts);
      this.#starts = starts;
    }
    this.#starts[count] = this.#keys.length;
    if (this.#isInOrder && count > 1) this.#isInOrder = this.#isLastInOrder(count);
  }

  /** Adds a whole row, whose first values are its keys. */
  add(row: readonly Value[]): boolean {
    for (let term = 0; term < this.#orderings.length; term++) this.key(term, row[term]);
    for (let column = 0; column < this.#width; column++) this.push(row[column]);
    return this.endRow();
  }

  #isLastInOrder(count: number): boolean {
    const { bytes } = this.#keys;
    const middle = this.#starts[count - 1];
    for (let before = this.#starts[count - 2], last = middle; before < middle; before++, last++) {
      if (bytes[before] !== bytes[last]) return bytes[before] < bytes[last];
    }
    return true;
  }

  /** Drops the rows that cannot be among those kept, or else moves all the rows to the scratch file. */
  *makeRoom(): Pausable {
    const [keys, starts, held, firstKeys] = [this.#keys.bytes, this.#starts, this.#rows, this.#firstKeys];
    const count = held.size;
    const order = this.#isInOrder ? undefined : yield* sortKeys(keys, starts, count);
    const width = this.#width;
    [this.#keys, this.#starts, this.#rows, this.#firstKeys] = [
      new ByteWriter(),
      new Uint32Array(16),
      new RowPages(width),
      [],
    ];
    [this.#weight, this.#isInOrder] = [0, true];

    if (count >= 2 * this.#keep) {
      for (let i = 0; i < this.#keep; i++) {
        const row = order?.[i] ?? i;
        this.#keys.range(keys, starts[row], starts[row + 1]);
        for (let column = 0; column < width; column++) this.push(held.cell(row, column));
        this.#firstKeys.push(firstKeys[row]);
        this.endRow();
      }
      this.#cutoff = this.#firstKeys.at(-1);
      return;
    }

    this.#keep = Infinity;
    const chunks: Chunk[] = [];
    for (let i = 0; i < count; ) {
      const rows: Value[] = [];
      for (let weight = 0, end = Math.min(count, i + CHUNK_ROWS); i < end && weight < CHUNK_WEIGHT; i++) {
        const row = order?.[i] ?? i;
        for (let column = 0; column < width; column++) weight += weigh(rows[rows.push(held.cell(row, column)) - 1]);
        rows.push(this.#orderings.length === 0 ? '' : keys.toString('latin1', starts[row], starts[row + 1]));
      }
      if (chunks.length === 0) this.#mergeWeight += weighAll(rows, 0, rows.length);
      chunks.push(this.#run.scratch.write(rows, width + 1));
      yield;
    }
    this.#stretches.push({ number: this.#stretches.length, chunks: chunks.reverse(), row: 0, key: '' });
  }

  *sort(): Pausable {
    if (this.#stretches.length === 0) {
      if (!this.#isInOrder) this.#order = yield* sortKeys(this.#keys.bytes, this.#starts, this.#rows.size);
      return;
    }
    if (this.#rows.size > 0) yield* this.makeRoom();
    this.#run.meter?.checkRoomFor(this.#mergeWeight);
    this.#merge = new Heap((a, b) => (a.key === b.key ? a.number < b.number : a.key < b.key));
    for (const stretch of this.#stretches) this.#advance(stretch, this.#merge);
  }

  next(): boolean {
    if (this.#merge !== undefined) return this.#nextMerged(this.#merge);
    const [rows, position] = [this.#rows, this.#position];
    if (position >= rows.size) return false;
    this.#position++;
    if (this.#order === undefined) {
      this.values = rows.pageOf(position);
      this.offset = rows.offsetOf(position);
    } else if (position % BATCH_ROWS === 0) {
      this.values = rows.gather(this.#order, position, Math.min(rows.size, position + BATCH_ROWS));
      this.offset = 0;
    } else this.offset += this.#width;
    return true;
  }

  #nextMerged(merge: Heap<Stretch>): boolean {
    const stretch = merge.pop();
    if (stretch?.block === undefined) return false;
    this.values = rowOfChunk(stretch.block, stretch.row++);
    this.#advance(stretch, merge);
    return true;
  }

  #advance(stretch: Stretch, merge: Heap<Stretch>): void {
    if (stretch.block === undefined || stretch.row === stretch.block.size) {
      const chunk = stretch.chunks.pop();
      if (chunk === undefined) return;
      [stretch.block, stretch.row] = [this.#run.scratch.read(chunk), 0];
    }
    stretch.key = String(stretch.block.cell(this.#width, stretch.row));
    merge.push(stretch);
  }
}
