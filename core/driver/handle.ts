import { SheafError } from '../values/error.js';
import { eitherSignal } from './abort.js';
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
import type { PhysicalConnection } from './physical-connection.js';
import { CursorStream } from './row-stream.js';

const NO_PARAMS: Params = Object.freeze([]);
const NO_OPTIONS: QueryOptions = Object.freeze({});

/** Runs statements. A driver and a connection differ in which physical connection each statement gets. */
export abstract class Handle {
  /** Aborts all that is done through this handle. */
  protected readonly signal: AbortSignal | undefined;

  constructor(signal?: AbortSignal) {
    this.signal = signal;
  }

  protected abstract take(): PhysicalConnection;

  /** Throws if a statement whose turn has come must not run after all. */
  protected abstract checkTurn(connection: PhysicalConnection): void;

  protected abstract giveBack(connection: PhysicalConnection): Awaitable<void>;

  protected run<T>(call: (connection: PhysicalConnection) => Awaitable<T>, signal?: AbortSignal): Promise<T> {
    return promised(() => {
      const connection = this.take();
      const checkedCall = (): Awaitable<T> => {
        this.checkTurn(connection);
        return call(connection);
      };
      return andFinally(
        () => connection.run(checkedCall, signal),
        () => this.giveBack(connection),
      );
    });
  }

  #withSignal(options: QueryOptions): QueryOptions {
    return this.signal === undefined ? options : { ...options, signal: eitherSignal(this.signal, options.signal) };
  }

  query<Row>(sql: string | Statement, params?: Params, options?: QueryOptions): Promise<Result<Row>>;
  query(sql: string | Statement, params = NO_PARAMS, given = NO_OPTIONS): Promise<Result<unknown>> {
    const options = this.#withSignal(given);
    return this.run((connection) => connection.statement(textOf(sql)).query(checked(params), options), options.signal);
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
        return connection.statement(textOf(sql)).open(checked(params), { ...options, signal });
      },
      giveBack: (connection) => this.giveBack(connection),
    });
  }

  exec(script: string, given: AbortOptions = NO_OPTIONS): Promise<void> {
    const options = this.#withSignal(given);
    return this.run((connection) => connection.backend.exec(textOf(script), options), options.signal);
  }

  async prepare(sql: string): Promise<Statement> {
    const description = await this.run((connection) => connection.statement(textOf(sql)).describe(), this.signal);
    return new PreparedStatement(this, sql, description);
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

function checked(params: Params): Params {
  if (typeof params === 'object' && params !== null) return params;
  throw new SheafError('the parameters must be an array or an object', 'SQLITE_MISUSE');
}
