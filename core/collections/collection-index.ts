import { isDeepStrictEqual } from 'node:util';
import { isSameName } from '../catalog/names.js';
import { quoteName } from '../sql/quote.js';
import { BINARY } from '../values/collation.js';
import { SheafError } from '../values/error.js';
import { EACH } from '../values/path.js';
import {
  boundsOn,
  type CollectionTable,
  type Entry,
  orderBy,
  type RangeOptions,
  rowsWhere,
} from './collection-table.js';
import { fieldPathOf, formatFieldPath, parseFieldPath, sqlOfFieldPath } from './field-path.js';
import type { Fragment } from './host.js';
import { checkName, newIndexName, shownIndexName } from './layout.js';
import { checkOptions, RANGE_OPTIONS } from './options.js';
import type { Range } from './range.js';
import type { IndexTerm, SearchIndex } from './search-indexes.js';

export interface IndexOptions {
  readonly unique?: boolean;
  /** Ignores the case of text, in every script. */
  readonly caseBlind?: boolean;
}

export interface IndexDescription extends Required<IndexOptions> {
  readonly name: string;
  readonly paths: readonly string[];
}

interface StoredIndex {
  readonly storedName: string;
  readonly description: IndexDescription;
  readonly terms: readonly IndexTerm[];
}

/** The table's indexes that are on paths alone and cover every row, whoever made them. */
function storedIndexes(table: CollectionTable<unknown>): StoredIndex[] {
  const catalog = table.host.catalog();
  const found = table.find(catalog);
  return (found === undefined ? [] : catalog.indexesOf(found)).flatMap((index) => {
    const terms = index.terms.flatMap(({ expression, collation }) => {
      const path = fieldPathOf(expression);
      return path === undefined ? [] : [{ path, collation }];
    });
    if (index.key !== undefined || index.where !== undefined || terms.length < index.terms.length) return [];
    const description = {
      name: shownIndexName(index.name),
      paths: terms.map(({ path }) => formatFieldPath(path)),
      unique: index.isUnique,
      caseBlind: terms.every(({ collation }) => isSameName(collation.name, 'unicode')),
    };
    return [{ storedName: index.name, description, terms }];
  });
}

function findIndex(table: CollectionTable<unknown>, name: string): StoredIndex | undefined {
  checkName('an index', name);
  return storedIndexes(table).find(({ description }) => isSameName(description.name, name));
}

/** The table's own key, and its indexes. */
export function searchIndexes(table: CollectionTable<unknown>): SearchIndex[] {
  return [{ terms: [{ path: ['_key'], collation: BINARY }] }, ...storedIndexes(table)];
}

export function describeIndexes(table: CollectionTable<unknown>): IndexDescription[] {
  const descriptions = storedIndexes(table).map(({ description }) => description);
  return descriptions.sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function createIndex(
  table: CollectionTable<unknown>,
  name: string,
  texts: string | readonly string[],
  { unique = false, caseBlind = false }: IndexOptions,
): void {
  const paths = [texts].flat().map(parseFieldPath);
  if (paths.length === 0) throw new SheafError('an index needs a path', 'SQLITE_MISUSE');
  const exists = (): boolean => {
    const found = findIndex(table, name)?.description;
    if (found === undefined) return false;
    if (isDeepStrictEqual(found, { name: found.name, paths: paths.map(formatFieldPath), unique, caseBlind }))
      return true;
    throw new SheafError(`the index ${name} of ${table.name} already exists, with another definition: drop it first`);
  };
  if (exists()) return;
  const terms = paths.map((path) => sqlOfFieldPath(path) + (caseBlind ? ' COLLATE UNICODE' : ''));
  table.host.atomically(() => {
    table.findOrCreate();
    if (exists()) return;
    const stored = quoteName(newIndexName(table.name, name, table.host.catalog()));
    const sql = `CREATE ${unique ? 'UNIQUE ' : ''}INDEX main.${stored} ON ${quoteName(table.name)} (${terms.join(', ')})`;
    table.host.prepare(sql).run([]);
  });
}

export function dropIndex(table: CollectionTable<unknown>, name: string): void {
  const index = findIndex(table, name);
  if (index !== undefined) table.host.prepare(`DROP INDEX IF EXISTS main.${quoteName(index.storedName)}`).run([]);
}

/**
 * Finds documents by what an index holds. On an index of several paths, a value or a bound is an array, which may stop
 * short of the last paths. Entries come in the order of the index, and then of their keys.
 *
 * @example
 * users.index('email').one('ada@example.com');
 * users.index('place').between(['Lyon', '69001'], ['Lyon', '69009']).toArray();
 */
export class CollectionIndex<T> {
  readonly #table: CollectionTable<T>;

  /** @internal */
  constructor(
    table: CollectionTable<T>,
    readonly name: string,
  ) {
    this.#table = table;
    this.#stored();
  }

  /** The first entry that has this value. */
  one(value: unknown): Entry<T> | undefined {
    const { sql, params } = this.#equalTo(value);
    return this.#table.entry(`${sql} LIMIT 1`, params);
  }

  /** Every entry that has this value. */
  getAll(value: unknown): Entry<T>[] {
    return this.#table.entries(() => this.#equalTo(value)).toArray();
  }

  /**
   * Every entry that has the first path, in the order of the index.
   *
   * @example
   * const oldest = users.index('age').all({ reverse: true }).first();
   */
  all(options: Pick<RangeOptions, 'reverse'> = {}): Range<Entry<T>> {
    checkOptions(options, ['reverse'], 'CollectionIndex.all');
    return this.between(undefined, undefined, { reverse: options.reverse });
  }

  /**
   * The entries from one value to another. A document that lacks the first path is in no range. On an index of
   * elements, a document comes once for each different element in the range.
   */
  between(low?: unknown, high?: unknown, options: RangeOptions = {}): Range<Entry<T>> {
    checkOptions(options, RANGE_OPTIONS, 'CollectionIndex.between');
    return this.#table.entries(() => {
      const { rows, order } = this.#between(low, high, options);
      return { sql: `SELECT d.* ${rows.sql} ${orderBy(order, options)}`, params: rows.params };
    });
  }

  /** How many entries `between` would give. */
  countBetween(low?: unknown, high?: unknown, options: RangeOptions = {}): number {
    checkOptions(options, RANGE_OPTIONS, 'CollectionIndex.countBetween');
    const { sql, params } = this.#between(low, high, options).rows;
    return this.#table.count({ sql: `FROM (SELECT 1 ${sql})`, params });
  }

  drop(): void {
    dropIndex(this.#table, this.name);
  }

  #stored(): StoredIndex {
    const index = findIndex(this.#table, this.name);
    if (index === undefined) throw new SheafError(`the collection ${this.#table.name} has no index ${this.name}`);
    return index;
  }

  #equalTo(value: unknown): Fragment {
    const terms = termsOf(this.#stored());
    const values = this.#valuesOf(value, terms);
    if (values.length === 0) throw new SheafError(`the index ${this.name} needs a value to look for`, 'SQLITE_MISUSE');
    const conditions = values.map((each, i) => comparison(terms[i], '=', each));
    const order = terms.slice(values.length).filter(({ isEach }) => !isEach);
    const { sql, params } = rowsWhere(`${this.#table.sql} AS d`, conditions);
    return { sql: `SELECT * ${sql} ${orderBy([...order.map((term) => term.value), 'd._key'], {})}`, params };
  }

  #between(low: unknown, high: unknown, options: RangeOptions): { rows: Fragment; order: string[] } {
    const terms = termsOf(this.#stored());
    const [from, to] = [low, high].map((bound) => this.#valuesOf(bound, terms));
    const values = terms.map(({ value }) => value);
    const order = [...values, 'd._key'];
    const conditions = [{ sql: `${values[0]} IS NOT NULL`, params: [] }, ...boundsOn(values, from, to, options)];
    const each = terms.find(({ isEach }) => isEach);
    if (each === undefined) return { rows: rowsWhere(`${this.#table.sql} AS d`, conditions), order };
    const { sql, params } = rowsWhere(`${this.#table.sql} AS d, unnest(${each.path}) AS element`, [
      ...narrowing(terms[0], from, to),
      ...conditions,
    ]);
    return { rows: { sql: `${sql} GROUP BY ${order.join(', ')}`, params }, order };
  }

  #valuesOf(given: unknown, terms: readonly Term[]): readonly unknown[] {
    if (given === undefined) return [];
    const values = terms.length > 1 && Array.isArray(given) ? given : [given];
    if (values.length <= terms.length) return values;
    throw new SheafError(
      `${values.length} values for the ${terms.length} paths of the index ${this.name}`,
      'SQLITE_MISUSE',
    );
  }
}

/** One path of an index, as SQL in which the table is `d` and an unnested array is `element`. */
interface Term {
  readonly path: string;
  readonly isEach: boolean;
  readonly collate: string;
  /** What is compared and sorted. */
  readonly value: string;
}

function termsOf({ terms }: StoredIndex): Term[] {
  return terms.map(({ path: steps, collation }) => {
    const path = `d.${sqlOfFieldPath(steps)}`;
    const isEach = steps.includes(EACH);
    const collate = collation === BINARY ? '' : ` COLLATE ${quoteName(collation.name)}`;
    return { path, isEach, collate, value: (isEach ? 'element.value' : path) + collate };
  });
}

function comparison({ path, isEach, collate }: Term, operator: string, value: unknown): Fragment {
  return { sql: `${isEach ? `ANY(${path})` : path} ${operator} ?${collate}`, params: [value] };
}

/** The planner seeks an index of elements for a test of the array, which a test of an unnested element is not. */
function narrowing(term: Term, from: readonly unknown[], to: readonly unknown[]): Fragment[] {
  if (!term.isEach || from.length + to.length === 0) return [];
  if (to.length === 0) return [comparison(term, '>=', from[0])];
  if (from.length === 0) return [comparison(term, '<=', to[0])];
  return [{ sql: `ANY(${term.path}) BETWEEN ?${term.collate} AND ?${term.collate}`, params: [from[0], to[0]] }];
}
