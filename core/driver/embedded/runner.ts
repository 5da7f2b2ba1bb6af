import type { Session } from '../../database/session.js';
import type { Pausable } from '../../executor/run.js';
import { nextTurn } from '../../values/real-time.js';
import { interrupted, throwIfAborted } from '../abort.js';
import { andFinally } from '../awaitable.js';
import type { Awaitable } from '../backend.js';
import { Pacer } from './pacer.js';
import { MUST_WAIT, WriterQueue } from './writer-queue.js';

/** Drives a session's work without ever blocking the event loop for long. Work that meets no wait needs no promise. */
export class Runner {
  readonly #session: Session;
  readonly #queue: WriterQueue;
  readonly #pacer = new Pacer();

  constructor(session: Session) {
    this.#session = session;
    this.#queue = WriterQueue.enrol(session);
  }

  /**
   * Runs a statement, again from its start if it has to wait for the writer's turn. If it ends a transaction, the answer
   * waits for the flush.
   */
  statement<T>(start: () => Awaitable<T>, signal: AbortSignal | undefined): Awaitable<T> {
    // A loop of short statements could otherwise keep a timer from ever aborting it, or earlier commits from their flush.
    if ((signal !== undefined || this.#session.inTransaction) && this.#pacer.isDue()) {
      return this.#afterTurn(() => this.statement(start, signal), signal);
    }
    return andFinally(() => this.#attempt(start, signal), this.#release);
  }

  readonly #release = (): Awaitable<void> => this.#queue.release(this.#session);

  #attempt<T>(start: () => Awaitable<T>, signal: AbortSignal | undefined): Awaitable<T> {
    try {
      return start();
    } catch (error) {
      if (error !== MUST_WAIT) throw error;
      return this.#queue.wait(this.#session, signal).then(() => {
        throwIfAborted(signal);
        return start();
      });
    }
  }

  /** Runs work to its end. An abort is thrown into it, which undoes it. */
  finish(work: Pausable, signal: AbortSignal | undefined): Awaitable<void> {
    return this.#runSlice(work) ? undefined : this.#finishLater(work, signal);
  }

  async #finishLater(work: Pausable, signal: AbortSignal | undefined): Promise<void> {
    do {
      await nextTurn();
      if (signal?.aborted) work.throw(interrupted(signal));
    } while (!this.#runSlice(work));
  }

  /** Says whether the work has ended. */
  #runSlice(work: Pausable): boolean {
    while (!work.next().done) if (this.#pacer.isDue()) return false;
    return true;
  }

  /** Whether the event loop should turn before the session does more. */
  isDue(): boolean {
    return this.#pacer.isDue();
  }

  async #afterTurn<T>(next: () => Awaitable<T>, signal: AbortSignal | undefined): Promise<T> {
    await nextTurn();
    throwIfAborted(signal);
    return next();
  }
}
