import type { Value } from './value.js';
import { newVector } from './vector.js';

const PAGE_BITS = 9;
const PAGE_ROWS = 1 << PAGE_BITS;

/**
 * Rows of one width, by number. They lie one after another in pages, because one array that grows to hold millions goes
 * through three times its size in fresh memory, and that costs more than all that is done with the rows.
 */
export class RowPages {
  size = 0;
  /** Counting them makes `gather` look at each value's type, and so brings texts and reals into the cache too. */
  textsGathered = 0;
  #last: Value[] = newVector(0);
  #filled = 0;
  readonly #pages: Value[][] = [this.#last];

  constructor(readonly width: number) {}

  clear(): void {
    this.size = 0;
    this.#filled = 0;
    this.#last = this.#pages[0];
    if (this.#pages.length > 1) this.#pages.length = 1;
  }

  push(value: Value): void {
    this.#last[this.#filled++] = value;
  }

  endRow(): void {
    if ((++this.size & (PAGE_ROWS - 1)) !== 0) return;
    this.#last = newVector(PAGE_ROWS * this.width);
    this.#filled = 0;
    this.#pages.push(this.#last);
  }

  pageOf(row: number): Value[] {
    return this.#pages[row >> PAGE_BITS];
  }

  /** Where the row starts in its page. */
  offsetOf(row: number): number {
    return (row & (PAGE_ROWS - 1)) * this.width;
  }

  cell(row: number, column: number): Value {
    return this.pageOf(row)[this.offsetOf(row) + column];
  }

  /** The rows that a stretch of `order` names, in a new array. In a loop this tight, the processor waits for many at once. */
  gather(order: Uint32Array, start: number, end: number): Value[] {
    const { width } = this;
    const rows = newVector((end - start) * width);
    for (let i = start, at = 0; i < end; i++) {
      const [page, offset] = [this.pageOf(order[i]), this.offsetOf(order[i])];
      for (let column = 0; column < width; column++) rows[at++] = page[offset + column];
    }
    for (let i = 0; i < rows.length; i++) if (typeof rows[i] === 'string') this.textsGathered++;
    return rows;
  }
}
