import type { Accumulator } from '../../functions/definition.js';
import type { Collation } from '../../values/collation.js';
import type { Ordering } from '../../values/order.js';
import { type Value, weigh } from '../../values/value.js';
import type { Pausable, Run } from '../run.js';
import { hashKey, isSameKey } from './distinct-set.js';
import { HashIndex } from './hash-index.js';
import type { RowCursor } from './scratch.js';
import { Sorter } from './sorter.js';

export interface GroupingLayout {
  readonly orderings: readonly Ordering[];
  /** How many other values each group keeps from one of its rows. */
  readonly carried: number;
  readonly calls: readonly { readonly start: (run: Run) => () => Accumulator; readonly argumentCount: number }[];
  /** The call whose choice of row the carried values follow, or -1. */
  readonly chooser: number;
}

/** What an accumulator and its place in the table take, roughly. */
const ACCUMULATOR_WEIGHT = 72;

/**
 * GROUP BY, in a hash table. Once that has used its budget, the rows of any further groups are set aside in a sort, and
 * aggregated as they come out of it. The rows that it gives are a group's key, carried values and results.
 */
export class Grouping implements RowCursor {
  /** Where the caller puts a row's key before `find`. */
  readonly key: Value[];
  /** For each group, its key and carried values. */
  readonly groups: Value[] = [];
  /** For each group, an accumulator for each call. */
  readonly accumulators: Accumulator[] = [];
  /** Whether `find` has just made the group, so that the caller must `carry` its values. */
  isNew = false;
  values: readonly Value[] = [];
  offset = 0;
  readonly #run: Run;
  readonly #layout: GroupingLayout;
  readonly #collations: readonly Collation[];
  readonly #starts: readonly (() => Accumulator)[];
  readonly #width: number;
  readonly #index = new HashIndex();
  #room: number;
  /** The group of the row before. */
  #last = -1;
  #sorter: Sorter | undefined;
  /** The place in a sorted row that says whether it is a finished group, if any rows were set aside. */
  #flag = -1;
  #hasRow = false;

  constructor(run: Run, layout: GroupingLayout) {
    this.#run = run;
    this.#layout = layout;
    this.#collations = layout.orderings.map(({ collation }) => collation);
    this.#starts = layout.calls.map(({ start }) => start(run));
    this.#width = layout.orderings.length + layout.carried;
    this.#room = run.workBytes;
    this.key = layout.orderings.map(() => null);
  }

  /** The number of the group with the key, or -1 if it is new and there is no room: then the caller must `setAside` the row. */
  find(): number {
    if (this.#isLastKey()) return this.#last;
    this.#last = this.#search();
    return this.#last;
  }

  /** Rows often come group by group. */
  #isLastKey(): boolean {
    const { key, groups } = this;
    if (this.#last < 0) return false;
    for (let i = 0, at = this.#last * this.#width; i < key.length; i++) if (groups[at + i] !== key[i]) return false;
    return true;
  }

  #search(): number {
    const hash = hashKey(this.key, this.#collations);
    for (let group = this.#index.first(hash); group >= 0; group = this.#index.next(group)) {
      if (isSameKey(this.groups, group * this.#width, this.key, this.#collations)) return group;
    }
    return this.#room > 0 ? this.#create(hash) : -1;
  }

  #create(hash: number): number {
    for (const value of this.key) this.carry(value);
    for (const start of this.#starts) this.accumulators.push(start());
    this.#room -= ACCUMULATOR_WEIGHT * this.#starts.length;
    this.#index.insert(hash);
    this.isNew = true;
    return this.#index.size - 1;
  }

  carry(value: Value): void {
    this.groups.push(value);
    this.#room -= weigh(value);
  }

  /** The row has the key, the carried values, and for each call whether the row passes its filter and then its arguments. */
  setAside(row: Value[]): boolean {
    if (this.#sorter === undefined) {
      this.#flag = row.length;
      this.#sorter = new Sorter(this.#run, this.#layout.orderings, row.length + 1);
    }
    row.push(false);
    return this.#sorter.add(row);
  }

  *makeRoom(): Pausable {
    if (this.#sorter !== undefined) yield* this.#sorter.makeRoom();
  }

  *finish(): Pausable {
    const width = this.#width;
    const callCount = this.#starts.length;
    this.#sorter ??= new Sorter(this.#run, this.#layout.orderings, width + callCount);
    const row = new Array<Value>(Math.max(width + callCount, this.#flag + 1)).fill(true);
    for (let group = 0; group < this.#index.size; group++) {
      for (let i = 0; i < width; i++) row[i] = this.groups[group * width + i];
      for (let i = 0; i < callCount; i++) row[width + i] = this.accumulators[group * callCount + i].result();
      if (this.#sorter.add(row)) yield* this.#sorter.makeRoom();
      if (this.#run.spend(1)) yield;
    }
    this.groups.length = 0;
    this.accumulators.length = 0;
    yield* this.#sorter.sort();
    this.#hasRow = this.#sorter.next();
  }

  next(): boolean {
    const sorter = this.#sorter;
    if (sorter === undefined || !this.#hasRow) return false;
    if (this.#flag >= 0 && sorter.values[sorter.offset + this.#flag] === false) {
      [this.values, this.offset] = [this.#aggregateSetAside(sorter), 0];
      return true;
    }
    this.values = sorter.values;
    this.offset = sorter.offset;
    this.#hasRow = sorter.next();
    return true;
  }

  #aggregateSetAside(sorter: Sorter): Value[] {
    const { calls, chooser } = this.#layout;
    const accumulators = this.#starts.map((start) => start());
    let group = sorter.values.slice(sorter.offset, sorter.offset + this.#width);
    do {
      const { values, offset } = sorter;
      let at = offset + this.#width;
      for (const [index, { argumentCount }] of calls.entries()) {
        if (values[at]) accumulators[index].step(...values.slice(at + 1, at + 1 + argumentCount));
        if (values[at] && index === chooser && accumulators[index].choseLastRow)
          group = values.slice(offset, offset + this.#width);
        at += 1 + argumentCount;
      }
      this.#hasRow = sorter.next();
    } while (this.#hasRow && isSameKey(sorter.values, sorter.offset, group, this.#collations));
    return [...group, ...accumulators.map((accumulator) => accumulator.result())];
  }
}
