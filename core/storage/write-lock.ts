import { SheafError } from '../values/error.js';
import { monotonicNow } from '../values/real-time.js';
import type { StorageEngine } from './engine.js';
import { sleep } from './sleep.js';
import { diskError } from './temporary-file.js';

const MAX_POLL_MILLISECONDS = 2;

/** The right to write to one database. It is the engine's lock, together with which connection of this thread holds it. */
export class WriteLock {
  /** A connection, or whoever keeps the lock between two of them. The holder may hand it on by assigning another. */
  holder: object | undefined;
  /** Called before a connection would block for the lock. It may give it the lock, or throw to stop the statement instead. */
  beforeWrite: ((connection: object) => void) | undefined;
  /** How often this thread has taken the engine's lock. While the number stands and the lock is held, nobody else commits. */
  acquisitions = 0;
  readonly #engine: StorageEngine;
  readonly #progress: () => number;

  /** `progress` gives a number that changes with every commit, by anyone. */
  constructor(engine: StorageEngine, progress: () => number) {
    this.#engine = engine;
    this.#progress = progress;
  }

  /** Takes the lock without waiting. After a refusal by another thread or process, ask again or call `stopWaiting`. */
  tryAcquire(connection: object): boolean {
    if (this.holder !== undefined) return this.holder === connection;
    try {
      if (!this.#engine.tryLock()) return false;
    } catch (cause) {
      throw diskError(cause, 'locking');
    }
    this.holder = connection;
    this.acquisitions++;
    return true;
  }

  stopWaiting(): void {
    if (this.holder === undefined) this.#engine.unlock();
  }

  /** Blocks the thread until it has the lock, or no writer has finished for `timeout` milliseconds. */
  acquire(connection: object, timeout: number): void {
    if (this.tryAcquire(connection)) return;
    if (this.holder !== undefined) {
      const cause = 'another connection of this thread is writing, and it cannot finish while this one waits';
      throw new SheafError(`database is locked: ${cause}`, 'SQLITE_BUSY');
    }
    try {
      this.#poll(connection, timeout);
    } finally {
      this.stopWaiting();
    }
  }

  #poll(connection: object, timeout: number): void {
    let seen: number | undefined;
    let deadline = 0;
    for (let pause = 0.05; !this.tryAcquire(connection); pause = Math.min(MAX_POLL_MILLISECONDS, pause * 1.5)) {
      const progress = this.#progress();
      if (progress !== seen) deadline = monotonicNow() + timeout;
      seen = progress;
      if (monotonicNow() >= deadline) {
        const cause = `another thread or process has been writing for ${timeout} ms`;
        throw new SheafError(`database is locked: ${cause}`, 'SQLITE_BUSY');
      }
      sleep(pause);
    }
  }

  release(): void {
    this.holder = undefined;
    this.#engine.unlock();
  }
}
