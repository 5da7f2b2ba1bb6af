import type { Catalog } from '../catalog/catalog.js';
import type { Table } from '../catalog/objects.js';
import { quoteName } from '../sql/quote.js';
import { SheafError } from '../values/error.js';
import type { Fragment, Host } from './host.js';
import type { Key } from './key.js';
import { definitionOf, isCollection } from './layout.js';
import { Range } from './range.js';

export interface Entry<T> {
  readonly key: Key;
  readonly value: T;
  /** Rises with every write of this key, by more than one. */
  readonly version: number;
}

/** A range includes its bounds unless it is told otherwise. A bound that is `undefined` leaves that end open. */
export interface RangeOptions {
  readonly excludeLow?: boolean;
  readonly excludeHigh?: boolean;
  readonly reverse?: boolean;
}

type Row<T> = T & { _key: Key; _version: number };

/**
 * The table behind a collection. It may go at any time, by a rollback or at another connection's hand: then it reads
 * as empty, and the next write makes it again.
 */
export class CollectionTable<T> {
  /** As a statement names it. */
  readonly sql: string;
  #checked: Table | undefined;

  constructor(
    readonly host: Host,
    readonly name: string,
  ) {
    this.sql = `main.${quoteName(name)}`;
  }

  find(catalog: Catalog = this.host.catalog()): Table | undefined {
    const object = catalog.main.find(this.name);
    if (object === undefined) return undefined;
    if (object.kind !== 'table' || (object !== this.#checked && !isCollection(object, catalog)))
      throw new SheafError(`the ${object.kind} ${object.name} is not a collection`);
    this.#checked = object;
    return object;
  }

  findOrCreate(): Table {
    const { host } = this;
    return (
      this.find() ??
      host.atomically(() => {
        // Another process may have made it while this one waited for its turn.
        if (this.find() === undefined)
          for (const sql of definitionOf(this.name, host.catalog())) host.prepare(sql).run([]);
        return this.findOrCreate();
      })
    );
  }

  /** The first row of a statement on the table. It is tried before the table is looked for, which keeps a lookup cheap. */
  first<Result>(sql: string, params: readonly unknown[]): Result | undefined {
    if (this.#checked === undefined && this.find() === undefined) return undefined;
    try {
      return this.host.prepare<Result>(sql).get(params);
    } catch (error) {
      if (this.find() === undefined) return undefined;
      throw error;
    }
  }

  entry(sql: string, params: readonly unknown[]): Entry<T> | undefined {
    const row = this.first<Row<T>>(sql, params);
    return row && entryOf(row);
  }

  /** The query gives whole rows of the table. It is built afresh for each iteration. */
  entries(query: () => Fragment): Range<Entry<T>> {
    return new Range(() => this.#rows(query)).map(entryOf);
  }

  #rows(query: () => Fragment): Iterable<Row<T>> {
    if (this.find() === undefined) return [];
    const { sql, params } = query();
    return this.host.prepare<Row<T>>(sql).iterate(params);
  }

  count({ sql, params }: Fragment): number {
    return this.first<{ n: number }>(`SELECT count(*) AS n ${sql}`, params)?.n ?? 0;
  }
}

export function entryOf<T>({ _key, _version, ...value }: Row<T>): Entry<T> {
  // Only the caller knows what the documents hold, as with a statement's rows.
  return { key: _key, value: value as T, version: _version };
}

/** The conditions that keep the leading terms between two bounds, each a list with a value for some of the terms. */
export function boundsOn(
  terms: readonly string[],
  low: readonly unknown[],
  high: readonly unknown[],
  { excludeLow, excludeHigh }: RangeOptions,
): Fragment[] {
  const bound = (operator: string, params: readonly unknown[]): Fragment[] => {
    const sql = `(${terms.slice(0, params.length).join(', ')}) ${operator} (${params.map(() => '?').join(', ')})`;
    return params.length === 0 ? [] : [{ sql, params }];
  };
  return [...bound(excludeLow ? '>' : '>=', low), ...bound(excludeHigh ? '<' : '<=', high)];
}

/** `FROM source WHERE` all the conditions. */
export function rowsWhere(source: string, conditions: readonly Fragment[]): Fragment {
  const where = conditions.length === 0 ? '' : ` WHERE ${conditions.map(({ sql }) => sql).join(' AND ')}`;
  return { sql: `FROM ${source}${where}`, params: conditions.flatMap(({ params }) => params) };
}

export function orderBy(terms: readonly string[], { reverse }: RangeOptions): string {
  return `ORDER BY ${terms.map((term) => (reverse ? `${term} DESC` : term)).join(', ')}`;
}
