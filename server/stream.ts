import type { Connection, Driver, QueryOptions, Result, RowStream } from '../core/driver/index.js';
import { SheafError } from '../core/index.js';
import { sizeOf } from '../core/values/size.js';
import type { Limits } from './limits.js';

/** Only SQL with one of these words in it can change a connection's settings or make a temporary object. */
const MAY_LEAVE_STATE = /pragma|temp/i;

/** A query that is paused between a client's requests. */
export interface Cursor {
  readonly rows: RowStream<unknown>;
  readonly controller: AbortController;
}

/** A client's connection, which lasts from one request to the next. It serves one request at a time. */
export class Stream {
  readonly storedSql = new Map<number, string>();
  readonly cursors = new Map<number, Cursor>();
  /** Set by a request that wants no baton back. */
  isEnding = false;
  #mayHaveState = false;
  #running: AbortController | undefined;
  #interruption: SheafError | undefined;
  #resultBytes = 0;

  /** The driver is this stream's alone, so that no other client ever meets its connection. */
  constructor(
    readonly driver: Driver,
    readonly connection: Connection,
    readonly limits: Limits,
  ) {}

  /** Whether it may differ from a new stream in more than an open transaction. */
  get hasState(): boolean {
    return this.#mayHaveState || this.cursors.size > 0;
  }

  startRequest(): void {
    this.#interruption = undefined;
    this.#resultBytes = 0;
  }

  /** Stops the running statement, and refuses the rest of this request's. */
  interrupt(why: string): void {
    this.#interruption ??= new SheafError(why, 'SQLITE_INTERRUPT');
    this.#running?.abort(this.#interruption);
  }

  /** Runs the work under the time limit. A cursor brings the controller that it was opened with. */
  async run<T>(sql: string, work: (signal: AbortSignal) => Promise<T>, controller = new AbortController()): Promise<T> {
    if (this.#interruption !== undefined) throw this.#interruption;
    const { statementTimeout } = this.limits;
    const timer = setTimeout(() => {
      // The engine has the same limit and the same words for it. This timer also covers the wait for a lock.
      const message = `interrupted: a statement may run for ${statementTimeout} ms`;
      controller.abort(new SheafError(message, 'SQLITE_INTERRUPT'));
    }, statementTimeout);
    this.#mayHaveState ||= MAY_LEAVE_STATE.test(sql);
    this.#running = controller;
    try {
      return await work(controller.signal);
    } catch (error) {
      throw error instanceof SheafError && error.code === 'SQLITE_INTERRUPT' ? (error.cause ?? error) : error;
    } finally {
      clearTimeout(timer);
      this.#running = undefined;
    }
  }

  exec(script: string): Promise<void> {
    return this.run(script, (signal) => this.connection.exec(script, { signal }));
  }

  /** A query's rows are counted as they come, so that one without end cannot fill the heap. Unwanted rows are dropped. */
  query(sql: string, params: readonly unknown[], given: QueryOptions, wantsRows = true): Promise<Result<unknown>> {
    const { connection } = this;
    return this.run(sql, async (signal) => {
      const options = { ...given, signal };
      const { reader, readonly } = await connection.prepare(sql);
      if (!reader || !readonly) return connection.query(sql, params, options);
      const source = connection.stream(sql, params, options);
      const rows: unknown[] = [];
      for await (const row of source) {
        if (!wantsRows) continue;
        this.#count(sizeOf(row));
        rows.push(row);
      }
      const { lastInsertRowid } = await connection.query('SELECT 1', [], options);
      return { reader, columns: source.columns, rows, changes: 0, lastInsertRowid };
    });
  }

  #count(bytes: number): void {
    const { resultBytes } = this.limits;
    if (this.#resultBytes + bytes > resultBytes) {
      const message = `the result is over the server's limit of ${resultBytes} bytes: ask for less, or stream it`;
      throw new SheafError(message, 'SQLITE_TOOBIG');
    }
    this.#resultBytes += bytes;
  }
}
