import { onAbort, throwIfAborted } from './abort.js';
import type { Column, RowStream } from './api.js';
import type { Awaitable, BackendCursor } from './backend.js';
import type { OpenStream, PhysicalConnection } from './physical-connection.js';

/** Where a stream gets its connection, and how it starts its statement there. */
export interface StreamSource {
  readonly owner: object;
  readonly signal: AbortSignal | undefined;
  take(): PhysicalConnection;
  open(connection: PhysicalConnection, signal: AbortSignal): Awaitable<BackendCursor>;
  giveBack(connection: PhysicalConnection): Awaitable<void>;
}

const DONE: IteratorReturnResult<undefined> = Object.freeze({ done: true, value: undefined });

/** Hands out a cursor's rows one by one. It holds a connection from its first row until it ends, fails or is stopped. */
export class CursorStream implements RowStream<unknown>, OpenStream {
  columns: readonly Column[] = [];
  readonly #source: StreamSource;
  /** Interrupts a read that is under way when the stream ends, for whatever reason. */
  readonly #interruption = new AbortController();
  #connection: PhysicalConnection | undefined;
  #cursor: BackendCursor | undefined;
  #stopWatching: (() => void) | undefined;
  #rows: readonly unknown[] = [];
  #position = 0;
  #reading: Promise<void> | undefined;
  #ending: Promise<void> | undefined;
  /** What the reader has yet to be told. */
  #failure: { readonly error: unknown } | undefined;

  constructor(source: StreamSource) {
    this.#source = source;
  }

  get owner(): object {
    return this.#source.owner;
  }

  next(): Promise<IteratorResult<unknown, undefined>> {
    if (this.#reading === undefined) {
      if (this.#position < this.#rows.length) {
        return Promise.resolve({ done: false, value: this.#rows[this.#position++] });
      }
      if (this.#ending !== undefined) return this.#ending.then(() => this.#outcome());
      this.#reading = this.#read().finally(() => {
        this.#reading = undefined;
      });
    }
    return this.#reading.then(() => this.next());
  }

  #outcome(): IteratorReturnResult<undefined> {
    const failure = this.#failure;
    this.#failure = undefined;
    if (failure !== undefined) throw failure.error;
    return DONE;
  }

  async #read(): Promise<void> {
    try {
      const { signal } = this.#interruption;
      const connection = this.#connection ?? this.#start();
      const rows = await connection.run(async () => {
        this.#cursor ??= await this.#source.open(connection, signal);
        this.columns = this.#cursor.columns;
        throwIfAborted(signal);
        return this.#cursor.read();
      }, signal);
      if (rows.length === 0) await this.#end();
      if (this.#ending !== undefined) return;
      this.#rows = rows;
      this.#position = 0;
    } catch (error) {
      await this.stop(error);
    }
  }

  #start(): PhysicalConnection {
    throwIfAborted(this.#source.signal);
    const connection = this.#source.take();
    this.#connection = connection;
    connection.streams.add(this);
    this.#stopWatching = onAbort(this.#source.signal, (error) => void this.stop(error));
    return connection;
  }

  stop(error: unknown): Promise<void> {
    if (this.#ending === undefined) this.#failure = { error };
    return this.#cutShort();
  }

  #cutShort(): Promise<void> {
    if (this.#reading !== undefined) this.#interruption.abort();
    return this.#end();
  }

  #end(): Promise<void> {
    this.#rows = [];
    this.#ending ??= this.#release().catch((error: unknown) => {
      this.#failure ??= { error };
    });
    return this.#ending;
  }

  async #release(): Promise<void> {
    const connection = this.#connection;
    if (connection === undefined) return;
    this.#stopWatching?.();
    connection.streams.delete(this);
    try {
      await connection.run(() => this.#cursor?.close());
    } finally {
      await this.#source.giveBack(connection);
    }
  }

  async return(): Promise<IteratorResult<unknown, undefined>> {
    await this.#cutShort();
    this.#failure = undefined;
    return DONE;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.return();
  }
}
