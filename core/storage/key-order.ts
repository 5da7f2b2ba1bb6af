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

  /** Negative when the row comes before the key, going by the first `length` columns. */
  compare(block: Block, row: number, key: Key, length: number): number {
    const { abbreviations } = block;
    const order =
      abbreviations === undefined || length === 0 ? 0 : abbreviations.at(row) - abbreviations.codeOf(key[0]);
    return order !== 0 ? order : this.#compareCells(block, row, key, length);
  }

  #compareCells(block: Block, row: number, key: Key, length: number): number {
    for (let column = 0; column < length; column++) {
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
          typeof cell === 'number' && cell !== first
            ? cell < first
            : this.#compareCells(block, middle, key, length) < limit;
        if (isBefore) low = middle + 1;
        else high = middle;
      }
      return low;
    }
    if (length > 0) {
      if (block.abbreviations === undefined) block.noteSearch(this.orderings[0]);
      const { abbreviations } = block;
      if (abbreviations !== undefined) {
        const code = abbreviations.codeOf(first);
        low = abbreviations.search(code, low, high);
        if (low === high || abbreviations.at(low) !== code) return low;
        const isAlone = low + 1 === high || abbreviations.at(low + 1) !== code;
        high = isAlone ? low + 1 : abbreviations.search(code + 1, low, high);
      }
    }
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#compareCells(block, middle, key, length) < limit) low = middle + 1;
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
