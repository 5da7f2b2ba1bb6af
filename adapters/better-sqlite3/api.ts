// The types of the drop-in. They are written to be interchangeable with those of `@types/better-sqlite3`.
import type { BackupProgress } from '../../core/database/database.js';
import type { DatabaseOptions } from '../../core/database/options.js';
import type { ColumnDefinition, RunResult } from '../../core/database/statement.js';
import type { AggregateOptions, FunctionOptions, UserFunction } from '../../core/database/user-functions.js';
import type { TableOptions } from '../../core/database/user-table.js';

/** The limits that Sheaf's own `Database` takes. */
export type Limits = Pick<
  DatabaseOptions,
  'cacheBytes' | 'workBytes' | 'statementTimeout' | 'statementBytes' | 'fileAccess'
>;

/** How a database is opened. */
export interface OpeningOptions extends Limits {
  /** Refuses every write. The file must exist. */
  readonly readonly?: boolean;
  /** Refuses to create the file. */
  readonly fileMustExist?: boolean;
  /** How many milliseconds a write waits while no other writer finishes. The default is 5,000. */
  readonly timeout?: number;
  /** Called with each statement's SQL just before it runs, with the values of its parameters written in. */
  readonly verbose?: ((sql: string) => unknown) | null;
  /** Accepted and not used, since there is no addon of SQLite's to load. */
  readonly nativeBinding?: string | object | null;
}

/** Which database to copy. */
export interface CopyOptions {
  /** Sheaf has no ATTACH, so this can only be `'main'`. */
  readonly attached?: string;
}

/** How a backup is made. */
export interface BackupSettings extends CopyOptions {
  /** Called before each step. A number that it returns is how many pages the next steps copy. The default is 100. */
  readonly progress?: ((progress: BackupProgress) => unknown) | null;
}

/** Spelled as in `@types/better-sqlite3`, since TypeScript does not take `Parameters` for the same type. */
type ArgumentsOf<Body> = Body extends (...args: infer Args) => unknown ? Args : never;

/** A function that runs in a transaction. Its properties are the same function under each kind of BEGIN. */
export interface Transactional<Body extends UserFunction = (...args: unknown[]) => unknown> {
  (...args: ArgumentsOf<Body>): ReturnType<Body>;
  /** Uses `BEGIN`. */
  default(...args: ArgumentsOf<Body>): ReturnType<Body>;
  /** Uses `BEGIN DEFERRED`. */
  deferred(...args: ArgumentsOf<Body>): ReturnType<Body>;
  /** Uses `BEGIN IMMEDIATE`. */
  immediate(...args: ArgumentsOf<Body>): ReturnType<Body>;
  /** Uses `BEGIN EXCLUSIVE`, which in Sheaf does not keep readers out. */
  exclusive(...args: ArgumentsOf<Body>): ReturnType<Body>;
}

/** A prepared statement. Its parameters are values, arrays of values, and one plain object for those that have names. */
export interface PreparedStatement<Parameters extends unknown[] = unknown[], Row = unknown> {
  /** The connection that prepared it. */
  readonly database: Connection;
  /** The SQL that it was prepared from. */
  readonly source: string;
  /** Whether it gives rows. */
  readonly reader: boolean;
  /** Whether it leaves the database as it is. */
  readonly readonly: boolean;
  /** Whether its iterator has not ended yet. It cannot be used until then. */
  readonly busy: boolean;
  /** Runs it and drops any rows. */
  run(...parameters: Parameters): RunResult;
  /** The first row, or `undefined` if there is none. */
  get(...parameters: Parameters): Row | undefined;
  /** Every row. */
  all(...parameters: Parameters): Row[];
  /** The rows one at a time. Until they end, the connection refuses to write. */
  iterate(...parameters: Parameters): IterableIterator<Row>;
  /** Makes each row just its first column. */
  pluck(isOn?: boolean): this;
  /** Groups each row's columns by their tables. Those that do not come straight from a table are under `$`. */
  expand(isOn?: boolean): this;
  /** Makes each row an array, in the order of `columns()`. */
  raw(isOn?: boolean): this;
  /** Fixes the parameters for every later run. */
  bind(...parameters: Parameters): this;
  /** The result columns. */
  columns(): ColumnDefinition[];
  /** Makes every integer a `bigint`. Otherwise one beyond 2^53 is rounded. */
  safeIntegers(isOn?: boolean): this;
}

/** A statement whose parameters are a list, or else one value or object. */
export type StatementFor<Parameters, Row> = Parameters extends unknown[]
  ? PreparedStatement<Parameters, Row>
  : PreparedStatement<[Parameters], Row>;

/** A connection that behaves as better-sqlite3's does. */
export interface Connection {
  /** The file name that it was opened with. */
  readonly name: string;
  /** Whether it has not been closed. */
  readonly open: boolean;
  /** Whether a transaction has begun and not ended. */
  readonly inTransaction: boolean;
  /** Whether it was opened to refuse writes. */
  readonly readonly: boolean;
  /** Whether the database has no file. */
  readonly memory: boolean;
  /** Prepares exactly one statement. */
  prepare<Parameters = unknown[], Row = unknown>(sql: string): StatementFor<Parameters, Row>;
  /** Wraps a synchronous function in a transaction, or inside another one, in a savepoint. */
  transaction<Body extends UserFunction>(body: Body): Transactional<Body>;
  /** Runs a script. If a statement fails, those before it stand and those after it are not run. */
  exec(script: string): this;
  /** Runs a pragma and gives its rows, or with `simple` its first value. */
  pragma(pragma: string, options?: { readonly simple?: boolean }): unknown;
  /** Defines a function for this connection's SQL. */
  function(name: string, implementation: UserFunction): this;
  function(name: string, options: FunctionOptions, implementation: UserFunction): this;
  /** Defines an aggregate for this connection's SQL. With `inverse`, it works with OVER too. */
  aggregate<State>(name: string, options: AggregateOptions<State>): this;
  /** Defines a read-only table for this connection's SQL, whose rows a generator function gives. */
  table(name: string, options: TableOptions): this;
  /** Copies the latest commit to a file, a few pages in each turn of the event loop. */
  backup(filename: string, options?: BackupSettings): Promise<BackupProgress>;
  /** The bytes of a file that holds the database as this connection sees it. The constructor opens them. */
  serialize(options?: CopyOptions): Buffer;
  /** Always throws, since an extension is a library for SQLite's C interface. */
  loadExtension(path: string, entryPoint?: string): this;
  /** Makes `safeIntegers` the default for the statements, functions and tables that come after. */
  defaultSafeIntegers(isOn?: boolean): this;
  /** Allows writes while an iterator is open. The iterator goes on reading the rows as they were. */
  unsafeMode(isOn?: boolean): this;
  /** Rolls back an open transaction. Closing twice is harmless. */
  close(): this;
}
