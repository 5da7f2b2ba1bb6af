import type { Seek, SeekTerm } from '../../planner/plan.js';
import { Block } from '../../storage/block.js';
import { Cursor } from '../../storage/cursor.js';
import { EMPTY_LEAF, type Tree } from '../../storage/tree.js';
import { equal } from '../../values/comparison.js';
import { compare, compareBy } from '../../values/order.js';
import { Timestamp } from '../../values/timestamp.js';
import { isArray, isNumeric, type Value } from '../../values/value.js';
import { aroundInstant, type Interval, inexactInstant, instantsBetween, intervalsFor } from './intervals.js';

/** Walks the parts of a tree that a seek names, in the tree's order or against it. It is read as a `Cursor` is. */
export class Seeker {
  leaf: Block = EMPTY_LEAF;
  start = 0;
  end = 0;
  /** Whether it is walking the entries with one exact prefix, among which no row appears twice. */
  isOnePrefix = false;
  readonly #tree: Tree;
  readonly #seek: Seek;
  readonly #cursor: Cursor;
  readonly #hasLists: boolean;
  /** Opens the cursor on each range in turn. A seek with one range has none. */
  #ranges: Iterator<void> | undefined;
  #isWalking = false;
  #merged: Block | undefined;

  constructor(tree: Tree, seek: Seek) {
    this.#tree = tree;
    this.#seek = seek;
    this.#cursor = new Cursor(tree, seek.isReversed);
    this.#hasLists = seek.prefix.some(({ kind }) => kind === 'in');
  }

  /** `prefix` has a value for each term of the seek's prefix, or an array of them for IN. `last` has the last term's arguments. */
  open(prefix: readonly Value[], last?: readonly Value[]): this {
    const seek = this.#seek;
    let isPlain = !this.#hasLists;
    this.#ranges = undefined;
    this.#isWalking = false;
    this.#merged = undefined;
    for (let position = 0; position < prefix.length; position++) {
      const term = seek.prefix[position];
      if (prefix[position] === null && term.kind !== 'is') return this;
      if (this.#hasOtherForms(prefix[position], position)) isPlain = false;
    }
    this.isOnePrefix = isPlain && last === undefined;
    const intervals = last && seek.last && this.#intervals(seek.last, last, prefix.length);
    if (isPlain && (intervals === undefined || intervals.length === 1)) {
      this.#openCursor(prefix, intervals?.[0]);
      return this;
    }
    this.#ranges = this.#eachRange([], prefix, intervals && this.#inWalkingOrder(intervals, prefix.length));
    if (
      seek.orderedBy?.length &&
      seek.prefix.some(({ kind }, position) => kind !== 'in' && !seek.orderedBy?.includes(position))
    ) {
      this.#mergeSpellings(prefix, seek.orderedBy);
    }
    return this;
  }

  next(): boolean {
    const cursor = this.#cursor;
    while (!(this.#isWalking && cursor.next())) {
      if (this.#merged !== undefined) return this.#nextMerged(this.#merged);
      if (this.#ranges === undefined || this.#ranges.next().done) return false;
    }
    this.leaf = cursor.leaf;
    this.start = cursor.start;
    this.end = cursor.end;
    return true;
  }

  #intervals(term: SeekTerm, bounds: readonly Value[], position: number): Interval[] {
    const mixesForms = bounds.some((bound) => this.#mayMeetOtherForm(bound, term, position));
    return intervalsFor(term, bounds, this.#tree.order.orderings[position].collation, mixesForms);
  }

  /** Whether keys that sort elsewhere can equal the value that is given for a term of the prefix. */
  #hasOtherForms(value: Value, position: number): boolean {
    const term = this.#seek.prefix[position];
    return inexactInstant(value, term.inexact) !== undefined || this.#mayMeetOtherForm(value, term, position);
  }

  /** Whether the value is a number and the key may hold timestamps, or the value is a timestamp and the key may hold numbers. */
  #mayMeetOtherForm(value: Value, { inexact }: SeekTerm, position: number): boolean {
    if (inexact === 'none' || inexact === 'text') return false;
    const isNumber = isNumeric(value);
    if (!isNumber && !(value instanceof Timestamp)) return false;
    if (position > 0) return true;
    // Most keys are all of one type, which the greatest or the least of them shows.
    const isAtEnd = isNumber !== this.#tree.order.orderings[0].descending;
    const leaf = this.#tree.leafAt(isAtEnd ? 1 : 0);
    if (leaf.size === 0) return false;
    const isAmongNumbers = compare(leaf.cell(0, isAtEnd ? leaf.size - 1 : 0), '') < 0;
    return isNumber !== isAmongNumbers;
  }

  #openCursor(prefix: readonly Value[], interval: Interval | undefined): void {
    this.#isWalking = true;
    if (interval === undefined) {
      this.#cursor.open(prefix, false, prefix, false);
      return;
    }
    const low = [...prefix, interval.low];
    const high = interval.high === undefined ? prefix : [...prefix, interval.high];
    const excludesHigh = interval.high !== undefined && interval.excludesHigh;
    if (this.#tree.order.orderings[prefix.length].descending)
      this.#cursor.open(high, excludesHigh, low, interval.excludesLow);
    else this.#cursor.open(low, interval.excludesLow, high, excludesHigh);
  }

  #inWalkingOrder<Item>(ascending: Item[], position: number): Item[] {
    return this.#tree.order.orderings[position].descending === (this.#seek.isReversed ?? false)
      ? ascending
      : ascending.reverse();
  }

  *#eachRange(
    chosen: readonly Value[],
    prefix: readonly Value[],
    intervals: readonly Interval[] | undefined,
  ): Generator<void> {
    if (chosen.length === prefix.length) {
      for (const interval of intervals ?? [undefined]) yield this.#openCursor(chosen, interval);
      return;
    }
    for (const value of this.#choices(chosen, prefix[chosen.length]))
      yield* this.#eachRange([...chosen, value], prefix, intervals);
  }

  /** The distinct keys to look for in the term after `chosen`. */
  #choices(chosen: readonly Value[], given: Value): Value[] {
    const { kind } = this.#seek.prefix[chosen.length];
    const { collation } = this.#tree.order.orderings[chosen.length];
    const values = (kind === 'in' && isArray(given) ? given : [given]).flatMap((value) => this.#formsOf(chosen, value));
    values.sort((a, b) => compare(a, b, collation));
    const distinct = values.filter((value, index) => index === 0 || compare(values[index - 1], value, collation) !== 0);
    return this.#inWalkingOrder(distinct, chosen.length);
  }

  /** The keys that may equal the value, in the term after `chosen`. */
  #formsOf(chosen: readonly Value[], value: Value): Value[] {
    const term = this.#seek.prefix[chosen.length];
    const instant = inexactInstant(value, term.inexact);
    if (typeof value === 'string' && instant !== undefined) return [value, instant];
    const forms = instant === undefined ? [value] : this.#keysEqualTo(chosen, instant, aroundInstant(instant));
    if (!this.#mayMeetOtherForm(value, term, chosen.length)) return forms;
    if (isNumeric(value)) return [value, ...this.#keysEqualTo(chosen, value, instantsBetween(value, value))];
    return value instanceof Timestamp ? [value.milliseconds, ...forms] : forms;
  }

  /** The keys from `low` to `high`, in the term after `chosen`, that equal the instant. */
  #keysEqualTo(chosen: readonly Value[], instant: Value, { low, high }: { low: Value; high: Value }): Value[] {
    const { collation, descending } = this.#tree.order.orderings[chosen.length];
    const [from, to] = descending ? [high, low] : [low, high];
    const found: Value[] = [];
    for (const cursor = new Cursor(this.#tree).open([...chosen, from], false, [...chosen, to]); cursor.next(); ) {
      for (let row = cursor.start; row < cursor.end; row++) {
        const value = cursor.leaf.cell(chosen.length, row);
        if (value !== found.at(-1) && equal(value, instant, collation)) found.push(value);
      }
    }
    return found;
  }

  /** The plan takes a term with one value to be out of the way of its order. Where that value has two spellings, it is not. */
  #mergeSpellings(prefix: readonly Value[], orderedBy: readonly number[]): void {
    if (!prefix.some((value, position) => this.#hasOtherForms(value, position))) return;
    const entries: Value[][] = [];
    while (this.next()) for (let row = this.start; row < this.end; row++) entries.push(this.leaf.row(row));
    const { orderings } = this.#tree.order;
    entries.sort((a, b) => orderedBy.reduce((order, term) => order || compareBy(orderings[term], a[term], b[term]), 0));
    const merged = Block.empty(0, -1);
    for (const entry of entries) merged.insert(merged.size, entry);
    [this.#merged, this.#isWalking] = [merged, false];
  }

  #nextMerged(merged: Block): boolean {
    [this.leaf, this.start, this.end] = [merged, 0, merged.size];
    this.#merged = undefined;
    return merged.size > 0;
  }
}
