import type { JsonArgument } from '../functions/definition.js';
import { JsonText } from '../functions/definition.js';
import { SheafError } from '../values/error.js';
import { monotonicNow } from '../values/real-time.js';
import type { Value } from '../values/value.js';
import { Document, weigh, weighAll } from '../values/value.js';

/*
 * Holds one statement to its limits on time and memory.
 *
 * A timer cannot do that, since a trigger or a subquery may run for minutes without giving the event loop a turn. So a
 * statement that has limits is compiled to report its own work: each row of each loop, and each value that a function
 * makes. Reading the clock costs more than a quick row does, so the meter reads it after a number of steps, which it
 * doubles while they are quick and drops to one as soon as they are slow.
 *
 * Memory is counted where it cannot spill: the values made for the current row, the arguments that aggregates collect,
 * a window's partition, a recursive query's priority queue, and the rows that wait for the caller.
 */

const MOST_STEPS = 256;

/** A function call counts as this many rows, and each so many bytes of its result as one more. */
const STEPS_PER_CALL = 8;
const BYTES_PER_STEP = 256;

/** Steps are slow if they take longer than this together. It is also how long a statement runs before it offers to pause. */
const SLICE_MILLISECONDS = 1;

export interface StatementLimits {
  /** The milliseconds that a statement may run. */
  readonly statementTimeout: number;
  /** The memory that a statement may hold where it cannot spill. */
  readonly statementBytes: number;
}

export function hasLimits({ statementTimeout, statementBytes }: StatementLimits): boolean {
  return statementTimeout < Infinity || statementBytes < Infinity;
}

export function timeoutError(milliseconds: number): SheafError {
  return new SheafError(`interrupted: a statement may run for ${milliseconds} ms`, 'SQLITE_INTERRUPT');
}

export class Meter {
  /** What the aggregates under way have collected. Compiled code sets it back as each one ends. */
  collectedBytes = 0;
  readonly #limits: StatementLimits;
  #heldBytes = 0;
  #rowBytes = 0;
  #deadline = 0;
  #lastReading = 0;
  #sliceStart = 0;
  #steps = 1;
  #stepsLeft = 1;

  constructor(limits: StatementLimits) {
    this.#limits = limits;
    this.#restartClock();
  }

  get millisecondsLeft(): number {
    return this.#deadline - monotonicNow();
  }

  /** Gives the statement all its time again. */
  extendDeadline(): void {
    this.#deadline = this.#lastReading + this.#limits.statementTimeout;
  }

  #restartClock(): void {
    this.#sliceStart = monotonicNow();
    this.#lastReading = this.#sliceStart;
    this.#deadline = this.#sliceStart + this.#limits.statementTimeout;
  }

  /** Stops the clock for a pause, and returns what starts it again. */
  pause(): () => void {
    this.checkClock();
    const left = this.#deadline - this.#lastReading;
    return () => {
      this.#restartClock();
      this.#deadline = this.#sliceStart + left;
    };
  }

  /** Counts rows of a loop. */
  count(rows: number): void {
    this.#rowBytes = 0;
    this.#step(rows);
  }

  /** Counts rows of a loop that can pause, and says whether it is time to. */
  spend(rows: number): boolean {
    this.count(rows);
    if (this.#lastReading - this.#sliceStart <= SLICE_MILLISECONDS) return false;
    this.#sliceStart = this.#lastReading;
    return true;
  }

  /** Counts the result of a function, and passes it on. */
  made<Result>(result: Result): Result {
    const bytes = bytesOf(result);
    this.#rowBytes += bytes;
    this.#checkMemory();
    this.#step(STEPS_PER_CALL + bytes / BYTES_PER_STEP);
    return result;
  }

  /** Counts a row that has been written, which takes longer the larger it is. */
  wrote(row: readonly Value[]): void {
    this.#step(weighAll(row, 0, row.length) / BYTES_PER_STEP);
  }

  /** Counts a value that an aggregate keeps, and passes it on. */
  collect(value: JsonArgument): JsonArgument {
    this.collectedBytes += weigh(value instanceof JsonText ? value.text : value);
    this.#rowBytes = 0;
    this.#checkMemory();
    return value;
  }

  /** Counts memory that outlasts the current row. A negative number gives it back. */
  hold(bytes: number): void {
    this.#heldBytes += bytes;
    this.#rowBytes = 0;
    this.#checkMemory();
  }

  /** Fails unless the statement could hold this much more. */
  checkRoomFor(bytes: number): void {
    this.hold(bytes);
    this.hold(-bytes);
  }

  #step(steps: number): void {
    this.#stepsLeft -= steps;
    if (this.#stepsLeft <= 0) this.checkClock();
  }

  checkClock(): void {
    const now = monotonicNow();
    if (now > this.#deadline) throw timeoutError(this.#limits.statementTimeout);
    this.#steps = now - this.#lastReading > SLICE_MILLISECONDS ? 1 : Math.min(MOST_STEPS, 2 * this.#steps);
    this.#stepsLeft = this.#steps;
    this.#lastReading = now;
  }

  #checkMemory(): void {
    const { statementBytes } = this.#limits;
    if (this.#heldBytes + this.collectedBytes + this.#rowBytes <= statementBytes) return;
    throw new SheafError(`out of memory: a statement may hold ${statementBytes} bytes`, 'SQLITE_TOOBIG');
  }
}

/** Of an array or document only the top level, since what it holds was counted when that was made. */
function bytesOf(result: unknown): number {
  if (typeof result === 'string' || result instanceof Uint8Array) return result.length;
  if (typeof result !== 'object') return 0;
  if (result instanceof JsonText) return result.text.length;
  if (Array.isArray(result)) return 8 * result.length;
  return result instanceof Document ? 8 * result.values.length : 0;
}
