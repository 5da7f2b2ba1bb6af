import { inspect } from 'node:util';
import { SheafError } from '../values/error.js';

/**
 * A lazy sequence. Nothing is read until it is iterated, and each iteration reads a snapshot of its own, so the
 * collection may be changed meanwhile.
 *
 * @example
 * users.all().filter(({ value }) => value.age >= 18).map(({ key }) => key).limit(10).toArray();
 */
export class Range<Item> implements Iterable<Item> {
  readonly #open: () => Iterable<Item>;

  /** @internal */
  constructor(open: () => Iterable<Item>) {
    this.#open = open;
  }

  [Symbol.iterator](): Iterator<Item> {
    return this.#open()[Symbol.iterator]();
  }

  #through<Next>(stage: (items: Iterable<Item>) => Iterable<Next>): Range<Next> {
    return new Range(() => stage(this));
  }

  filter(isWanted: (item: Item) => unknown): Range<Item> {
    return this.#through(function* (items) {
      for (const item of items) if (isWanted(item)) yield item;
    });
  }

  map<Next>(convert: (item: Item) => Next): Range<Next> {
    return this.#through(function* (items) {
      for (const item of items) yield convert(item);
    });
  }

  skip(count: number): Range<Item> {
    checkCount('skip', count);
    return this.#through(function* (items) {
      let seen = 0;
      for (const item of items) if (++seen > count) yield item;
    });
  }

  limit(count: number): Range<Item> {
    checkCount('limit', count);
    return this.#through(function* (items) {
      if (count === 0) return;
      let taken = 0;
      for (const item of items) {
        yield item;
        if (++taken === count) return;
      }
    });
  }

  /** Drops each item that equals an earlier one, or whose `by` does. Dates, arrays and objects compare by content. */
  unique(by: (item: Item) => unknown = (item) => item): Range<Item> {
    return this.#through(function* (items) {
      const seen = new Set<string>();
      for (const item of items) if (seen.size < seen.add(contentOf(by(item))).size) yield item;
    });
  }

  first(): Item | undefined {
    const [first] = this;
    return first;
  }

  count(): number {
    let count = 0;
    for (const _ of this) count++;
    return count;
  }

  toArray(): Item[] {
    return [...this];
  }
}

export function checkCount(method: string, count: number): void {
  if (count >= 0 && (Number.isInteger(count) || count === Infinity)) return;
  throw new SheafError(`${method} needs a whole number from 0 up, not ${String(count)}`, 'SQLITE_MISUSE');
}

/** Without `customInspect`, a Buffer shows all its bytes. */
const IN_FULL = { depth: null, maxArrayLength: null, maxStringLength: null, sorted: true, customInspect: false };

export function contentOf(value: unknown): string {
  return inspect(value, IN_FULL);
}
