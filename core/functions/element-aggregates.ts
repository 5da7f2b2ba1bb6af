import { elementsOf } from '../values/path.js';
import type { Value } from '../values/value.js';
import type { Accumulator, AggregateFunction } from './definition.js';

/** Gives each element of its first argument to another accumulator, as if each were a row. */
class OverElements implements Accumulator {
  readonly #inner: Accumulator;

  constructor(inner: Accumulator) {
    this.#inner = inner;
  }

  step(array: Value, ...rest: Value[]): void {
    for (const element of elementsOf(array)) this.#inner.step(element, ...rest);
  }

  result(): Value {
    return this.#inner.result();
  }
}

const known = new WeakMap<AggregateFunction, AggregateFunction>();

/** The aggregate over the elements of a `[*]` path, so that `sum(items[*].qty)` adds every quantity of every row. */
export function overElements(definition: AggregateFunction): AggregateFunction {
  const wrapped: AggregateFunction = known.get(definition) ?? {
    ...definition,
    create(site) {
      const start: () => Accumulator = definition.create({ ...site, moving: false });
      return () => new OverElements(start());
    },
  };
  known.set(definition, wrapped);
  return wrapped;
}
