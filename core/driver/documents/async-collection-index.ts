import { type Entry, entryOf, type RangeOptions } from '../../collections/collection-table.js';
import { checkOptions, usedRangeOptions } from '../../collections/options.js';
import type { AsyncRange } from './async-range.js';
import type { Channel } from './channel.js';

/**
 * Finds documents by what an index holds, through the driver. On an index of several paths, a value or a bound is an
 * array, which may stop short of the last paths. Entries come in the order of the index, and then of their keys.
 *
 * @example
 * await users.index('place').between(['Lyon', '69001'], ['Lyon', '69009']).toArray();
 */
export class AsyncCollectionIndex<T> {
  readonly #channel: Channel;

  /** @internal */
  constructor(
    channel: Channel,
    readonly name: string,
  ) {
    this.#channel = channel;
  }

  /**
   * The first entry that has this value.
   *
   * @example
   * (await users.index('email').one('ada@example.com'))?.key;
   */
  one(value: unknown): Promise<Entry<T> | undefined>;
  one(value: unknown): Promise<Entry<unknown> | undefined> {
    return this.#channel.call('index.one', value);
  }

  /**
   * Every entry that has this value.
   *
   * @example
   * await users.index('tags').getAll('maths');
   */
  getAll(value: unknown): Promise<Entry<T>[]> {
    return this.#channel.range(() => this.#channel.call('index.getAll', value), entryOf<T>).toArray();
  }

  /**
   * Every entry that has the first path, in the order of the index.
   *
   * @example
   * const oldest = await users.index('age').all({ reverse: true }).first();
   */
  all(options: Pick<RangeOptions, 'reverse'> = {}): AsyncRange<Entry<T>> {
    checkOptions(options, ['reverse'], 'CollectionIndex.all');
    return this.between(undefined, undefined, { reverse: options.reverse });
  }

  /**
   * The entries from one value to another. A document that lacks the first path is in no range. On an index of
   * elements, a document comes once for each different element in the range.
   *
   * @example
   * await users.index('age').between(18, 65, { excludeHigh: true }).toArray();
   */
  between(low?: unknown, high?: unknown, options: RangeOptions = {}): AsyncRange<Entry<T>> {
    const used = usedRangeOptions(options, 'CollectionIndex.between');
    return this.#channel.range(() => this.#channel.call('index.between', low, high, used), entryOf<T>);
  }

  /**
   * How many entries `between` would give.
   *
   * @example
   * await users.index('age').countBetween(18);
   */
  async countBetween(low?: unknown, high?: unknown, options: RangeOptions = {}): Promise<number> {
    const used = usedRangeOptions(options, 'CollectionIndex.countBetween');
    return this.#channel.call('index.countBetween', low, high, used);
  }

  /**
   * Removes the index, if it exists.
   *
   * @example
   * await users.index('age').drop();
   */
  drop(): Promise<void> {
    return this.#channel.call('index.drop');
  }
}
