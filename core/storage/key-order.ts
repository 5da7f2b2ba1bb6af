import type { Collation } from '../values/collation.js';
import { BINARY } from '../values/collation.js';
import { compare, type Ordering } from '../values/order.js';
import type { Value } from '../values/value.js';
import { Abbreviations, STRIDE } from './abbreviations.js';
import type { Block } from './block.js';

/** The leading columns of a row, or fewer of them to name all the rows that start so. Anything after them is ignored. */
export type Key = readonly Value[];

/** A block of this many rows is worth abbreviating after this many searches. */
const FEW_ROWS = 16;
const COLD_SEARCHES = 32;

/** How the rows of a tree are ordered: by their leading columns, which are unique together. */
export class KeyOrder {
  readonly width: number;
  /** Whether the key is one column, ascending, as a rowid is. */
  readonly isPlain: boolean;

  constructor(readonly orderings: readonly Ordering[]) {
    this.width = orderings.length;
    this.isPlain = orderings.length === 1 && !orderings[0].descending;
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
      const ordering = this.orderings[column];
      const order = compareCell(block, column, row, key[column], ordering.collation);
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
    const vector =
      block.vectors[0] ??
      (typeof first === 'number' && block.level > 0 && block.epoch === 0 ? block.vector(0) : undefined);
    if (typeof first === 'number' && vector !== undefined && length > 0 && !this.orderings[0].descending) {
      low = searchNumbers(vector, first, low, high);
      const next = vector[low];
      if (low === high || (typeof next === 'number' && (next !== first || (length === 1 && !after)))) return low;
      return this.#gallop(block, key, length, limit, low, high);
    }
    if (block.abbreviations === undefined && length > 0 && ++block.searches === COLD_SEARCHES) this.#abbreviate(block);
    const { abbreviations } = block;
    if (abbreviations !== undefined && length > 0) {
      const code = abbreviations.codeOf(first);
      low = abbreviations.search(code, low, high);
      if (low === high || abbreviations.at(low) !== code) return low;
      // The halves of a split keep the scale of the whole, which tells ever fewer of their rows apart.
      const isTied = low + 1 < high && abbreviations.at(low + 1) === code;
      if (isTied && ++block.searches === COLD_SEARCHES) this.#abbreviate(block);
      return this.#gallop(block, key, length, limit, low, high);
    }
    return this.#bisect(block, key, length, limit, low, high);
  }

  #abbreviate(block: Block): void {
    if (block.size < FEW_ROWS) {
      block.searches = 0;
      return;
    }
    const before = block.abbreviations?.bytes ?? 0;
    block.abbreviations = Abbreviations.of(block.cells(0), block.level === 0 ? 0 : 1, this.orderings[0]);
    block.charge((block.abbreviations?.bytes ?? 0) - before);
  }

  /** The first row from `low` up to `high` that compares with the key as `limit` or more. */
  #bisect(block: Block, key: Key, length: number, limit: number, low: number, high: number): number {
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

  /**
   * Like `search` in a whole leaf, for a row that may lie at `hint` or soon after. An insert into a unique index looks for its
   * place twice, and a pass in key order looks for one row soon after another.
   */
  searchFrom(leaf: Block, key: Key, width: number, hint: number): number {
    const isPastHint = hint > 0 && hint <= leaf.size && this.compare(leaf, hint - 1, key, width) < 0;
    if (isPastHint && (hint === leaf.size || this.compare(leaf, hint, key, width) >= 0)) return hint;
    return this.search(leaf, key, width, false, isPastHint ? hint + 1 : 0, leaf.size);
  }

  /** Like `#bisect`, for a row that is likely to be near `low`. */
  #gallop(block: Block, key: Key, length: number, limit: number, low: number, high: number): number {
    for (let step = 1; low < high; step *= 4) {
      const probe = Math.min(low + step, high) - 1;
      if (this.compare(block, probe, key, length) >= limit) return this.#bisect(block, key, length, limit, low, probe);
      low = probe + 1;
    }
    return low;
  }

  /** Where a whole key is in a leaf, or the complement of where it would go. `hint` is a likely row, or zero. */
  locate(leaf: Block, key: Key, hint: number): number {
    const first = key[0];
    if (this.isPlain && typeof first === 'number' && leaf.firstOfSequence !== undefined) {
      // Row ids mostly run without gaps.
      const distance = first - leaf.firstOfSequence;
      if (distance >= leaf.size) return ~leaf.size;
      if (distance >= 0 && Number.isInteger(first)) return distance | 0;
    }
    const row = this.searchFrom(leaf, key, this.width, hint);
    return row < leaf.size && this.compare(leaf, row, key, this.width) === 0 ? row : ~row;
  }
}

function compareCell(block: Block, column: number, row: number, wanted: Value, collation: Collation): number {
  const order = typeof wanted === 'string' && collation === BINARY ? block.compareText(column, row, wanted) : undefined;
  if (order !== undefined) return order;
  const cell = block.cell(column, row);
  if (typeof cell === 'number' && typeof wanted === 'number') return cell < wanted ? -1 : cell > wanted ? 1 : 0;
  return cell === wanted ? 0 : compare(cell, wanted, collation);
}

/** The first row whose cell is no number below `wanted`. It starts where that would be if the numbers were evenly spread. */
function searchNumbers(vector: readonly Value[], wanted: number, low: number, high: number): number {
  const least = vector[low];
  const greatest = vector[high - 1];
  let row = low;
  if (high - low > 8 && typeof least === 'number' && typeof greatest === 'number' && least < wanted) {
    if (greatest < wanted) return high;
    const guess = low + ((((wanted - least) / (greatest - least)) * (high - 1 - low)) | 0);
    if (isLess(vector[guess], wanted)) row = guess + 1;
    else if (isLess(vector[Math.max(low, guess - 4)], wanted)) row = Math.max(low, guess - 4) + 1;
  }
  for (let steps = 0; steps < 4; steps++, row++) if (row >= high || !isLess(vector[row], wanted)) return row;
  while (row + STRIDE < high && isLess(vector[row + STRIDE], wanted)) row += STRIDE;
  while (row < high && isLess(vector[row], wanted)) row++;
  return row;
}

function isLess(cell: Value, number: number): boolean {
  return typeof cell === 'number' && cell < number;
}
