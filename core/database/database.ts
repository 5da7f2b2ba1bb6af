import { isUint8Array } from 'node:util/types';
import { Collection } from '../collections/collection.js';
import type { Host } from '../collections/host.js';
import { KeyValueStore } from '../collections/key-value-store.js';
import { collectionNames } from '../collections/layout.js';
import { backUp, type CopyProgress, cloneStore, type Recovery, recover } from '../storage/copy.js';
import { SheafError } from '../values/error.js';
import { exporterFor, type Types } from '../values/javascript.js';
import { collectionHost } from './collection-host.js';
import { type DatabaseOptions, isReadOnly, type LoggingOptions, loggerFor, settingsFor } from './options.js';
import { openStore, serializeSession } from './serialization.js';
import { Session } from './session.js';
import { SharedStore } from './shared-store.js';
import { Statement } from './statement.js';
import { runScript, type StatementContext } from './statement-runner.js';
import { type TransactionFunction, transactionFunction, transactionHost } from './transaction-function.js';
import {
  type AggregateOptions,
  type FunctionOptions,
  resultImporter,
  type UserFunction,
  userAggregate,
  userFunction,
} from './user-functions.js';
import { checkTableOptions, type TableOptions, userTable } from './user-table.js';

export interface BackupProgress {
  /** A page here is one of the database's blocks. */
  readonly totalPages: number;
  readonly remainingPages: number;
}

export interface BackupOptions {
  /** Called after each stretch of the copy. If it throws, the backup is given up. */
  readonly progress?: (progress: BackupProgress) => unknown;
}

/** The stores of clones that are being opened, by the options that they are opened with. */
const clones = new WeakMap<DatabaseOptions, SharedStore>();

let readSession: (database: Database) => Session;
let readTypes: (database: Database) => Types;

/** For the driver, which opens further connections beside a user's. It is no part of the package's API. */
export function sessionOf(database: Database): Session {
  return readSession(database);
}

export function typesOf(database: Database): Types {
  return readTypes(database);
}

function requireText(what: string, given: unknown): void {
  if (typeof given !== 'string')
    throw new SheafError(`${what} must be a string, not ${given === null ? 'null' : typeof given}`, 'SQLITE_MISUSE');
}

/**
 * A synchronous connection to a database.
 *
 * @example
 * const db = new Database('app.sheaf');
 * db.exec('CREATE TABLE IF NOT EXISTS users (id INTEGER PRIMARY KEY, ...)');
 * db.prepare('INSERT INTO users VALUES ?').run({ name: 'Ada', address: { city: 'Lyon' } });
 * db.prepare('SELECT name FROM users WHERE address.city = ?').all('Lyon');
 */
export class Database implements Disposable {
  /** The file name that it was opened with. */
  readonly name: string;
  /**
   * Values of any type, each under a string or an integer.
   *
   * @example
   * db.kv.set('last import', new Date());
   */
  readonly kv: KeyValueStore;
  readonly #session: Session;
  readonly #context: StatementContext;
  readonly #host: Host;
  readonly #types: Types;
  readonly #cacheBytes: number | undefined;
  #safeIntegers = false;

  static {
    readSession = (database) => database.#session;
    readTypes = (database) => database.#types;
  }

  /** Opens the file, and creates it if need be. `':memory:'` is a new database that is kept in memory. */
  constructor(filename?: string, options?: DatabaseOptions);
  /** Opens a file, or makes a database in memory from the bytes that `serialize` gave or that a closed file holds. */
  constructor(source: string | Uint8Array | undefined, options?: DatabaseOptions & LoggingOptions);
  constructor(source: string | Uint8Array = ':memory:', options: DatabaseOptions & LoggingOptions = {}) {
    if (!isUint8Array(source)) requireText('the file name', source);
    else if (options.engine !== undefined)
      throw new SheafError('a buffer opens in memory, so it cannot have the option engine', 'SQLITE_MISUSE');
    const settings = settingsFor(options);
    const log = loggerFor(options);
    this.name = typeof source === 'string' ? source : ':memory:';
    this.#types = options.types ?? 'native';
    this.#cacheBytes = options.cacheBytes;
    const readonly = isReadOnly(options);
    const shared = clones.get(options) ?? openStore(source, { ...options, readonly });
    this.#session = new Session(shared, settings, readonly);
    this.#context = { session: this.#session, types: this.#types, log };
    this.#host = collectionHost(this, this.#session);
    this.kv = new KeyValueStore(this.#host);
    try {
      this.#session.open();
    } catch (error) {
      this.#session.close();
      throw error;
    }
  }

  /**
   * Saves what can be saved of a database whose log is damaged, missing or another database's: its last checkpoint, and
   * every commit of the log that precedes the damage. That goes to a new file, and the damaged files stay as they are.
   *
   * @example
   * const { problem, recoveredEntries } = Database.recover('app.sheaf', 'recovered.sheaf');
   */
  static recover(filename: string, destination: string): Recovery {
    requireText('the file name', filename);
    requireText('the destination', destination);
    return recover(filename, destination);
  }

  get open(): boolean {
    return this.#session.isOpen;
  }

  get inTransaction(): boolean {
    return this.#session.inTransaction;
  }

  get readonly(): boolean {
    return this.#session.isReadOnly;
  }

  get memory(): boolean {
    return this.name === ':memory:' || this.name === '';
  }

  /**
   * Prepares one statement. Plans are cached by their text, so preparing the same one again is cheap.
   *
   * @example
   * db.prepare<{ name: string }>('SELECT name FROM users WHERE id = :id').get({ id: 1 })?.name;
   */
  prepare<Row = unknown>(sql: string): Statement<Row> {
    requireText('the SQL', sql);
    return new Statement(sql, this, this.#context, this.#safeIntegers);
  }

  /** Runs a script. If a statement fails, those before it stand and those after it are not run. */
  exec(script: string): this {
    requireText('the SQL', script);
    runScript(this.#context, script, (parameters) => parameters.bind([], this.#types));
    return this;
  }

  /**
   * Wraps a function in a transaction, which commits when it returns and rolls back when it throws.
   * Inside another transaction it is a savepoint. The function must be synchronous.
   *
   * @example
   * const transfer = db.transaction((from, to, amount) => {
   *   debit.run(amount, from);
   *   credit.run(amount, to);
   * });
   * transfer.immediate(1, 2, 50);
   */
  transaction<Args extends unknown[], Result>(body: (...args: Args) => Result): TransactionFunction<Args, Result> {
    return transactionFunction(body, transactionHost(this.#context));
  }

  /**
   * Runs a pragma and gives its rows, or with `simple` its first value.
   *
   * @example
   * db.pragma('user_version', { simple: true });
   */
  pragma(pragma: string, { simple = false }: { readonly simple?: boolean } = {}): unknown {
    requireText('the pragma', pragma);
    const statement = this.prepare(`PRAGMA ${pragma}`);
    return simple ? statement.pluck().get() : statement.all();
  }

  /**
   * Defines a function for this connection's SQL.
   *
   * @example
   * db.function('initials', { deterministic: true }, (name: string) => name.replace(/\B\w|\s/g, ''));
   */
  function(name: string, implementation: UserFunction): this;
  function(name: string, options: FunctionOptions, implementation: UserFunction): this;
  function(name: string, ...rest: [UserFunction] | [FunctionOptions, UserFunction]): this {
    const [options, implementation] = rest.length === 1 ? [{}, rest[0]] : rest;
    const definition = userFunction(
      name,
      { safeIntegers: this.#safeIntegers, ...options },
      implementation,
      this.#types,
    );
    this.#session.functions = this.#session.functions.with(definition);
    return this;
  }

  /**
   * Defines an aggregate for this connection's SQL. It works with OVER too.
   *
   * @example
   * db.aggregate('product', { start: 1, step: (total, factor: number) => total * factor });
   */
  aggregate<State>(name: string, options: AggregateOptions<State>): this {
    const definition = userAggregate(name, { safeIntegers: this.#safeIntegers, ...options }, this.#types);
    this.#session.functions = this.#session.functions.with(definition);
    return this;
  }

  /**
   * Defines a read-only table for this connection's SQL, whose rows a generator gives. Called like a function, it passes
   * its arguments to the generator.
   *
   * @example
   * db.table('words', { columns: ['word'], *rows(text: string) { for (const word of text.split(' ')) yield [word]; } });
   * db.prepare('SELECT word FROM words(?)').pluck().all('to be'); // ['to', 'be']
   */
  table(name: string, options: TableOptions): this {
    checkTableOptions(name, options);
    const table = userTable(name, options, {
      exportArgument: exporterFor(this.#types, options.safeIntegers ?? this.#safeIntegers),
      importCell: resultImporter(name, this.#types),
      badRow: (problem) => new SheafError(`the table ${name} yielded ${problem}`, 'SQLITE_MISUSE'),
    });
    this.#session.functions = this.#session.functions.withTable(table);
    return this;
  }

  /**
   * Documents by key, in a table of this name, which is created if need be.
   *
   * @example
   * const users = db.collection<{ name: string }>('users');
   * users.set('ada', { name: 'Ada' });
   */
  collection<T extends object = Record<string, unknown>>(name: string): Collection<T> {
    return new Collection(this.#host, name);
  }

  /** The names of the collections, in order. */
  collections(): string[] {
    return collectionNames(this.#host.catalog());
  }

  /**
   * Copies the latest commit to a file, while reads and writes go on. The file gets its name only when it is whole and on
   * disk. It may replace a database that nobody has open. Closing the connection does not stop it.
   *
   * @example
   * await db.backup(`backups/${Date.now()}.sheaf`);
   */
  async backup(filename: string, { progress }: BackupOptions = {}): Promise<BackupProgress> {
    requireText('the file name', filename);
    const shared = this.#openStore().retain();
    try {
      const report: CopyProgress = (totalPages, remainingPages) => void progress?.({ totalPages, remainingPages });
      return { totalPages: await backUp(shared.store, filename, report), remainingPages: 0 };
    } finally {
      shared.release();
    }
  }

  /**
   * The bytes of a file that holds the database as this connection sees it, with the changes of its open transaction.
   *
   * @example
   * const copy = new Database(db.serialize());
   */
  serialize(): Buffer {
    this.#openStore();
    return serializeSession(this.#session);
  }

  /**
   * An independent copy of the latest commit, in memory, with this connection's functions and settings.
   * For a database in memory it takes constant time.
   *
   * @example
   * beforeEach(() => {
   *   db = seeded.clone();
   * });
   */
  clone(): Database {
    const options = { types: this.#types, cacheBytes: this.#cacheBytes, verbose: this.#context.log };
    clones.set(options, new SharedStore(cloneStore(this.#openStore().store, this.#cacheBytes)));
    const clone = new Database(':memory:', options).defaultSafeIntegers(this.#safeIntegers);
    clone.#session.settings = { ...this.#session.settings, deferForeignKeys: false };
    clone.#session.functions = this.#session.functions;
    return clone;
  }

  #openStore(): SharedStore {
    if (!this.open) throw new SheafError('The database connection is not open', 'SQLITE_MISUSE');
    return this.#session.shared;
  }

  /** Makes `safeIntegers` the default for the statements and functions that come after. */
  defaultSafeIntegers(isOn = true): this {
    this.#safeIntegers = isOn;
    return this;
  }

  /** Rolls back an open transaction and ends any iterator. Closing twice is harmless. */
  close(): this {
    this.#session.close();
    return this;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
