import { checkedKey, type Key } from '../../collections/key.js';
import { checkWriteOptions } from '../../collections/options.js';
import type { AsyncRange } from './async-range.js';
import { Channel, type DocumentHandle } from './channel.js';

/**
 * Values of any type, each under a string or an integer, through the driver.
 *
 * @example
 * await driver.kv.set('theme', { dark: true });
 */
export class AsyncKeyValueStore {
  readonly #channel: Channel;

  /** @internal */
  constructor(handle: DocumentHandle) {
    this.#channel = new Channel(handle);
  }

  /**
   * The value, or `undefined` if there is no such key.
   *
   * @example
   * (await driver.kv.get<{ dark: boolean }>('theme'))?.dark;
   */
  get<T = unknown>(key: Key): Promise<T | undefined>;
  async get(key: Key): Promise<unknown> {
    return this.#channel.call('kv.get', checkedKey(key));
  }

  /**
   * Whether the key exists.
   *
   * @example
   * if (await driver.kv.has('theme')) console.log('chosen');
   */
  async has(key: Key): Promise<boolean> {
    return this.#channel.call('kv.has', checkedKey(key));
  }

  /**
   * Stores the value in place of any other under that key.
   *
   * @example
   * await driver.kv.set('last import', new Date());
   */
  set(key: Key, value: unknown): Promise<void>;
  async set(key: Key, value: unknown, options?: unknown): Promise<void> {
    checkWriteOptions(options, [], 'kv.set');
    return this.#channel.call('kv.set', checkedKey(key), value);
  }

  /**
   * Removes the value, and says whether there was one.
   *
   * @example
   * await driver.kv.delete('theme');
   */
  delete(key: Key): Promise<boolean>;
  async delete(key: Key, options?: unknown): Promise<boolean> {
    checkWriteOptions(options, [], 'kv.delete');
    return this.#channel.call('kv.delete', checkedKey(key));
  }

  /**
   * The keys in order: integers, and then strings.
   *
   * @example
   * for await (const key of driver.kv.keys()) console.log(key);
   */
  keys(): AsyncRange<Key> {
    return this.#channel.range(
      () => this.#channel.call('kv.keys'),
      ({ key }: { key: Key }) => key,
    );
  }
}
