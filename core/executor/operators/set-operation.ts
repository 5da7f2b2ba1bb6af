import type { Collation } from '../../values/collation.js';
import type { Value } from '../../values/value.js';
import { isSameKey } from './distinct-set.js';
import type { RowCursor } from './scratch.js';

/**
 * UNION, INTERSECT or EXCEPT over the sorted rows of all the inputs, each of which ends with the number of its input.
 * Of equal rows it shows the one that SQLite does: the first of the last input for UNION, and else the first of all.
 */
export class SetOperation implements RowCursor {
  values: readonly Value[] = [];
  readonly offset = 0;
  readonly #rows: RowCursor;
  readonly #operator: 'union' | 'intersect' | 'except';
  readonly #collations: readonly Collation[];
  #hasRow: boolean;

  constructor(sorted: RowCursor, operator: 'union' | 'intersect' | 'except', collations: readonly Collation[]) {
    this.#rows = sorted;
    this.#operator = operator;
    this.#collations = collations;
    this.#hasRow = sorted.next();
  }

  next(): boolean {
    const rows = this.#rows;
    const width = this.#collations.length;
    while (this.#hasRow) {
      const first = rows.values.slice(rows.offset, rows.offset + width + 1);
      let last = first;
      for (this.#hasRow = rows.next(); this.#hasRow; this.#hasRow = rows.next()) {
        if (!isSameKey(rows.values, rows.offset, first, this.#collations)) break;
        if (rows.values[rows.offset + width] !== last[width])
          last = rows.values.slice(rows.offset, rows.offset + width + 1);
      }
      this.values = this.#operator === 'union' ? last : first;
      if (this.#operator === 'union' || (first[width] === 0 && (last !== first) === (this.#operator === 'intersect')))
        return true;
    }
    return false;
  }
}
