import type { Value } from '../../values/value.js';
import type { Run } from '../run.js';
import { HashIndex } from './hash-index.js';
import { RowStore } from './row-store.js';

/** The stored side of a hash join. */
export class HashTable {
  readonly rows: RowStore;
  readonly index = new HashIndex();

  /** @param builtFor the values of the outer rows that its contents depend on */
  constructor(
    run: Run,
    width: number,
    readonly builtFor: readonly Value[],
  ) {
    this.rows = new RowStore(run, width);
  }

  isBuiltFor(outer: readonly Value[]): boolean {
    return outer.every((value, index) => value === this.builtFor[index]);
  }

  emptied(): this {
    this.rows.clear();
    this.index.size = 0;
    return this;
  }

  /** Ends the row whose values have been pushed to `rows`. */
  add(hash: number): void {
    this.rows.endRow();
    this.index.append(hash);
  }
}
