import type { BackupOptions, BackupProgress } from '../database/database.js';
import { SheafError } from '../values/error.js';
import { eitherSignal, throwIfAborted } from './abort.js';
import type {
  AbortOptions,
  Column,
  Params,
  QueryOptions,
  Result,
  RowStream,
  Statement,
  StatementDescription,
} from './api.js';
import { andFinally, promised } from './awaitable.js';
import type { Awaitable } from './backend.js';
import { AsyncCollection } from './documents/async-collection.js';
import { AsyncKeyValueStore } from './documents/async-key-value-store.js';
import { Channel, type DocumentHandle } from './documents/channel.js';
import { BACK_UP, OPERATE, type Operation, operatorOf } from './documents/operator.js';
import type { PhysicalConnection } from './physical-connection.js';
import { type Pool, tempOutOfReach } from './pool.js';
import { mayBePragma } from './pragma-text.js';
import { CursorStream } from './row-stream.js';

const NO_PARAMS: Params = Object.freeze([]);
const NO_OPTIONS: QueryOptions = Object.freeze({});

/** What a script may leave behind on its connection. */
const OUTLASTS_SCRIPT = /\b(?:begin|savepoint|pragma)\b/i;

/** A statement that starts so sets no pragma and creates nothing, so the rest of its text is never searched. */
const STARTS_ORDINARILY = /^\s*(?:select|insert|update|delete|with|replace|values)\b/i;

type Call<T> = (connection: PhysicalConnection) => Awaitable<T>;

/** The SQL that a call runs. */
interface Text {
  readonly sql: string;
  readonly isScript: boolean;
}

/** Runs statements. A driver and a connection differ in which physical connection each statement gets. */
export abstract class Handle implements DocumentHandle {
  /** Aborts all that is done through this handle. */
  protected readonly signal: AbortSignal | undefined;
  #kv: AsyncKeyValueStore | undefined;

  constructor(
    protected readonly pool: Pool,
    signal?: AbortSignal,
  ) {
    this.signal = signal;
  }

  abstract transaction<T>(work: (connection: DocumentHandle) => Promise<T>): Promise<T>;

  protected abstract take(): PhysicalConnection;

  /** Throws if a statement whose turn has come must not run after all. */
  protected abstract checkTurn(connection: PhysicalConnection): void;

  protected abstract giveBack(connection: PhysicalConnection): Awaitable<void>;

  protected run<T>(call: Call<T>, signal?: AbortSignal, text?: Text): Promise<T> {
    return promised(() => {
      const connection = this.take();
      return andFinally(
        () => this.#route(connection, call, signal, text),
        () => this.giveBack(connection),
      );
    });
  }

  /** A statement runs on its handle's connection, unless it needs the TEMP objects of another. */
  #route<T>(connection: PhysicalConnection, call: Call<T>, signal?: AbortSignal, text?: Text): Awaitable<T> {
    const owner = text && this.pool.tempOwnerFor(text.sql, connection);
    if (text === undefined || owner === undefined) {
      const checkedStart = (): Awaitable<T> => {
        this.checkTurn(connection);
        return start(connection, call, signal, text);
      };
      return connection.run(checkedStart, signal);
    }
    this.checkTurn(connection);
    const needsOwnConnection = connection.inTransaction || (text.isScript && OUTLASTS_SCRIPT.test(text.sql));
    if (needsOwnConnection) throw tempOutOfReach(owner, text.sql);
    return this.pool.visit(owner, text.sql, () => start(owner, call, signal, text), signal);
  }

  #withSignal(options: QueryOptions): QueryOptions {
    return this.signal === undefined ? options : { ...options, signal: eitherSignal(this.signal, options.signal) };
  }

  query<Row>(sql: string | Statement, params?: Params, options?: QueryOptions): Promise<Result<Row>>;
  query(sql: string | Statement, params = NO_PARAMS, given = NO_OPTIONS): Promise<Result<unknown>> {
    const options = this.#withSignal(given);
    const query: Call<Result<unknown>> = (connection) =>
      connection.statement(textOf(sql)).query(checked(params), options);
    return this.run(query, options.signal, describedText(sql, false));
  }

  stream<Row>(sql: string | Statement, params?: Params, options?: QueryOptions): RowStream<Row>;
  stream(sql: string | Statement, params = NO_PARAMS, given = NO_OPTIONS): RowStream<unknown> {
    const options = this.#withSignal(given);
    return new CursorStream({
      owner: this,
      signal: options.signal,
      take: () => this.take(),
      open: (connection, signal) => {
        this.checkTurn(connection);
        const text = textOf(sql);
        const owner = this.pool.tempOwnerFor(text, connection);
        if (owner !== undefined) throw tempOutOfReach(owner, text);
        const open = () => connection.statement(text).open(checked(params), { ...options, signal });
        return start(connection, open, signal, { sql: text, isScript: false });
      },
      giveBack: (connection) => this.giveBack(connection),
    });
  }

  exec(script: string, given: AbortOptions = NO_OPTIONS): Promise<void> {
    const options = this.#withSignal(given);
    return this.run(
      (connection) => connection.backend.exec(textOf(script), options),
      options.signal,
      describedText(script, true),
    );
  }

  async prepare(sql: string): Promise<Statement> {
    const description = await this.run(
      (connection) => connection.statement(textOf(sql)).describe(),
      this.signal,
      describedText(sql, false),
    );
    return new PreparedStatement(this, sql, description);
  }

  get kv(): AsyncKeyValueStore {
    this.#kv ??= new AsyncKeyValueStore(this);
    return this.#kv;
  }

  collection<T extends object = Record<string, unknown>>(name: string): AsyncCollection<T> {
    return new AsyncCollection(this, name);
  }

  collections(): Promise<string[]> {
    return new Channel(this).call('collections');
  }

  [OPERATE](operation: Operation, given: AbortSignal | undefined): Promise<unknown> {
    const signal = eitherSignal(this.signal, given);
    return this.run(({ backend }) => operatorOf(backend)[OPERATE](operation, signal), signal);
  }

  [BACK_UP](path: string, options: BackupOptions & AbortOptions): Promise<BackupProgress> {
    return this.run(({ backend }) => operatorOf(backend)[BACK_UP](path, options), options.signal);
  }
}

class PreparedStatement implements Statement {
  readonly sql: string;
  readonly reader: boolean;
  readonly columns: readonly Column[];
  readonly parameters?: readonly (string | null)[];
  readonly readonly?: boolean;
  readonly #handle: Handle;

  constructor(handle: Handle, sql: string, { reader, columns, parameters, readonly }: StatementDescription) {
    this.#handle = handle;
    this.sql = sql;
    this.reader = reader;
    this.columns = columns;
    this.parameters = parameters;
    this.readonly = readonly;
  }

  query<Row>(params?: Params, options?: QueryOptions): Promise<Result<Row>> {
    return this.#handle.query(this.sql, params, options);
  }

  stream<Row>(params?: Params, options?: QueryOptions): RowStream<Row> {
    return this.#handle.stream(this.sql, params, options);
  }
}

function textOf(sql: string | Statement): string {
  if (typeof sql === 'string') return sql;
  if (typeof sql?.sql === 'string') return sql.sql;
  throw new SheafError('the SQL must be a string or a prepared statement', 'SQLITE_MISUSE');
}

/** Gives nothing for what is not SQL, which `textOf` then refuses inside the call. */
function describedText(given: string | Statement, isScript: boolean): Text | undefined {
  const sql = typeof given === 'string' ? given : given?.sql;
  return typeof sql === 'string' ? { sql, isScript } : undefined;
}

/** Starts a call whose turn has come, once the connection has the pool's pragmas. */
function start<T>(connection: PhysicalConnection, call: Call<T>, signal?: AbortSignal, text?: Text): Awaitable<T> {
  const isOrdinary = text === undefined || (!text.isScript && STARTS_ORDINARILY.test(text.sql));
  if (isOrdinary && connection.pragmas.isReady()) return call(connection);
  const unlessAborted = (): Awaitable<T> => {
    throwIfAborted(signal);
    return call(connection);
  };
  if (isOrdinary) return connection.pragmas.around(unlessAborted, undefined);
  connection.temp.notice(text.sql);
  return connection.pragmas.around(unlessAborted, text.isScript || mayBePragma(text.sql) ? text.sql : undefined);
}

function checked(params: Params): Params {
  if (typeof params === 'object' && params !== null) return params;
  throw new SheafError('the parameters must be an array or an object', 'SQLITE_MISUSE');
}
