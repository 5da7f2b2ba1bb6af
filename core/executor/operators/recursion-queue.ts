import type { Recursive } from '../../planner/plan.js';
import { compareBy } from '../../values/order.js';
import { readPath } from '../../values/path.js';
import type { Value } from '../../values/value.js';
import { weigh } from '../../values/value.js';
import type { Run } from '../run.js';
import { DistinctSet } from './distinct-set.js';
import { Heap } from './heap.js';
import { RowStore } from './row-store.js';
import type { RowCursor } from './scratch.js';

/** After this many rows, a queue that has run dry starts a new store, so that a long recursion holds little. */
const ROWS_PER_STORE = 1024;

/** The rows that a recursive query has yet to work on: the oldest first, or the least by its ORDER BY. */
export class RecursionQueue implements RowCursor {
  values: readonly Value[] = [];
  offset = 0;
  readonly #run: Run;
  readonly #width: number;
  readonly #seen: DistinctSet | undefined;
  readonly #heap: Heap<{ readonly row: readonly Value[]; readonly arrival: number }> | undefined;
  #rows: RowStore;
  #position = 0;

  constructor(run: Run, { columns, distinctBy, orderBy }: Recursive) {
    this.#run = run;
    this.#width = columns.length;
    this.#rows = new RowStore(run, columns.length);
    this.#seen = distinctBy && new DistinctSet(run, distinctBy);
    if (orderBy.length === 0) return;
    this.#heap = new Heap((a, b) => {
      for (const term of orderBy) {
        const { position, path } = term;
        const order = compareBy(term, readPath(a.row[position], path), readPath(b.row[position], path));
        if (order !== 0) return order < 0;
      }
      return a.arrival < b.arrival;
    });
  }

  add(row: readonly Value[]): void {
    if (this.#seen?.add(row) === false) return;
    if (this.#heap !== undefined) {
      this.#run.meter?.hold(weigh(row));
      this.#heap.push({ row, arrival: this.#position++ });
      return;
    }
    for (let i = 0; i < row.length; i++) this.#rows.push(row[i]);
    this.#rows.endRow();
  }

  next(): boolean {
    if (this.#heap !== undefined) {
      const least = this.#heap.pop();
      this.values = least?.row ?? [];
      if (least !== undefined) this.#run.meter?.hold(-weigh(least.row));
      return least !== undefined;
    }
    const rows = this.#rows;
    if (this.#position === rows.size) return false;
    rows.load(this.#position++);
    this.values = rows.values;
    this.offset = rows.offset;
    if (this.#position === rows.size && rows.size >= ROWS_PER_STORE)
      [this.#rows, this.#position] = [new RowStore(this.#run, this.#width), 0];
    return true;
  }
}
