import { BINARY } from '../values/collation.js';
import { compare, compareText, type Ordering } from '../values/order.js';
import type { Value } from '../values/value.js';
import type { Block } from './block.js';

/** The leading columns of a row, or fewer of them to name all the rows that start so. Anything after them is ignored. */
export type Key = readonly Value[];

/** How the rows of a tree are ordered: by their leading columns, which are unique together. */
export class KeyOrder {
  readonly width: number;
  /** Whether the first column ascends by code point, which a search can settle without the general comparison. */
  readonly #isPlain: boolean;

  constructor(readonly orderings: readonly Ordering[]) {
    this.width = orderings.length;
    this.#isPlain = orderings[0]?.collation === BINARY && !orderings[0].descending;
  }

  /** Negative when the row comes before the key, going by the columns from `from` up to `length`. */
  compare(block: Block, row: number, key: Key, length: number, from = 0): number {
    for (let column = from; column < length; column++) {
      const cell = block.cell(column, row);
      const wanted = key[column];
      const ordering = this.orderings[column];
      const order =
        typeof cell === 'number' && typeof wanted === 'number'
          ? cell < wanted
            ? -1
            : cell > wanted
              ? 1
              : 0
          : compare(cell, wanted, ordering.collation);
      if (order !== 0) return ordering.descending ? 0 - order : order;
    }
    return 0;
  }

  /**
   * The first row from `low` up to `high` that is not before the key, or `high` if there is none.
   * With `after`, rows that equal the key count as before it.
   */
  search(block: Block, key: Key, length: number, after: boolean, low: number, high: number): number {
    const limit = after ? 1 : 0;
    const first = key[0];
    const vector = block.vectors[0];
    if (typeof first === 'number' && vector !== undefined && length > 0 && !this.orderings[0].descending) {
      while (low < high) {
        const middle = (low + high) >> 1;
        const cell = vector[middle];
        const isBefore =
          typeof cell === 'number' && cell !== first ? cell < first : this.compare(block, middle, key, length) < limit;
        if (isBefore) low = middle + 1;
        else high = middle;
      }
      return low;
    }
    if (typeof first === 'string' && vector !== undefined && length > 0 && this.#isPlain) {
      while (low < high) {
        const middle = (low + high) >> 1;
        const cell = vector[middle];
        const order = typeof cell === 'string' ? compareText(cell, first) : 0;
        if (order < 0 || (order === 0 && this.compare(block, middle, key, length) < limit)) low = middle + 1;
        else high = middle;
      }
      return low;
    }
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.compare(block, middle, key, length) < limit) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The child of a branch in which `search` would end, or the one before it. */
  childFor(branch: Block, key: Key, length: number, after: boolean): number {
    return this.search(branch, key, length, after, 1, branch.size) - 1;
  }

  /** Where a whole key is in a leaf, or the complement of where it would go. `hint` is a likely row, or zero. */
  locate(leaf: Block, key: Key, hint: number): number {
    const first = key[0];
    if (this.width === 1 && typeof first === 'number' && leaf.size > 0) {
      // Row ids mostly run without gaps, so the distance from the first is a good guess.
      const least = leaf.cell(0, 0);
      const guess = typeof least === 'number' ? first - least : -1;
      if (guess >= 0 && guess < leaf.size && leaf.cell(0, guess | 0) === first) return guess | 0;
    }
    // An insert into a unique index looks for its place twice, and a pass in key order for one row after another.
    for (let row = hint; row <= hint + 1 && row < leaf.size && hint > 0; row++) {
      const order = this.compare(leaf, row, key, this.width);
      if (order === 0) return row;
      if (order < 0 && row === leaf.size - 1) return ~leaf.size;
      if (order < 0) continue;
      if (row > hint || this.compare(leaf, row - 1, key, this.width) < 0) return ~row;
      break;
    }
    const row = this.search(leaf, key, this.width, false, 0, leaf.size);
    return row < leaf.size && this.compare(leaf, row, key, this.width) === 0 ? row : ~row;
  }
}
