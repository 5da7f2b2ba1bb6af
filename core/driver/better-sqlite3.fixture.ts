import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import {
  type AbortOptions,
  type Awaitable,
  type Backend,
  type BackendConnection,
  type BackendStatement,
  type Description,
  interrupted,
  type Params,
  type QueryOptions,
  type Result,
  type TransactionOptions,
} from './index.js';

export interface SqliteBackendOptions {
  /** By default a temporary file, which closing removes. */
  readonly filename?: string;
  readonly timeout?: number;
}

/** SQLite behind the driver, to show that the driver is generic. A file in WAL mode gives it many connections. */
export function sqliteBackend({ filename, timeout = 5000 }: SqliteBackendOptions = {}): Backend {
  const folder = filename === undefined ? mkdtempSync(join(tmpdir(), 'sheaf-sqlite-')) : undefined;
  const path = filename ?? join(folder ?? '', 'test.sqlite');
  const first = new Sqlite(path);
  first.pragma('journal_mode = WAL');
  return {
    connect: () => new SqliteConnection(path, timeout),
    close() {
      first.close();
      if (folder !== undefined) rmSync(folder, { recursive: true });
    },
  };
}

class SqliteConnection implements BackendConnection {
  readonly #database: Sqlite.Database;
  readonly #timeout: number;
  #isReadOnly = false;

  constructor(path: string, timeout: number) {
    // SQLite's own waiting would block the thread that the lock's holder needs.
    this.#database = new Sqlite(path, { timeout: 0 });
    this.#database.pragma('synchronous = OFF');
    this.#timeout = timeout;
  }

  get inTransaction(): boolean {
    return this.#database.inTransaction;
  }

  prepare(sql: string): BackendStatement {
    // SQLite runs some pragmas as it prepares them, so each use prepares afresh.
    const query = (params: Params, options: QueryOptions) =>
      this.#patiently(() => this.#query(this.#database.prepare(sql), params, options), options);
    return {
      describe: () => describe(this.#database.prepare(sql)),
      query,
      // better-sqlite3 refuses to write while an iterator is open, so a cursor holds all its rows.
      open: async (params, options) => {
        const { columns, rows } = await query(params, options);
        return { columns, read: () => rows.splice(0, 100), close() {} };
      },
    };
  }

  #query(statement: Sqlite.Statement, params: Params, { rowMode, safeIntegers }: QueryOptions): Result<unknown> {
    const values = Array.isArray(params) ? params.map(bindable) : params;
    statement.safeIntegers(safeIntegers ?? false);
    if (!statement.reader) return { ...describe(statement), rows: [], ...statement.run(values) };
    const rows = statement.raw(rowMode === 'array').all(values);
    const [changes, lastInsertRowid] = this.#database
      .prepare<[], number[]>('SELECT changes(), last_insert_rowid()')
      .raw()
      .all()[0];
    return { ...describe(statement), rows, changes: statement.readonly ? 0 : changes, lastInsertRowid };
  }

  /** A script cannot be tried again from its start, so it does not wait for the lock. */
  exec(script: string): void {
    this.#endReadOnly();
    this.#database.exec(script);
  }

  begin(options: TransactionOptions): Awaitable<void> {
    return this.#patiently(() => {
      this.#database.exec(options.readOnly ? 'BEGIN; SELECT 1 FROM sqlite_schema' : 'BEGIN IMMEDIATE');
      this.#isReadOnly = options.readOnly ?? false;
      if (this.#isReadOnly) this.#database.pragma('query_only = ON');
    }, options);
  }

  #endReadOnly(): void {
    if (!this.#isReadOnly || this.inTransaction) return;
    this.#database.pragma('query_only = OFF');
    this.#isReadOnly = false;
  }

  #patiently<T>(action: () => T, { signal }: AbortOptions, deadline = Date.now() + this.#timeout): Awaitable<T> {
    if (signal?.aborted) throw interrupted(signal);
    this.#endReadOnly();
    try {
      return action();
    } catch (error) {
      if (!(error instanceof Sqlite.SqliteError) || error.code !== 'SQLITE_BUSY' || Date.now() > deadline) throw error;
      return sleep(1).then(() => this.#patiently(action, { signal }, deadline));
    }
  }

  close(): void {
    this.#database.close();
  }
}

function describe(statement: Sqlite.Statement): Description {
  const columns = statement.reader ? statement.columns() : [];
  return {
    reader: statement.reader,
    columns: columns.map(({ name, table, column, type }) => ({ name, table, column, type })),
  };
}

/** The nearest that SQLite has to Sheaf's further types. */
function bindable(value: unknown): unknown {
  if (typeof value === 'boolean') return BigInt(value);
  if (value instanceof Date)
    return value
      .toISOString()
      .replace('T', ' ')
      .replace(/(\.000)?Z$/, '');
  return typeof value === 'object' && value !== null && !(value instanceof Uint8Array) ? JSON.stringify(value) : value;
}
