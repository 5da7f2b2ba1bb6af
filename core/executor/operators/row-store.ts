import type { Block } from '../../storage/block.js';
import { RowPages } from '../../values/row-pages.js';
import { type Value, weigh } from '../../values/value.js';
import type { Run } from '../run.js';
import { CHUNK_WEIGHT, type Chunk, rowOfChunk } from './scratch.js';

/** Smaller than a sort's chunks, because these are read back one row at a time. */
const CHUNK_ROWS = 64;

/** Rows by number. The first stay in memory, and those that come after the budget is spent go to the scratch file. */
export class RowStore {
  size = 0;
  /** Where `load` has put a row. */
  values: readonly Value[];
  offset = 0;
  readonly #run: Run;
  readonly #width: number;
  readonly #resident: RowPages;
  #residentRows = Infinity;
  /** The rows that are next to be spilled, once the budget is spent. */
  #tail: Value[] = [];
  /** Of the resident rows, and later of the tail. */
  #weight = 0;
  #budget: number;
  #chunks: { readonly chunk: Chunk; readonly firstRow: number }[] = [];
  #tailRow = 0;
  #loaded: { readonly block: Block; readonly firstRow: number } | undefined;

  constructor(run: Run, width: number) {
    this.#run = run;
    this.#width = width;
    this.#budget = run.workBytes;
    this.#resident = new RowPages(width);
    this.values = this.#resident.pageOf(0);
  }

  clear(): void {
    this.size = 0;
    this.#resident.clear();
    this.#weight = 0;
    if (this.#residentRows === Infinity) return;
    this.#residentRows = Infinity;
    this.#budget = this.#run.workBytes;
    this.#tail = [];
    this.#tailRow = 0;
    this.#chunks = [];
    this.#loaded = undefined;
  }

  push(value: Value): void {
    if (this.size < this.#residentRows) this.#resident.push(value);
    else this.#tail.push(value);
    this.#weight += weigh(value);
  }

  endRow(): void {
    if (this.size++ < this.#residentRows) this.#resident.endRow();
    if (this.#weight > this.#budget || this.size - CHUNK_ROWS >= Math.max(this.#residentRows, this.#tailRow))
      this.#spill();
  }

  #spill(): void {
    if (this.#residentRows === Infinity) this.#residentRows = this.size;
    else this.#chunks.push({ chunk: this.#run.scratch.write(this.#tail, this.#width), firstRow: this.#tailRow });
    [this.#tail, this.#tailRow, this.#weight, this.#budget] = [[], this.size, 0, CHUNK_WEIGHT];
  }

  load(row: number): void {
    if (row >= this.#residentRows) {
      this.#loadSpilled(row);
      return;
    }
    this.values = this.#resident.pageOf(row);
    this.offset = this.#resident.offsetOf(row);
  }

  #loadSpilled(row: number): void {
    if (row >= this.#tailRow) {
      [this.values, this.offset] = [this.#tail, (row - this.#tailRow) * this.#width];
      return;
    }
    let loaded = this.#loaded;
    if (loaded === undefined || row < loaded.firstRow || row >= loaded.firstRow + loaded.block.size) {
      let [low, high] = [0, this.#chunks.length - 1];
      while (low < high) {
        const middle = (low + high + 1) >> 1;
        if (this.#chunks[middle].firstRow <= row) low = middle;
        else high = middle - 1;
      }
      loaded = { block: this.#run.scratch.read(this.#chunks[low].chunk), firstRow: this.#chunks[low].firstRow };
      this.#loaded = loaded;
    }
    [this.values, this.offset] = [rowOfChunk(loaded.block, row - loaded.firstRow), 0];
  }
}
