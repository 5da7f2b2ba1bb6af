import { randomInt } from 'node:crypto';
import { monotonicNow } from '../../values/real-time.js';
import type { Tail } from '../log/tail.js';

/** A waiter that has not asked again for this long has been stopped or killed, and loses its place. */
const PATIENCE_MILLISECONDS = 25;

/**
 * Keeps a writer that has just finished from going again ahead of one that waits. The waiter that is next in line leaves
 * its id in the tail, with a heartbeat. It holds no lock, so if it is stopped the others soon go on without it.
 */
export class WriterLine {
  readonly #tail: Tail;
  readonly #id = randomInt(1, 2 ** 32);
  /** The other waiter's id and heartbeat as last seen, and when they last changed. */
  #seen = { waiter: 0, heartbeat: 0, since: 0 };
  isWaiting = false;

  constructor(tail: Tail) {
    this.#tail = tail;
  }

  /** Whether another writer is next, as of the last time that the tail was read. */
  get isAnotherNext(): boolean {
    const { waiter, heartbeat } = this.#tail;
    if (waiter === 0 || waiter === this.#id) return false;
    const now = monotonicNow();
    if (waiter !== this.#seen.waiter || heartbeat !== this.#seen.heartbeat)
      this.#seen = { waiter, heartbeat, since: now };
    return now - this.#seen.since < PATIENCE_MILLISECONDS;
  }

  /** Notes that this writer has been refused, and takes the place in line if it is free. */
  wait(): void {
    this.isWaiting = true;
    if (!this.isAnotherNext) this.#write(this.#id, this.#tail.heartbeat + 1);
  }

  /** This writer has the lock, or has stopped waiting for it. */
  leave(): void {
    this.isWaiting = false;
    if (this.#tail.waiter !== 0 && !this.isAnotherNext) this.#write(0, 0);
  }

  #write(waiter: number, heartbeat: number): void {
    try {
      this.#tail.writeWaiter(waiter, heartbeat);
    } catch {
      // The line is only for fairness.
    }
  }
}
