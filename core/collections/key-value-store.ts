import type { Host } from './host.js';
import { checkedKey, type Key } from './key.js';
import { checkWriteOptions } from './options.js';
import { Range } from './range.js';

/** Part of the file format. The first `set` makes it. */
const TABLE = '_sheaf_kv';
const DEFINITION = `CREATE TABLE IF NOT EXISTS main.${TABLE} (key ANY PRIMARY KEY, value ANY) STRICT, WITHOUT ROWID`;

/**
 * Values of any type, each under a string or an integer.
 *
 * @example
 * db.kv.set('theme', { dark: true });
 * db.kv.get<{ dark: boolean }>('theme')?.dark;
 */
export class KeyValueStore {
  readonly #host: Host;

  /** @internal */
  constructor(host: Host) {
    this.#host = host;
  }

  /** `undefined` if there is no such key. */
  get<T = unknown>(key: Key): T | undefined {
    return this.#first<{ value: T }>(`SELECT value FROM main.${TABLE} WHERE key = ?`, key)?.value;
  }

  has(key: Key): boolean {
    return this.#first(`SELECT 1 FROM main.${TABLE} WHERE key = ?`, key) !== undefined;
  }

  set(key: Key, value: unknown): void;
  set(key: Key, value: unknown, options?: unknown): void {
    checkWriteOptions(options, [], 'kv.set');
    const host = this.#host;
    const params = [checkedKey(key), value];
    const write = (): unknown => host.prepare(`REPLACE INTO main.${TABLE} VALUES (?, ?)`).run(params);
    if (this.#exists()) write();
    else
      host.atomically(() => {
        host.prepare(DEFINITION).run([]);
        write();
      });
  }

  /** Returns whether there was such a key. */
  delete(key: Key): boolean;
  delete(key: Key, options?: unknown): boolean {
    checkWriteOptions(options, [], 'kv.delete');
    return this.#first(`DELETE FROM main.${TABLE} WHERE key = ? RETURNING 1`, key) !== undefined;
  }

  /** In order: integers, and then strings. */
  keys(): Range<Key> {
    const sql = `SELECT key FROM main.${TABLE} ORDER BY key`;
    const rows = new Range(() => (this.#exists() ? this.#host.prepare<{ key: Key }>(sql).iterate([]) : []));
    return rows.map(({ key }) => key);
  }

  #exists(): boolean {
    return this.#host.catalog().main.find(TABLE) !== undefined;
  }

  #first<Row>(sql: string, key: Key): Row | undefined {
    const params = [checkedKey(key)];
    return this.#exists() ? this.#host.prepare<Row>(sql).get(params) : undefined;
  }
}
