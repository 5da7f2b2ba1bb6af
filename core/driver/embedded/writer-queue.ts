import type { Session } from '../../database/session.js';
import type { Store } from '../../storage/store.js';
import { SheafError } from '../../values/error.js';
import { monotonicNow, onNextTurn, startTimer, type Timer } from '../../values/real-time.js';
import { onAbort } from '../abort.js';
import { CommitGroup } from './commit-group.js';
import { Pacer } from './pacer.js';

/** A turn takes no more writers this long after its first commit, so that other processes get theirs. */
const GROUP_MILLISECONDS = 5;

/** How long commits wait for a writer that came after them, before they are flushed beneath it. */
const HOLD_BACK_MILLISECONDS = 10;

/** How often a turn that is held elsewhere is asked for. */
const POLL_MILLISECONDS = 1;

/** How often the waiters' timeouts are looked at. */
const EXPIRY_MILLISECONDS = 10;

/** Stops a statement that needs the turn, before it has done anything. Its connection waits, and starts it again. */
export const MUST_WAIT: SheafError = new SheafError('database is locked', 'SQLITE_BUSY');

interface Waiter {
  readonly session: Session;
  readonly since: number;
  resolve(): void;
  reject(error: unknown): void;
}

const QUEUES = new WeakMap<Store, WriterQueue>();

/**
 * Gives one store's writer's turn to the connections of all this thread's drivers, in the order in which they ask.
 *
 * A commit is not flushed at once. The queue keeps the turn, lends it to the writers who come before the event loop next
 * turns, and then flushes for them all. So `store.lock.holder` is a session, or this queue between two of them.
 */
export class WriterQueue {
  readonly #store: Store;
  readonly #members = new WeakMap<object, Session>();
  readonly #waiting = new Set<Waiter>();
  readonly #pacer = new Pacer();
  #holder: Session | undefined;
  #group: CommitGroup | undefined;
  /** When the first commit of this turn was accepted. */
  #firstCommit: number | undefined;
  #lastProgress = 0;
  #lastGeneration: number | undefined;
  #lastExpiry = 0;
  #isSettleDue = false;
  #holdBackTimer: Timer | undefined;
  #pollTimer: Timer | undefined;

  private constructor(store: Store) {
    this.#store = store;
    store.lock.beforeWrite = (connection) => this.#beforeWrite(connection);
  }

  /** From now on the session never blocks for the turn: it gets it, or its statement throws `MUST_WAIT`. */
  static enrol(session: Session): WriterQueue {
    const queue = QUEUES.get(session.store) ?? new WriterQueue(session.store);
    QUEUES.set(session.store, queue);
    queue.#members.set(session, session);
    return queue;
  }

  get #isBetweenWriters(): boolean {
    return this.#store.lock.holder === this;
  }

  #beforeWrite(connection: object): void {
    const session = this.#members.get(connection);
    if (session === undefined) {
      // A synchronous connection cannot wait for the event loop.
      if (this.#isBetweenWriters) this.#flushAndUnlock();
    } else if (session !== this.#holder && (this.#waiting.size > 0 || !this.#tryLend(session))) throw MUST_WAIT;
  }

  #tryLend(session: Session): boolean {
    const store = this.#store;
    if (!this.#isBetweenWriters) {
      if (!store.lock.tryAcquire(session)) return false;
    } else if (store.isFlushUrgent || this.#groupAge() > GROUP_MILLISECONDS) return false;
    store.lock.holder = session;
    this.#holder = session;
    return true;
  }

  #groupAge(): number {
    return this.#firstCommit === undefined ? 0 : monotonicNow() - this.#firstCommit;
  }

  /** Resolves once the session has the turn. */
  wait(session: Session, signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      const stopWatching = onAbort(signal, (error) => waiter.reject(error));
      const leave = (): void => {
        stopWatching();
        this.#waiting.delete(waiter);
        if (this.#waiting.size === 0) this.#stopPolling();
      };
      const waiter: Waiter = {
        session,
        since: monotonicNow(),
        resolve() {
          leave();
          resolve();
        },
        reject(error) {
          leave();
          reject(error);
        },
      };
      this.#waiting.add(waiter);
      this.#pollTimer ??= startTimer(this.#poll, POLL_MILLISECONDS);
    });
  }

  /**
   * Takes the turn back if the session has it and is done with it. The promise, if there is one, is for the flush of all
   * that it wrote or saw: even one that rolled back may have read commits that are not on disk yet.
   */
  release(session: Session): Promise<void> | undefined {
    if (session !== this.#holder || session.isWriting) return undefined;
    this.#holder = undefined;
    this.#store.lock.holder = this;
    this.#lastProgress = monotonicNow();
    if (!this.#store.owesFlush) {
      this.#flushAndUnlock();
      if (this.#waiting.size > 0 && this.#pacer.isDue()) this.#settleSoon();
      else this.#lendToNext();
      return undefined;
    }
    this.#group ??= new CommitGroup();
    this.#firstCommit ??= this.#lastProgress;
    const flushed = this.#group.join(session.settings.durability);
    this.#settleSoon();
    this.#lendToNext();
    return flushed;
  }

  #lendToNext(): void {
    for (const waiter of this.#waiting) {
      try {
        if (this.#tryLend(waiter.session)) waiter.resolve();
        return;
      } catch (error) {
        waiter.reject(error);
      }
    }
  }

  #settleSoon(): void {
    if (!this.#isSettleDue) onNextTurn(this.#settle);
    this.#isSettleDue = true;
  }

  readonly #settle = (): void => {
    this.#isSettleDue = false;
    if (this.#isBetweenWriters) this.#flushAndUnlock();
    if (this.#holder === undefined) this.#lendToNext();
    else if (this.#group !== undefined) {
      this.#holdBackTimer ??= startTimer(this.#flushBeneath, Math.max(1, HOLD_BACK_MILLISECONDS - this.#groupAge()));
    }
  };

  readonly #flushBeneath = (): void => {
    this.#takeGroup()?.settle((durability) => this.#store.flush(durability));
  };

  #flushAndUnlock(): void {
    const group = this.#takeGroup();
    this.#firstCommit = undefined;
    if (group === undefined) this.#store.flushAndUnlock('full');
    else group.settle((durability) => this.#store.flushAndUnlock(durability));
    this.#lastProgress = monotonicNow();
  }

  #takeGroup(): CommitGroup | undefined {
    const group = this.#group;
    this.#group = undefined;
    this.#holdBackTimer?.cancel();
    this.#holdBackTimer = undefined;
    return group;
  }

  /** Runs while anyone waits. Only a holder that is not a member, such as another process, needs asking. */
  readonly #poll = (): void => {
    this.#pollTimer = undefined;
    if (this.#holder === undefined) this.#lendToNext();
    if (this.#waiting.size > 0 && monotonicNow() - this.#lastExpiry >= EXPIRY_MILLISECONDS) this.#expire();
    if (this.#waiting.size > 0) this.#pollTimer ??= startTimer(this.#poll, POLL_MILLISECONDS);
  };

  #stopPolling(): void {
    this.#pollTimer?.cancel();
    this.#pollTimer = undefined;
    this.#store.lock.stopWaiting();
  }

  /** Fails those who have waited their timeout with no writer finishing. */
  #expire(): void {
    const now = monotonicNow();
    this.#lastExpiry = now;
    try {
      const generation = this.#store.progress();
      if (generation !== this.#lastGeneration) this.#lastProgress = now;
      this.#lastGeneration = generation;
    } catch (error) {
      for (const waiter of this.#waiting) waiter.reject(error);
    }
    for (const waiter of this.#waiting) {
      const timeout = waiter.session.settings.busyTimeout;
      if (now - Math.max(waiter.since, this.#lastProgress) > timeout) waiter.reject(this.#busyError(timeout));
    }
  }

  #busyError(timeout: number): SheafError {
    const cause =
      this.#store.lock.holder === undefined
        ? `another thread or process has been writing for ${timeout} ms`
        : `another connection of this thread has been writing for ${timeout} ms. If this write was issued inside a ` +
          "transaction, it is waiting on its own enclosing transaction: run it on that transaction's connection";
    return new SheafError(`database is locked: ${cause}`, 'SQLITE_BUSY');
  }
}
