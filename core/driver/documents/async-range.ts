import { checkCount, contentOf } from '../../collections/range.js';

/**
 * A lazy sequence. Nothing is read until it is iterated, and each iteration reads a snapshot of its own, so the
 * collection may be changed meanwhile. The functions that it takes may be asynchronous.
 *
 * @example
 * for await (const { key, value } of users.all().limit(10)) console.log(key, value);
 */
export class AsyncRange<Item> implements AsyncIterable<Item> {
  readonly #open: () => AsyncIterable<Item>;

  /** @internal */
  constructor(open: () => AsyncIterable<Item>) {
    this.#open = open;
  }

  /**
   * Starts a reading. It holds a connection until it ends or is left.
   *
   * @example
   * for await (const key of driver.kv.keys()) console.log(key);
   */
  [Symbol.asyncIterator](): AsyncIterator<Item> {
    return this.#open()[Symbol.asyncIterator]();
  }

  #through<Next>(stage: (items: AsyncIterable<Item>) => AsyncIterable<Next>): AsyncRange<Next> {
    return new AsyncRange(() => stage(this));
  }

  /**
   * The items that pass a test.
   *
   * @example
   * users.all().filter(({ value }) => value.age >= 18);
   */
  filter(isWanted: (item: Item) => unknown): AsyncRange<Item> {
    return this.#through(async function* (items) {
      for await (const item of items) if (await isWanted(item)) yield item;
    });
  }

  /**
   * What `convert` makes of each item.
   *
   * @example
   * users.all().map(({ value }) => value.name);
   */
  map<Next>(convert: (item: Item) => Next | PromiseLike<Next>): AsyncRange<Next> {
    return this.#through<Next>(async function* (items) {
      for await (const item of items) yield convert(item);
    });
  }

  /**
   * All but the first items.
   *
   * @example
   * users.all().skip(20).limit(10);
   */
  skip(count: number): AsyncRange<Item> {
    checkCount('skip', count);
    return this.#through(async function* (items) {
      let seen = 0;
      for await (const item of items) if (++seen > count) yield item;
    });
  }

  /**
   * Only the first items.
   *
   * @example
   * users.all({ reverse: true }).limit(10);
   */
  limit(count: number): AsyncRange<Item> {
    checkCount('limit', count);
    return this.#through(async function* (items) {
      if (count === 0) return;
      let taken = 0;
      for await (const item of items) {
        yield item;
        if (++taken === count) return;
      }
    });
  }

  /**
   * Drops each item that equals an earlier one, or whose `by` does. Dates, arrays and objects compare by content.
   *
   * @example
   * users.all().unique(({ value }) => value.city);
   */
  unique(by: (item: Item) => unknown = (item) => item): AsyncRange<Item> {
    return this.#through(async function* (items) {
      const seen = new Set<string>();
      for await (const item of items) if (seen.size < seen.add(contentOf(await by(item))).size) yield item;
    });
  }

  /**
   * The first item, or `undefined` if there is none.
   *
   * @example
   * const newest = await events.all({ reverse: true }).first();
   */
  async first(): Promise<Item | undefined> {
    for await (const item of this) return item;
    return undefined;
  }

  /**
   * Reads every item, and says how many there were.
   *
   * @example
   * await users.find('age>=18').count();
   */
  async count(): Promise<number> {
    let count = 0;
    for await (const _ of this) count++;
    return count;
  }

  /**
   * Reads every item into an array.
   *
   * @example
   * const adults = await users.find('age>=18').toArray();
   */
  async toArray(): Promise<Item[]> {
    const items: Item[] = [];
    for await (const item of this) items.push(item);
    return items;
  }
}
