import { Queue } from '../functions/queue.js';
import { SheafError } from '../values/error.js';
import { onFreshStack } from '../values/real-time.js';
import { onAbort, throwIfAborted } from './abort.js';
import { andFinally, andThen, promised } from './awaitable.js';
import type { Awaitable, BackendConnection, BackendStatement } from './backend.js';
import { ConnectionPragmas, type SharedPragmas } from './shared-pragmas.js';
import { TempObjects } from './temp-objects.js';

const MAX_CACHED_STATEMENTS = 256;

/** Longer text is nearly always a bulk insert, which is large and seldom repeats. */
const MAX_CACHED_LENGTH = 32_768;

/** A stream, as the connection that it reads from knows it. */
export interface OpenStream {
  /** The handle that opened it. */
  readonly owner: object;
  /** Closes its cursor. Its reader gets the error. */
  stop(error: SheafError): Promise<void>;
}

export function closedError(what: 'connection' | 'driver'): SheafError {
  return new SheafError(`the ${what} is closed`, 'SQLITE_MISUSE');
}

/** A back end's connection as the pool keeps it: with its statement cache, and a queue that gives it one call at a time. */
export class PhysicalConnection {
  /** How many handles, statements and streams hold it. */
  holders = 0;
  readonly streams = new Set<OpenStream>();
  /** The handles of the calls of `transaction` that are under way, outermost first. */
  readonly scopes: object[] = [];
  readonly pragmas: ConnectionPragmas;
  readonly temp: TempObjects;
  readonly #statements = new Map<string, BackendStatement>();
  readonly #waiting = new Queue<() => void>();
  #isBusy = false;
  #closing: Promise<void> | undefined;

  constructor(
    readonly backend: BackendConnection,
    shared: SharedPragmas,
  ) {
    this.pragmas = new ConnectionPragmas(backend, shared);
    this.temp = new TempObjects(backend);
  }

  get isClosed(): boolean {
    return this.#closing !== undefined;
  }

  get inTransaction(): boolean {
    return !this.isClosed && this.backend.inTransaction;
  }

  statement(sql: string): BackendStatement {
    return this.#statements.get(sql) ?? this.#prepare(sql);
  }

  #prepare(sql: string): BackendStatement {
    const statement = this.backend.prepare(sql);
    if (sql.length > MAX_CACHED_LENGTH) return statement;
    // The oldest goes, however busy. Preparing it once more costs less than keeping an order of use on every hit.
    if (this.#statements.size === MAX_CACHED_STATEMENTS) {
      const [oldest] = this.#statements.keys();
      this.#statements.delete(oldest);
    }
    this.#statements.set(sql, statement);
    return statement;
  }

  /** Runs a call on the back end after those already issued, and at once if there are none. */
  run<T>(call: () => Awaitable<T>, signal?: AbortSignal): Awaitable<T> {
    if (this.isClosed) throw closedError('driver');
    throwIfAborted(signal);
    if (!this.#isBusy) {
      this.#isBusy = true;
      return andFinally(call, this.#startNext);
    }
    return new Promise<T>((resolve, reject) => {
      // An aborted call is answered at once, but keeps its place, and does nothing when its turn comes.
      const stopWatching = onAbort(signal, reject);
      const checkedCall = (): Awaitable<T> => {
        stopWatching();
        throwIfAborted(signal);
        return call();
      };
      this.#waiting.push(() => promised(() => andFinally(checkedCall, this.#startNext)).then(resolve, reject));
    });
  }

  readonly #startNext = (): void => {
    const start = this.#waiting.takeFirst();
    this.#isBusy = start !== undefined;
    // A long queue of synchronous calls would otherwise overflow the stack.
    if (start !== undefined) onFreshStack(start);
  };

  /** For use inside a call: runs a statement that has no parameters and no result. */
  command(sql: string): Awaitable<void> {
    return andThen(this.statement(sql).query([], {}), () => {});
  }

  /** For use inside a call. */
  rollBack(): Awaitable<void> {
    return this.backend.inTransaction ? this.command('ROLLBACK') : undefined;
  }

  /** Stops the streams of one handle, or all. Their cursors close ahead of any call issued after this. */
  stopStreams(error: () => SheafError, owner?: object): void {
    for (const stream of this.streams) {
      if (owner === undefined || stream.owner === owner) void stream.stop(error());
    }
  }

  close(): Promise<void> {
    if (this.#closing !== undefined) return this.#closing;
    this.stopStreams(() => closedError('driver'));
    const close = (): Awaitable<void> =>
      andFinally(
        () => this.rollBack(),
        () => this.backend.close(),
      );
    this.#closing = promised(() => this.run(close));
    return this.#closing;
  }
}
