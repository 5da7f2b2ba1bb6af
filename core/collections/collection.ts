import { isDate } from 'node:util/types';
import { nameKey, REST_NAME } from '../catalog/names.js';
import type { Table } from '../catalog/objects.js';
import { quoteName } from '../sql/quote.js';
import { SheafError } from '../values/error.js';
import {
  CollectionIndex,
  createIndex,
  describeIndexes,
  type IndexDescription,
  type IndexOptions,
  searchIndexes,
} from './collection-index.js';
import { boundsOn, CollectionTable, type Entry, orderBy, type RangeOptions, rowsWhere } from './collection-table.js';
import type { Fragment, Host } from './host.js';
import { checkedKey, type Key } from './key.js';
import { checkName, RESERVED_COLUMNS } from './layout.js';
import { checkOptions, checkWriteOptions, RANGE_OPTIONS } from './options.js';
import type { Range } from './range.js';
import { readSearch } from './search.js';
import { narrowSearch } from './search-indexes.js';

export interface WriteOptions {
  /** Writes only if the key has this version, and else throws `SHEAF_STALE_VERSION`. With 0, the key must not exist. */
  readonly ifVersion?: number;
}

/**
 * Documents by key. All that it does joins the connection's open transaction, if there is one.
 *
 * @example
 * const users = db.collection<{ name: string; visits: number }>('users');
 * users.set('ada', { name: 'Ada', visits: 0 }, { ifVersion: 0 });
 * users.update('ada', (user) => user && { ...user, visits: user.visits + 1 });
 */
export class Collection<T extends object = Record<string, unknown>> {
  readonly #table: CollectionTable<T>;
  readonly #getSql: string;
  readonly #versionSql: string;
  #upsert: { readonly table: Table; readonly sql: string } | undefined;

  /** @internal A lazy collection leaves the creation of its table to the first write. */
  constructor(
    host: Host,
    readonly name: string,
    { isLazy = false } = {},
  ) {
    checkName('a collection', name);
    this.#table = new CollectionTable(host, name);
    this.#getSql = `SELECT * FROM ${this.#table.sql} WHERE _key = ?`;
    this.#versionSql = `SELECT _version FROM ${this.#table.sql} WHERE _key = ?`;
    if (isLazy) return;
    try {
      this.#table.findOrCreate();
    } catch (error) {
      // A connection that may not write sees an empty collection.
      if (!(error instanceof SheafError && error.code === 'SQLITE_READONLY')) throw error;
    }
  }

  get(key: Key): T | undefined {
    return this.getEntry(key)?.value;
  }

  getEntry(key: Key): Entry<T> | undefined {
    return this.#table.entry(this.#getSql, [checkedKey(key)]);
  }

  has(key: Key): boolean {
    return this.#versionOf(key) !== 0;
  }

  /**
   * Stores the document in place of any other under that key, and returns its version.
   *
   * @example
   * const version = users.set('ada', { name: 'Ada' });
   * users.set('ada', { name: 'Ada Lovelace' }, { ifVersion: version });
   */
  set(key: Key, value: T, { ifVersion }?: WriteOptions): number;
  set(key: Key, value: T, options: WriteOptions = {}): number {
    checkWriteOptions(options, ['ifVersion'], 'Collection.set');
    const [id, document] = [checkedKey(key), checkedDocument(value)];
    return this.#guarded(key, options.ifVersion, () => {
      const table = this.#table.findOrCreate();
      if (this.#upsert?.table !== table) this.#upsert = { table, sql: upsertInto(table) };
      const written = this.#table.host
        .prepare<{ _version: number }>(this.#upsert.sql)
        .get([id, storable(document, table)]);
      // A user's trigger may have ignored the row.
      return written?._version ?? this.#versionOf(key);
    });
  }

  /** Returns whether there was such a key. */
  delete(key: Key, { ifVersion }?: WriteOptions): boolean;
  delete(key: Key, options: WriteOptions = {}): boolean {
    checkWriteOptions(options, ['ifVersion'], 'Collection.delete');
    const sql = `DELETE FROM ${this.#table.sql} WHERE _key = ? RETURNING 1`;
    return this.#guarded(key, options.ifVersion, () => this.#table.first(sql, [checkedKey(key)]) !== undefined);
  }

  /**
   * Stores and returns what `change` makes of the document, with no other write in between, from any process. `change`
   * gets `undefined` for a missing key, and nothing is written if it returns that.
   *
   * @example
   * counters.update('visits', (counter) => ({ n: (counter?.n ?? 0) + 1 }));
   */
  update(key: Key, change: (value: T | undefined) => T | undefined): T | undefined {
    return this.#table.host.atomically(() => {
      const value = change(this.get(key));
      if (value !== undefined) this.set(key, value);
      return value;
    });
  }

  /** Every entry, in the order of the keys. */
  all(options: Pick<RangeOptions, 'reverse'> = {}): Range<Entry<T>> {
    checkOptions(options, ['reverse'], 'Collection.all');
    return this.between(undefined, undefined, { reverse: options.reverse });
  }

  /**
   * The entries from one key to another.
   *
   * @example
   * events.between('2024-01', '2024-02', { excludeHigh: true, reverse: true }).first();
   */
  between(low: Key | undefined, high?: Key, options: RangeOptions = {}): Range<Entry<T>> {
    checkOptions(options, RANGE_OPTIONS, 'Collection.between');
    return this.#entries(this.#keysBetween(low, high, options), options);
  }

  countBetween(low?: Key, high?: Key, options: RangeOptions = {}): number {
    checkOptions(options, RANGE_OPTIONS, 'Collection.countBetween');
    return this.#table.count(this.#keysBetween(low, high, options));
  }

  /**
   * The entries that match a search, in the order of the keys. It uses an index that fits.
   *
   * @example
   * users.find('every name=%r% and address.zip=111%').toArray();
   */
  find(search: string): Range<Entry<T>> {
    const { condition, requirement } = readSearch(search);
    return this.#table.entries(() => {
      const { conditions, indexedBy } = narrowSearch(requirement, searchIndexes(this.#table));
      const source = this.#table.sql + (indexedBy === undefined ? '' : ` INDEXED BY ${quoteName(indexedBy)}`);
      const { sql, params } = rowsWhere(source, [...conditions, condition]);
      return { sql: `SELECT * ${sql} ORDER BY _key`, params };
    });
  }

  /**
   * Indexes one path or several. It is harmless to create the same index again.
   *
   * @example
   * users.createIndex('email', 'email', { unique: true, caseBlind: true });
   * users.createIndex('place', ['address.city', 'address.zip']);
   * users.createIndex('tags', 'tags[*]');
   */
  createIndex(name: string, paths: string | readonly string[] = name, options: IndexOptions = {}): CollectionIndex<T> {
    checkOptions(options, ['unique', 'caseBlind'], 'Collection.createIndex');
    createIndex(this.#table, name, paths, options);
    return this.index(name);
  }

  index(name: string): CollectionIndex<T> {
    return new CollectionIndex(this.#table, name);
  }

  indexes(): IndexDescription[] {
    return describeIndexes(this.#table);
  }

  /** Removes the collection, with its documents and indexes. */
  drop(): void {
    if (this.#table.find() !== undefined) this.#table.host.prepare(`DROP TABLE IF EXISTS ${this.#table.sql}`).run([]);
  }

  #keysBetween(low: Key | undefined, high: Key | undefined, options: RangeOptions): Fragment {
    const [from, to] = [low, high].map((key) => (key === undefined ? [] : [checkedKey(key)]));
    return rowsWhere(this.#table.sql, boundsOn(['_key'], from, to, options));
  }

  #entries({ sql, params }: Fragment, options: RangeOptions): Range<Entry<T>> {
    return this.#table.entries(() => ({ sql: `SELECT * ${sql} ${orderBy(['_key'], options)}`, params }));
  }

  #versionOf(key: Key): number {
    return this.#table.first<{ _version: number }>(this.#versionSql, [checkedKey(key)])?._version ?? 0;
  }

  #guarded<Result>(key: Key, expected: number | undefined, write: () => Result): Result {
    if (expected === undefined) return write();
    if (!Number.isSafeInteger(expected) || expected < 0)
      throw new SheafError(`ifVersion must be a version or 0, not ${String(expected)}`, 'SQLITE_MISUSE');
    return this.#table.host.atomically(() => {
      const actual = this.#versionOf(key);
      if (actual === expected) return write();
      const state = actual === 0 ? 'does not exist' : `has version ${actual}`;
      const message = `stale version ${expected}: the key ${key} of ${this.name} ${state}`;
      throw new SheafError(message, 'SHEAF_STALE_VERSION', { table: this.name });
    });
  }
}

/** It updates in place. Replacing the row would delete it first, and so set off the actions of foreign keys. */
function upsertInto({ name, columns }: Table): string {
  const declared = columns.all.filter((column) => !column.generated && nameKey(column.name) !== '_key');
  const replaced = [...declared.map((column) => column.name), REST_NAME].map(quoteName);
  return (
    `INSERT INTO main.${quoteName(name)} AS stored (_key, ${quoteName(REST_NAME)}) VALUES (?, ?) ON CONFLICT (_key) ` +
    `DO UPDATE SET ${replaced.map((column) => `${column} = excluded.${column}`).join(', ')} RETURNING _version`
  );
}

/** A document that was read has the values of any generated columns, which cannot be written back. */
function storable(document: object, { columns }: Table): object {
  if (!columns.all.some(({ generated }) => generated)) return document;
  return Object.fromEntries(Object.entries(document).filter(([name]) => !columns.byName.get(nameKey(name))?.generated));
}

export function checkedDocument(given: object): object {
  const { toJSON } = Object(given);
  const value = typeof toJSON === 'function' && !isDate(given) ? toJSON.call(given) : given;
  const type = Object.prototype.toString.call(value).slice(8, -1);
  if (type !== 'Object')
    throw new SheafError(`a collection holds objects, not values of type ${type}`, 'SQLITE_MISUSE');
  const reserved = Object.keys(value).find((name) => name[0] === '_' && RESERVED_COLUMNS.includes(nameKey(name)));
  if (reserved === undefined) return value;
  throw new SheafError(`the field name ${reserved} is reserved in a collection`, 'SQLITE_MISUSE');
}
