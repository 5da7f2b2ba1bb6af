/**
 * How the driver uses the synchronous collections, so that their logic exists once.
 *
 * A method of the driver's collection becomes an _operation_: a name and some values. The operation travels to the
 * process that has the database, and calls the synchronous method there, on the session of the driver's connection.
 *
 *     await users.set('ada', { n: 1 })   ──▶   { method: 'set', collection: 'users', args: ['ada', { n: 1 }] }
 *
 * A range may be long, so its operation only gives the query that the range would run. The driver streams that query
 * as it does any other.
 */
import { Collection } from '../../collections/collection.js';
import { type CollectionIndex, dropIndex, type IndexOptions } from '../../collections/collection-index.js';
import { CollectionTable, type RangeOptions } from '../../collections/collection-table.js';
import type { Fragment, Host } from '../../collections/host.js';
import type { Key } from '../../collections/key.js';
import { KeyValueStore } from '../../collections/key-value-store.js';
import { collectionNames } from '../../collections/layout.js';
import { SheafError } from '../../values/error.js';
import type { Operation } from './operator.js';

/** What an operation is called on. Only the part that the operation uses needs a name. */
class Subject {
  constructor(
    readonly host: Host,
    readonly operation: Operation,
  ) {}

  get collection(): Collection<object> {
    return new Collection(this.host, this.operation.collection ?? '', { isLazy: true });
  }

  get index(): CollectionIndex<object> {
    return this.collection.index(this.operation.index ?? '');
  }

  get kv(): KeyValueStore {
    return new KeyValueStore(this.host);
  }

  /** The query that reading the range would run, or `undefined` if its table does not exist. */
  queryOf(read: (subject: Subject) => { first(): unknown } | unknown[]): Fragment | undefined {
    const { host } = this;
    let query: Fragment | undefined;
    const recorder: Host = {
      ...host,
      prepare: <Row>(sql: string) => ({
        run: (params) => host.prepare(sql).run(params),
        get: (params) => host.prepare<Row>(sql).get(params),
        iterate(params) {
          query = { sql, params };
          return [];
        },
      }),
    };
    const range = read(new Subject(recorder, this.operation));
    if (!Array.isArray(range)) range.first();
    return query;
  }
}

/** Arguments may come from the network. The synchronous methods check them, and a spread makes an object of any options. */
const READS = {
  collections: (on: Subject) => collectionNames(on.host.catalog()),
  getEntry: (on: Subject, key: Key) => on.collection.getEntry(key),
  has: (on: Subject, key: Key) => on.collection.has(key),
  between: (on: Subject, low: Key | undefined, high: Key | undefined, options: RangeOptions) =>
    on.queryOf(({ collection }) => collection.between(low, high, { ...options })),
  countBetween: (on: Subject, low: Key | undefined, high: Key | undefined, options: RangeOptions) =>
    on.collection.countBetween(low, high, { ...options }),
  find: (on: Subject, search: string) => on.queryOf(({ collection }) => collection.find(search)),
  indexes: (on: Subject) => on.collection.indexes(),
  'index.one': (on: Subject, value: unknown) => on.index.one(value),
  'index.getAll': (on: Subject, value: unknown) => on.queryOf(({ index }) => index.getAll(value)),
  'index.between': (on: Subject, low: unknown, high: unknown, options: RangeOptions) =>
    on.queryOf(({ index }) => index.between(low, high, { ...options })),
  'index.countBetween': (on: Subject, low: unknown, high: unknown, options: RangeOptions) =>
    on.index.countBetween(low, high, { ...options }),
  'kv.get': (on: Subject, key: Key) => on.kv.get(key),
  'kv.has': (on: Subject, key: Key) => on.kv.has(key),
  'kv.keys': (on: Subject) => on.queryOf(({ kv }) => kv.keys()),
};

const WRITES = {
  set: (on: Subject, key: Key, value: object, ifVersion: number | undefined) =>
    on.collection.set(key, value, { ifVersion }),
  delete: (on: Subject, key: Key, ifVersion: number | undefined) => on.collection.delete(key, { ifVersion }),
  createIndex: (on: Subject, name: string, paths: string | readonly string[], options: IndexOptions) =>
    void on.collection.createIndex(name, paths, { ...options }),
  drop: (on: Subject) => on.collection.drop(),
  'index.drop': (on: Subject) => dropIndex(new CollectionTable(on.host, on.collection.name), on.operation.index ?? ''),
  'kv.set': (on: Subject, key: Key, value: unknown) => on.kv.set(key, value),
  'kv.delete': (on: Subject, key: Key) => on.kv.delete(key),
};

type Operations = typeof READS & typeof WRITES;

export type Method = keyof Operations;
export type ArgumentsOf<Name extends Method> =
  Parameters<Operations[Name]> extends [Subject, ...infer Rest extends unknown[]] ? Rest : never;
export type ResultOf<Name extends Method> = ReturnType<Operations[Name]>;

/**
 * A write is one transaction from its first look at the schema. Outside a transaction, a driver's session would not see
 * the commits that wait for their flush, its own among them.
 */
export function runOperation(host: Host, operation: Operation): unknown {
  const { method, args } = operation;
  const call = (methods: object): unknown =>
    Reflect.apply(Reflect.get(methods, method), undefined, [new Subject(host, operation), ...args]);
  if (Object.hasOwn(READS, method)) return call(READS);
  if (Object.hasOwn(WRITES, method)) return host.atomically(() => call(WRITES));
  throw new SheafError(`collections have no operation ${method} in this release of Sheaf`, 'SQLITE_MISUSE');
}
