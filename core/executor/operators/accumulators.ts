import { type Accumulator, type JsonArgument, JsonText } from '../../functions/definition.js';
import type { AggregateCall } from '../../planner/plan.js';
import { BINARY } from '../../values/collation.js';
import { compareBy, type Ordering } from '../../values/order.js';
import type { Value } from '../../values/value.js';
import type { Run } from '../run.js';
import { DistinctSet } from './distinct-set.js';

/** Whether the call picks the row that a query's other columns come from. */
export function choosesRow({ definition, site }: AggregateCall): boolean {
  return (definition.name === 'min' || definition.name === 'max') && 'choseLastRow' in definition.create(site)();
}

/**
 * What starts each group of one run of an aggregate call, with its DISTINCT and ORDER BY.
 * A step takes the call's arguments, and then the terms of its ORDER BY.
 */
export function accumulatorsFor(call: AggregateCall): (run: Run) => () => Accumulator {
  const start: () => Accumulator = call.definition.create(call.site);
  if (choosesRow(call)) return () => start;
  const ordered = call.orderBy.length === 0 ? start : () => new Ordered(start(), call.args.length, call.orderBy);
  if (!call.isDistinct) return () => ordered;
  return (run) => {
    // One set serves all the groups, so that it can spill as a whole.
    const seen = new DistinctSet(run, [BINARY, call.site.collation]);
    let groups = 0;
    return () => new Distinct(ordered(), seen, groups++);
  };
}

const pair: Value[] = [null, null];

class Distinct implements Accumulator {
  readonly #inner: Accumulator<JsonArgument>;
  readonly #seen: DistinctSet;
  readonly #group: number;

  constructor(inner: Accumulator, seen: DistinctSet, group: number) {
    this.#inner = inner;
    this.#seen = seen;
    this.#group = group;
  }

  step(value: JsonArgument, ...terms: Value[]): void {
    pair[0] = this.#group;
    pair[1] = value instanceof JsonText ? value.text : value;
    if (this.#seen.add(pair)) this.#inner.step(value, ...terms);
  }

  result(): Value {
    return this.#inner.result();
  }
}

class Ordered implements Accumulator {
  readonly #inner: Accumulator;
  readonly #argumentCount: number;
  readonly #orderings: readonly Ordering[];
  readonly #rows: Value[][] = [];

  constructor(inner: Accumulator, argumentCount: number, orderings: readonly Ordering[]) {
    this.#inner = inner;
    this.#argumentCount = argumentCount;
    this.#orderings = orderings;
  }

  step(...row: Value[]): void {
    this.#rows.push(row);
  }

  result(): Value {
    const count = this.#argumentCount;
    this.#rows.sort((a, b) => {
      let order = 0;
      for (let term = 0; order === 0 && term < this.#orderings.length; term++) {
        order = compareBy(this.#orderings[term], a[count + term], b[count + term]);
      }
      return order;
    });
    for (const row of this.#rows.splice(0)) this.#inner.step(...row.slice(0, count));
    return this.#inner.result();
  }
}
