import type { Scan } from '../../planner/plan.js';
import type { Block } from '../../storage/block.js';
import { EMPTY_LEAF, type Tree } from '../../storage/tree.js';
import { corrupt } from '../../values/error.js';
import type { Value } from '../../values/value.js';
import type { Run } from '../run.js';
import { DistinctSet } from './distinct-set.js';
import type { Seeker } from './seeker.js';

/** The leaf of the row that an index entry points to. The tree's `row` then says where it is. */
export function fetchRow(table: Tree, key: readonly Value[]): Block {
  if (!table.find(key)) throw corrupt('an index has an entry for a row that its table lacks');
  return table.leaf;
}

/** Gives each row that some seeks find, once: for an OR over several indexes, and for an index on elements. */
export class RowFinder {
  leaf: Block = EMPTY_LEAF;
  row = 0;
  readonly #table: Tree;
  readonly #scan: Scan;
  readonly #seekers: readonly Seeker[];
  readonly #seen: DistinctSet | undefined;
  readonly #key: Value[];
  #current = 0;
  #left = 0;

  /** The seekers are open, one for each of the scan's seeks. */
  constructor(run: Run, scan: Scan, seekers: readonly Seeker[]) {
    const { table } = scan.source;
    this.#table = run.tree(table);
    this.#scan = scan;
    this.#seekers = seekers;
    this.#key = table.key.map(() => null);
    const mayRepeat = seekers.length > 1 || !seekers[0].isOnePrefix;
    this.#seen = mayRepeat
      ? new DistinctSet(
          run,
          table.key.map(({ collation }) => collation),
        )
      : undefined;
  }

  next(): boolean {
    while (this.#current < this.#seekers.length) {
      const seeker = this.#seekers[this.#current];
      if (this.#left === 0) {
        if (seeker.next()) this.#left = seeker.end - seeker.start;
        else this.#current++;
        continue;
      }
      const seek = this.#scan.seeks?.[this.#current];
      const entry = seek?.isReversed ? seeker.start + --this.#left : seeker.end - this.#left--;
      const key = this.#key;
      for (let i = 0; i < key.length; i++) key[i] = seeker.leaf.cell((seek?.index?.terms.length ?? 0) + i, entry);
      if (this.#seen?.add(key) === false) continue;
      this.leaf = fetchRow(this.#table, key);
      this.row = this.#table.row;
      return true;
    }
    return false;
  }
}
