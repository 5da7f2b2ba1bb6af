import { isReadOnly } from '../../database/options.js';
import { SheafError } from '../../values/error.js';
import { startTimer, type Timer } from '../../values/real-time.js';
import { interrupted, onAbort, throwIfAborted } from '../abort.js';
import type { Params, QueryOptions, Result } from '../api.js';
import type { BackendCursor } from '../backend.js';
import type { Operation } from '../documents/operator.js';
import type { DriverOptions } from '../options.js';
import { type Endpoint, Refusal } from './endpoint.js';
import {
  type Answer,
  CALL_PATH,
  type Call,
  decodeValue,
  encodeParams,
  INTERRUPT_PATH,
  type Results,
  type StatementCall,
  type StreamSettings,
} from './protocol.js';

/** An interrupt may overtake its call, so it is repeated until the call is answered. */
const INTERRUPT_MILLISECONDS = 25;

/** SQL that may make a TEMP object, or set a pragma. */
const MAY_LEAVE_STATE = /\btemp(?:orary)?\b|\bpragma\b[^;]*[=(]/i;

/** One connection on the server. If the server has let it go and nothing was lost with it, another takes its place. */
export class RemoteStream {
  inTransaction = false;
  readonly #endpoint: Endpoint;
  readonly #defaults: DriverOptions;
  readonly #settings: StreamSettings;
  #baton: string | null = null;
  #hasState = false;
  /** The pool's pragmas, with which each new connection on the server starts. */
  #pragmas: string | undefined;
  /** Whether any other call may have left a pragma or a TEMP object on this connection. */
  #mayHaveOwnState = false;
  #openCursors = 0;

  constructor(endpoint: Endpoint, options: DriverOptions) {
    const { foreignKeys, synchronous, timeout } = options;
    this.#endpoint = endpoint;
    this.#defaults = options;
    this.#settings = { readonly: isReadOnly(options), foreignKeys, synchronous, timeout };
  }

  async query(sql: string, params: Params, options: QueryOptions): Promise<Result<unknown>> {
    const wasInTransaction = this.inTransaction;
    try {
      const result = await this.call({ type: 'query', ...this.#statement(sql, params, options) }, options.signal);
      const lastInsertRowid = decodeValue(result.lastInsertRowid);
      return {
        ...result,
        rows: result.rows.map((row) => decodeValue(row)),
        lastInsertRowid: typeof lastInsertRowid === 'bigint' ? lastInsertRowid : Number(lastInsertRowid),
      };
    } catch (error) {
      // A transaction that is lost with its stream has been rolled back, which is all that was asked.
      if (sql !== 'ROLLBACK' || !wasInTransaction || this.#baton !== null) throw error;
      return { reader: false, columns: [], rows: [], changes: 0, lastInsertRowid: 0 };
    }
  }

  async open(sql: string, params: Params, options: QueryOptions): Promise<BackendCursor> {
    const { signal } = options;
    let { cursor, columns, rows, isDone } = await this.call(
      { type: 'open', ...this.#statement(sql, params, options) },
      signal,
    );
    this.#openCursors++;
    return {
      columns,
      read: async () => {
        if (rows.length === 0 && !isDone) ({ rows, isDone } = await this.call({ type: 'read', cursor }, signal));
        const batch = rows.map((row) => decodeValue(row));
        rows = [];
        return batch;
      },
      close: async () => {
        try {
          if (!isDone && this.#baton !== null) await this.call({ type: 'leave', cursor });
        } finally {
          this.#openCursors--;
        }
      },
    };
  }

  async operate(operation: Operation, signal: AbortSignal | undefined): Promise<unknown> {
    return decodeValue(await this.call({ type: 'operate', ...operation, args: encodeParams(operation.args) }, signal));
  }

  /** A server that cannot be reached closes the stream by itself, in time. */
  async close(): Promise<void> {
    if (this.#baton !== null) await this.#post({ type: 'close' }).catch(() => {});
  }

  #statement(sql: string, params: Params, options: QueryOptions): StatementCall {
    const { rowMode, types = this.#defaults.types, safeIntegers = this.#defaults.safeIntegers } = options;
    return { sql, params: encodeParams(params), rowMode, types, safeIntegers };
  }

  async setPragmas(script: string): Promise<void> {
    this.#pragmas = script;
    if (this.#baton !== null) await this.#send({ type: 'exec', sql: script });
  }

  async call<Given extends Call>(call: Given, signal?: AbortSignal): Promise<Results[Given['type']]> {
    try {
      return await this.#send(call, signal);
    } finally {
      if (this.#baton !== null && 'sql' in call) this.#mayHaveOwnState ||= MAY_LEAVE_STATE.test(call.sql);
    }
  }

  async #send<Given extends Call>(call: Given, signal?: AbortSignal): Promise<Results[Given['type']]> {
    if (this.#baton === null) {
      this.#mayHaveOwnState = false;
      if (this.#pragmas !== undefined) await this.#exchange({ type: 'exec', sql: this.#pragmas });
      // Only a call that has a baton can be interrupted.
      else if (signal !== undefined) await this.#exchange({ type: 'ping' });
    }
    return this.#exchange(call, signal);
  }

  /** The server counts the pool's pragmas as state, but a new connection gets those again. */
  #hasSomethingToLose(): boolean {
    if (this.inTransaction) return true;
    return this.#hasState && (this.#pragmas === undefined || this.#mayHaveOwnState || this.#openCursors > 0);
  }

  async #exchange<Given extends Call>(call: Given, signal?: AbortSignal): Promise<Results[Given['type']]> {
    throwIfAborted(signal);
    const isReplaceable = this.#baton !== null && !this.#hasSomethingToLose();
    const stopInterrupting = this.#interruptOn(signal);
    let answer: Answer<Results[Given['type']]>;
    try {
      answer = await this.#post<Results[Given['type']]>(call).finally(stopInterrupting);
    } catch (error) {
      if (error instanceof Refusal && !error.isExpiry && error.code !== 'SQLITE_AUTH') throw error;
      [this.#baton, this.inTransaction, this.#hasState] = [null, false, false];
      if (error instanceof Refusal && error.isExpiry && isReplaceable) return this.#send(call, signal);
      throw error;
    }
    [this.#baton, this.inTransaction, this.#hasState] = [answer.baton, answer.inTransaction, answer.hasState];
    if (answer.error === undefined) return answer.result;
    const { message, code, ...details } = answer.error;
    throw code === 'SQLITE_INTERRUPT' && signal?.aborted ? interrupted(signal) : new SheafError(message, code, details);
  }

  #post<Outcome>(call: Call): Promise<Answer<Outcome>> {
    const baton = this.#baton;
    return this.#endpoint.post(CALL_PATH, { baton, settings: baton === null ? this.#settings : undefined, call });
  }

  /** Returns the function to call once the answer has come. */
  #interruptOn(signal: AbortSignal | undefined): () => void {
    const baton = this.#baton;
    let timer: Timer | undefined;
    let isAnswered = false;
    const interrupt = async (): Promise<void> => {
      await this.#endpoint.post(INTERRUPT_PATH, { baton }).catch(() => {});
      if (!isAnswered) timer = startTimer(interrupt, INTERRUPT_MILLISECONDS);
    };
    const stopWatching = onAbort(signal, interrupt);
    return () => {
      isAnswered = true;
      stopWatching();
      timer?.cancel();
    };
  }
}
