import { randomUUID } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import { createDriver, type Driver } from '../core/driver/index.js';
import { STREAM_EXPIRED, type StreamSettings } from '../core/driver/remote/protocol.js';
import type { Database } from '../core/index.js';
import { sendBackup } from './backup.js';
import { HttpError } from './http-error.js';
import type { Limits } from './limits.js';
import { Stream } from './stream.js';

/** Hrana's clients open a stream for each statement. A driver that is used again still has its plans. */
const MAX_SPARE_DRIVERS = 64;

/** Each backup under way takes the database's size in the temporary folder. */
const MAX_BACKUPS = 2;

export interface Visit {
  /** Absent to open a stream. */
  readonly baton: string | undefined;
  /** With these, a new stream gets a connection that nobody has used. */
  readonly settings?: StreamSettings;
  /** Aborts if the client goes away, or the server can wait for it no more. */
  readonly signal: AbortSignal;
}

interface Parked {
  readonly stream: Stream;
  readonly timer: NodeJS.Timeout;
}

/**
 * A database and its streams. A baton is random and good for one request, and only this database knows it, so that no
 * user can continue another's stream.
 */
export class ServedDatabase {
  readonly #database: Database;
  readonly #limits: Limits;
  /** The streams that wait for a request, by their batons. The longest idle comes first. */
  readonly #parked = new Map<string, Parked>();
  /** The streams that are serving a request, by the batons that it presented. */
  readonly #busy = new Map<string, Stream>();
  readonly #spares: Driver[] = [];
  readonly #reusable = new WeakSet<Driver>();
  readonly #endings = new Set<Promise<void>>();
  #streamCount = 0;
  #backupCount = 0;
  #isDraining = false;

  constructor(database: Database, limits: Limits) {
    this.#database = database;
    this.#limits = limits;
  }

  get isIdle(): boolean {
    return this.#streamCount === 0 && this.#backupCount === 0;
  }

  /** Runs a request on its stream. The answer gets the next baton, which is null if the stream has closed. */
  async visit<Answer extends object>(
    { baton, settings, signal }: Visit,
    work: (stream: Stream) => Promise<Answer>,
  ): Promise<{ readonly baton: string | null } & Answer> {
    const stream = baton === undefined ? await this.#open(settings) : this.#unpark(baton);
    const abandon = (): void => stream.interrupt('interrupted: the server is closing the stream');
    stream.startRequest();
    if (signal.aborted) abandon();
    signal.addEventListener('abort', abandon);
    if (baton !== undefined) this.#busy.set(baton, stream);
    let next: string | null = null;
    try {
      const answer = await work(stream);
      if (!stream.isEnding && !signal.aborted && !this.#isDraining) next = this.#park(stream);
      return { baton: next, ...answer };
    } finally {
      signal.removeEventListener('abort', abandon);
      if (baton !== undefined) this.#busy.delete(baton);
      if (next === null) await this.#end(stream);
    }
  }

  async sendBackup(response: ServerResponse, signal: AbortSignal): Promise<void> {
    if (this.#backupCount >= MAX_BACKUPS) {
      const message = `the server allows a database ${MAX_BACKUPS} backups at a time`;
      throw new HttpError(503, 'TOO_MANY_BACKUPS', message, { 'retry-after': '1' });
    }
    this.#backupCount++;
    try {
      await sendBackup(this.#database, response, this.#limits.statementTimeout, signal);
    } finally {
      this.#backupCount--;
    }
  }

  interrupt(baton: string): void {
    this.#busy.get(baton)?.interrupt('interrupted');
  }

  async #open(settings: StreamSettings | undefined): Promise<Stream> {
    if (this.#streamCount >= this.#limits.streams) this.#makeRoom();
    const driver = settings === undefined ? (this.#spares.pop() ?? this.#newDriver({})) : this.#newDriver(settings);
    if (settings === undefined) this.#reusable.add(driver);
    this.#streamCount++;
    return new Stream(driver, await driver.connect(), this.#limits);
  }

  /** By default a writer waits as long as a statement may run, and so outlasts an abandoned transaction. */
  #newDriver({ timeout = this.#limits.statementTimeout, ...settings }: StreamSettings): Driver {
    const { statementTimeout, statementBytes } = this.#limits;
    const fixed = { statementTimeout, statementBytes, types: 'native', fileAccess: false } as const;
    return createDriver(this.#database, { ...settings, timeout, ...fixed });
  }

  /** Closes the longest idle of the streams that have nothing to lose. */
  #makeRoom(): void {
    for (const [baton, { stream }] of this.#parked) {
      if (stream.connection.inTransaction || stream.hasState || stream.storedSql.size > 0) continue;
      this.#expire(baton);
      return;
    }
    const message = `the server allows a database ${this.#limits.streams} open streams`;
    throw new HttpError(503, 'TOO_MANY_STREAMS', message, { 'retry-after': '1' });
  }

  #park(stream: Stream): string {
    const baton = randomUUID();
    const { transactionTimeout, idleTimeout } = this.#limits;
    const timeout = stream.connection.inTransaction ? transactionTimeout : idleTimeout;
    this.#parked.set(baton, { stream, timer: setTimeout(() => this.#expire(baton), timeout) });
    return baton;
  }

  #unpark(baton: string): Stream {
    const parked = this.#parked.get(baton);
    if (parked === undefined) {
      const message = 'the stream has expired: any transaction on it was rolled back, and its settings are gone';
      throw new HttpError(400, STREAM_EXPIRED, message);
    }
    clearTimeout(parked.timer);
    this.#parked.delete(baton);
    return parked.stream;
  }

  #expire(baton: string): void {
    const ending = this.#end(this.#unpark(baton)).finally(() => this.#endings.delete(ending));
    this.#endings.add(ending);
  }

  /** Rolls back what is open. If that fails there is nobody to tell, and closing the driver frees the writer anyway. */
  async #end({ driver, connection, hasState }: Stream): Promise<void> {
    this.#streamCount--;
    const isClean = await connection.close().then(
      () => !hasState,
      () => false,
    );
    const isWanted = !this.#isDraining && this.#spares.length < MAX_SPARE_DRIVERS;
    if (isClean && isWanted && this.#reusable.has(driver)) this.#spares.push(driver);
    else await driver.close().catch(() => {});
  }

  /** Closes the waiting streams now, which frees the writer for those that are busy, and each of those when it is done. */
  drain(): void {
    this.#isDraining = true;
    for (const baton of this.#parked.keys()) this.#expire(baton);
  }

  /** No request may be under way. The `Database` stays open. */
  async close(): Promise<void> {
    this.drain();
    await Promise.all([...this.#endings, ...this.#spares.splice(0).map((driver) => driver.close())]);
  }
}
