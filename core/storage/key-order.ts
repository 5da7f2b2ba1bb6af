import { compare, type Ordering } from '../values/order.js';
import type { Value } from '../values/value.js';
import type { Block } from './block.js';

/** The leading columns of a row, or fewer of them to name all the rows that start so. Anything after them is ignored. */
export type Key = readonly Value[];

/** How the rows of a tree are ordered: by their leading columns, which are unique together. */
export class KeyOrder {
  readonly width: number;

  constructor(readonly orderings: readonly Ordering[]) {
    this.width = orderings.length;
  }

  /** Negative when the row comes before the key, going by the columns from `from` up to `length`. */
  compare(block: Block, row: number, key: Key, length: number, from = 0): number {
    for (let column = from; column < length; column++) {
      const { collation, descending } = this.orderings[column];
      const order = compare(block.cell(column, row), key[column], collation);
      if (order !== 0) return descending ? -order : order;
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

  /** Where a whole key is in a leaf, or the complement of where it would go. */
  locate(leaf: Block, key: Key): number {
    const first = key[0];
    if (this.width === 1 && typeof first === 'number' && leaf.size > 0) {
      // Row ids mostly run without gaps, so the distance from the first is a good guess.
      const least = leaf.cell(0, 0);
      const guess = typeof least === 'number' ? first - least : -1;
      if (guess >= 0 && guess < leaf.size && leaf.cell(0, guess | 0) === first) return guess | 0;
    }
    const row = this.search(leaf, key, this.width, false, 0, leaf.size);
    return row < leaf.size && this.compare(leaf, row, key, this.width) === 0 ? row : ~row;
  }
}
