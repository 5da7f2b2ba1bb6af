/** An array is the list of parameters. An object is the named parameters if the statement has any, and else one document. */
export type Params = readonly unknown[] | object;

export type ObjectRow = Record<string, unknown>;

export interface AbortOptions {
  /** Stops the work, or the wait for it, and undoes it. The error is `SQLITE_INTERRUPT`, and its `cause` the signal's reason. */
  readonly signal?: AbortSignal;
}

export interface QueryOptions extends AbortOptions {
  /** Objects by default. Arrays keep columns that share a name apart. */
  readonly rowMode?: 'object' | 'array';
  /** `native` has booleans, dates, arrays and documents. `sqlite` has SQLite's five types, and binds numbers as reals. */
  readonly types?: 'native' | 'sqlite';
  /** Gives every integer as a `bigint`. */
  readonly safeIntegers?: boolean;
}

export interface ArrayQueryOptions extends QueryOptions {
  readonly rowMode: 'array';
}

export interface TransactionOptions extends AbortOptions {
  /** Reads a snapshot, refuses to write, and waits for nobody. */
  readonly readOnly?: boolean;
  /** Another spelling of `readOnly`. */
  readonly readonly?: boolean;
}

export interface Column {
  readonly name: string;
  /** The table, column and declared type that it comes from. They are null for an expression. */
  readonly table: string | null;
  readonly column: string | null;
  readonly type: string | null;
}

/** What a statement returns. */
export interface Description {
  /** Whether it is a kind that returns rows, as a query or a write with RETURNING is. */
  readonly reader: boolean;
  readonly columns: readonly Column[];
}

/** What preparing a statement tells. A back end leaves out what it cannot know. */
export interface StatementDescription extends Description {
  /** Each parameter's name with its prefix, as in `:id` or `?2`, or null for a plain `?`. */
  readonly parameters?: readonly (string | null)[];
  /** Whether it leaves the database as it is. */
  readonly readonly?: boolean;
}

export interface Result<Row = ObjectRow> extends Description {
  readonly rows: Row[];
  /** How many rows this statement inserted, updated or deleted. */
  readonly changes: number;
  /** The rowid of the connection's latest insert. */
  readonly lastInsertRowid: number | bigint;
}

/** Rows that are read only as fast as they are taken. The statement starts at the first `next`. */
export interface RowStream<Row = ObjectRow> extends AsyncIterableIterator<Row>, AsyncDisposable {
  /** Empty until the first `next` has answered. */
  readonly columns: readonly Column[];
  /** Ends it early, as leaving a `for await` loop does. */
  return(): Promise<IteratorResult<Row, undefined>>;
}

/**
 * SQL that has been checked. Its methods run it on the handle that prepared it, and any other handle takes it in place
 * of text. It holds nothing that needs closing.
 *
 * @example
 * const find = await driver.prepare('SELECT * FROM users WHERE id = ?');
 * await find.query([1]);
 * await driver.transaction((connection) => connection.query(find, [1]));
 */
export interface Statement extends StatementDescription {
  readonly sql: string;
  query<Row = unknown[]>(params: Params | undefined, options: ArrayQueryOptions): Promise<Result<Row>>;
  query<Row = ObjectRow>(params?: Params, options?: QueryOptions): Promise<Result<Row>>;
  stream<Row = unknown[]>(params: Params | undefined, options: ArrayQueryOptions): RowStream<Row>;
  stream<Row = ObjectRow>(params?: Params, options?: QueryOptions): RowStream<Row>;
}

/** What a driver and a connection have in common. */
export interface Queryable {
  /** On a driver, whether a raw `BEGIN` has left a transaction open. */
  readonly inTransaction: boolean;

  /**
   * Runs one statement.
   *
   * @example
   * const { rows } = await driver.query('SELECT name FROM users WHERE id = ?', [1]);
   */
  query<Row = unknown[]>(
    sql: string | Statement,
    params: Params | undefined,
    options: ArrayQueryOptions,
  ): Promise<Result<Row>>;
  query<Row = ObjectRow>(sql: string | Statement, params?: Params, options?: QueryOptions): Promise<Result<Row>>;

  /**
   * Runs one statement, a little at a time.
   *
   * @example
   * for await (const row of driver.stream('SELECT * FROM events')) console.log(row);
   */
  stream<Row = unknown[]>(
    sql: string | Statement,
    params: Params | undefined,
    options: ArrayQueryOptions,
  ): RowStream<Row>;
  stream<Row = ObjectRow>(sql: string | Statement, params?: Params, options?: QueryOptions): RowStream<Row>;

  /**
   * Runs a script, as far as its first error.
   *
   * @example
   * await driver.exec('CREATE TABLE users (id INTEGER PRIMARY KEY, name); CREATE INDEX by_name ON users (name)');
   */
  exec(script: string, options?: AbortOptions): Promise<void>;

  /** Checks and describes a statement. It is no faster than `query`, which caches statements by their text. */
  prepare(sql: string): Promise<Statement>;

  /**
   * Commits if `work` returns, and rolls back if it throws. Inside another transaction it is a savepoint.
   * The connection that `work` gets is good until then.
   *
   * @example
   * await driver.transaction(async (connection) => {
   *   await connection.query('UPDATE accounts SET balance = balance - 10 WHERE id = 1');
   *   await connection.query('UPDATE accounts SET balance = balance + 10 WHERE id = 2');
   * });
   */
  transaction<T>(work: (connection: Connection) => T | PromiseLike<T>, options?: TransactionOptions): Promise<T>;
}

/**
 * One connection. Its statements run in the order in which they are issued, also while one of its streams is open.
 *
 * @example
 * await using connection = await driver.connect();
 * await connection.begin();
 * await connection.query('DELETE FROM sessions');
 * await connection.commit();
 */
export interface Connection extends Queryable, AsyncDisposable {
  /** Unless it is read-only, this waits for the writer's turn. The signal covers that wait alone. */
  begin(options?: TransactionOptions): Promise<void>;
  commit(): Promise<void>;
  /** Does nothing if no transaction is open, as after an error that ended it. */
  rollback(): Promise<void>;
  savepoint(name: string): Promise<void>;
  releaseSavepoint(name: string): Promise<void>;
  /** The savepoint stays until it is released. */
  rollbackToSavepoint(name: string): Promise<void>;
  /** Finishes the statements already issued, ends its streams, rolls back an open transaction, and returns it to the pool. */
  close(): Promise<void>;
}

/** A pool of connections to one database. Each of its own statements takes one for as long as it runs. */
export interface Driver extends Queryable, AsyncDisposable {
  /** A connection that nobody else uses until it is closed. Pragmas that are set on it end then. This never waits. */
  connect(): Promise<Connection>;

  /**
   * The connection that the driver's own next statement would use, for a tool that takes one around each statement.
   * It differs from `connect` in what outlasts `close`. Its pragmas become the driver's. A raw `BEGIN` stays open, and
   * the next borrower continues it. A transaction started by `begin` is private, and `close` rolls it back.
   */
  borrow(): Promise<Connection>;

  /** Finishes the statements already issued, ends all streams, rolls back all transactions, and closes the back end. */
  close(): Promise<void>;
}
