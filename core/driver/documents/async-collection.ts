import { checkedDocument, type WriteOptions } from '../../collections/collection.js';
import type { IndexDescription, IndexOptions } from '../../collections/collection-index.js';
import { type Entry, entryOf, type RangeOptions } from '../../collections/collection-table.js';
import { checkedKey, type Key } from '../../collections/key.js';
import { checkName } from '../../collections/layout.js';
import { checkOptions, checkWriteOptions, usedRangeOptions } from '../../collections/options.js';
import { AsyncCollectionIndex } from './async-collection-index.js';
import type { AsyncRange } from './async-range.js';
import { Channel, type DocumentHandle } from './channel.js';

/**
 * Documents by key, through the driver. It has the methods of `Collection`, with promises for their results.
 *
 * @example
 * const users = driver.collection<{ name: string }>('users');
 * await users.set('ada', { name: 'Ada' }, { ifVersion: 0 });
 */
export class AsyncCollection<T extends object = Record<string, unknown>> {
  readonly #channel: Channel;

  /** @internal */
  constructor(
    handle: DocumentHandle,
    readonly name: string,
  ) {
    checkName('a collection', name);
    this.#channel = new Channel(handle, { collection: name });
  }

  /**
   * The document, or `undefined` if there is no such key.
   *
   * @example
   * (await users.get('ada'))?.name;
   */
  async get(key: Key): Promise<T | undefined> {
    return (await this.getEntry(key))?.value;
  }

  /**
   * The document with its key and version.
   *
   * @example
   * (await users.getEntry('ada'))?.version;
   */
  getEntry(key: Key): Promise<Entry<T> | undefined>;
  async getEntry(key: Key): Promise<Entry<object> | undefined> {
    return this.#channel.call('getEntry', checkedKey(key));
  }

  /**
   * Whether the key exists.
   *
   * @example
   * if (await users.has('ada')) console.log('taken');
   */
  async has(key: Key): Promise<boolean> {
    return this.#channel.call('has', checkedKey(key));
  }

  /**
   * Stores the document in place of any other under that key, and gives its version.
   *
   * @example
   * const version = await users.set('ada', { name: 'Ada' });
   * await users.set('ada', { name: 'Ada Lovelace' }, { ifVersion: version });
   */
  async set(key: Key, value: T, options: WriteOptions = {}): Promise<number> {
    checkWriteOptions(options, ['ifVersion'], 'Collection.set');
    return this.#channel.call('set', checkedKey(key), checkedDocument(value), options.ifVersion);
  }

  /**
   * Removes the document, and says whether there was one.
   *
   * @example
   * await users.delete('ada', { ifVersion: version });
   */
  async delete(key: Key, options: WriteOptions = {}): Promise<boolean> {
    checkWriteOptions(options, ['ifVersion'], 'Collection.delete');
    return this.#channel.call('delete', checkedKey(key), options.ifVersion);
  }

  /**
   * Stores and gives what `change` makes of the document, with no other write in between. `change` gets `undefined` for
   * a missing key, and nothing is written if it returns that. It may be asynchronous, but all other writers wait for it.
   *
   * @example
   * await counters.update('visits', (counter) => ({ n: (counter?.n ?? 0) + 1 }));
   */
  update(
    key: Key,
    change: (value: T | undefined) => T | undefined | PromiseLike<T | undefined>,
  ): Promise<T | undefined> {
    return this.#channel.handle.transaction(async (connection) => {
      const collection = new AsyncCollection<T>(connection, this.name);
      const value = await change(await collection.get(key));
      if (value !== undefined) await collection.set(key, value);
      return value;
    });
  }

  /**
   * Every entry, in the order of the keys.
   *
   * @example
   * for await (const { key, value } of users.all()) console.log(key, value);
   */
  all(options: Pick<RangeOptions, 'reverse'> = {}): AsyncRange<Entry<T>> {
    checkOptions(options, ['reverse'], 'Collection.all');
    return this.between(undefined, undefined, { reverse: options.reverse });
  }

  /**
   * The entries from one key to another.
   *
   * @example
   * await events.between('2024-01', '2024-02', { excludeHigh: true, reverse: true }).first();
   */
  between(low: Key | undefined, high?: Key, options: RangeOptions = {}): AsyncRange<Entry<T>> {
    const used = usedRangeOptions(options, 'Collection.between');
    const ask = async () => this.#channel.call('between', checkedBound(low), checkedBound(high), used);
    return this.#channel.range(ask, entryOf<T>);
  }

  /**
   * How many entries `between` would give.
   *
   * @example
   * await events.countBetween('2024-01', '2024-02', { excludeHigh: true });
   */
  async countBetween(low?: Key, high?: Key, options: RangeOptions = {}): Promise<number> {
    const used = usedRangeOptions(options, 'Collection.countBetween');
    return this.#channel.call('countBetween', checkedBound(low), checkedBound(high), used);
  }

  /**
   * The entries that match a search, in the order of the keys.
   *
   * @example
   * await users.find('every name=%r% and address.zip=111%').toArray();
   */
  find(search: string): AsyncRange<Entry<T>> {
    return this.#channel.range(() => this.#channel.call('find', search), entryOf<T>);
  }

  /**
   * Indexes one path or several. It is harmless to create the same index again.
   *
   * @example
   * const byEmail = await users.createIndex('email', 'email', { unique: true, caseBlind: true });
   */
  async createIndex(
    name: string,
    paths: string | readonly string[] = name,
    options: IndexOptions = {},
  ): Promise<AsyncCollectionIndex<T>> {
    checkOptions(options, ['unique', 'caseBlind'], 'Collection.createIndex');
    const index = this.index(name);
    await this.#channel.call('createIndex', name, paths, { unique: options.unique, caseBlind: options.caseBlind });
    return index;
  }

  /**
   * An index by its name. If there is no such index, its first use fails.
   *
   * @example
   * await users.index('email').one('ada@example.com');
   */
  index(name: string): AsyncCollectionIndex<T> {
    checkName('an index', name);
    return new AsyncCollectionIndex(new Channel(this.#channel.handle, { collection: this.name, index: name }), name);
  }

  /**
   * Describes each index, in the order of their names.
   *
   * @example
   * (await users.indexes()).map(({ name }) => name);
   */
  indexes(): Promise<IndexDescription[]> {
    return this.#channel.call('indexes');
  }

  /**
   * Removes the collection, with its documents and indexes.
   *
   * @example
   * await driver.collection('sessions').drop();
   */
  drop(): Promise<void> {
    return this.#channel.call('drop');
  }
}

function checkedBound(key: Key | undefined): Key | undefined {
  return key === undefined ? undefined : checkedKey(key);
}
