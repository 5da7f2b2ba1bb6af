import type { BackupOptions, BackupProgress } from '../../database/database.js';
import type { AbortOptions, Connection, Driver, TransactionOptions } from '../api.js';
import type { AsyncCollection } from './async-collection.js';
import type { AsyncKeyValueStore } from './async-key-value-store.js';

/** Collections and the key-value store. On a connection, all that they do joins its open transaction. */
export interface DocumentStore {
  /**
   * Values of any type, each under a string or an integer.
   *
   * @example
   * await driver.kv.set('last import', new Date());
   */
  readonly kv: AsyncKeyValueStore;

  /**
   * Documents by key, in a table of this name. The first write creates the table, and until then it reads as empty.
   *
   * @example
   * await driver.collection<{ name: string }>('users').set('ada', { name: 'Ada' });
   */
  collection<T extends object = Record<string, unknown>>(name: string): AsyncCollection<T>;

  /**
   * The names of the collections, in order.
   *
   * @example
   * for (const name of await driver.collections()) console.log(name);
   */
  collections(): Promise<string[]>;
}

/**
 * A connection of a `DocumentDriver`.
 *
 * @example
 * await using connection = await driver.connect();
 * await connection.kv.get('theme');
 */
export interface DocumentConnection extends Connection, DocumentStore {
  /**
   * As on any connection, and `work` has the collections too.
   *
   * @example
   * await connection.transaction((inner) => inner.kv.set('theme', 'dark'));
   */
  transaction<T>(
    work: (connection: DocumentConnection) => T | PromiseLike<T>,
    options?: TransactionOptions,
  ): Promise<T>;
}

/**
 * What `createDriver` gives: a `Driver` that also has collections, the key-value store and backups. Adapters and the
 * conformance suite ask only for a `Driver`.
 *
 * @example
 * const driver: DocumentDriver = createDriver('app.sheaf');
 */
export interface DocumentDriver extends Driver, DocumentStore {
  /**
   * A connection that nobody else uses until it is closed.
   *
   * @example
   * await using connection = await driver.connect();
   */
  connect(): Promise<DocumentConnection>;

  /**
   * The connection that the driver's own next statement would use.
   *
   * @example
   * await using connection = await driver.borrow();
   */
  borrow(): Promise<DocumentConnection>;

  /**
   * Commits if `work` returns, and rolls back if it throws. Use the collections of the connection that `work` gets.
   *
   * @example
   * await driver.transaction(async (connection) => {
   *   await connection.collection('orders').set(7, { total: 30 });
   *   await connection.kv.set('last order', 7);
   * });
   */
  transaction<T>(
    work: (connection: DocumentConnection) => T | PromiseLike<T>,
    options?: TransactionOptions,
  ): Promise<T>;

  /**
   * Copies the latest commit to a file on this machine, also from a server, while reads and writes go on. The file gets
   * its name only when it is whole and on disk. It may replace a database that nobody has open.
   *
   * @example
   * await driver.backup(`backups/${Date.now()}.sheaf`);
   */
  backup(filename: string, options?: BackupOptions & AbortOptions): Promise<BackupProgress>;
}
