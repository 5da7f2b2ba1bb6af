import type { Emit } from '../../executor/compile/compiler.js';
import type { Pausable } from '../../executor/run.js';
import { nextTurn } from '../../values/real-time.js';
import { sizeOf } from '../../values/size.js';
import { throwIfAborted } from '../abort.js';
import type { Column } from '../api.js';
import type { BackendCursor } from '../backend.js';
import type { Runner } from './runner.js';

/** How far a query runs ahead of its reader. */
const BATCH_ROWS = 64;
const BATCH_BYTES = 2 ** 20;

/** A query that is paused between reads, on the snapshot that it started with. */
export class QueryCursor implements BackendCursor {
  columns: readonly Column[] = [];
  readonly #work: Pausable;
  readonly #runner: Runner;
  readonly #signal: AbortSignal | undefined;
  #rows: unknown[] = [];
  #bytes = 0;
  #isDone: boolean;

  /** It takes the first step at once, which fixes the plan and the snapshot. */
  constructor(start: (emit: Emit<unknown>) => Pausable, runner: Runner, signal: AbortSignal | undefined) {
    this.#work = start((row) => {
      this.#rows.push(row);
      this.#bytes += sizeOf(row);
      return this.#isFull;
    });
    this.#runner = runner;
    this.#signal = signal;
    this.#isDone = this.#work.next().done === true;
  }

  get #isFull(): boolean {
    return this.#rows.length >= BATCH_ROWS || this.#bytes >= BATCH_BYTES;
  }

  async read(): Promise<readonly unknown[]> {
    while (!this.#isDone && !this.#isFull) {
      if (this.#runner.isDue()) {
        // Rows that come slowly are not kept waiting for a full batch.
        if (this.#rows.length > 0) break;
        await nextTurn();
        throwIfAborted(this.#signal);
      }
      this.#isDone = this.#work.next().done === true;
    }
    const rows = this.#rows;
    this.#rows = [];
    this.#bytes = 0;
    return rows;
  }

  close(): void {
    this.#work.return();
  }
}

/** The rows of a statement that had to run to its end first, as a write does. */
export function finishedCursor(columns: readonly Column[], rows: unknown[]): BackendCursor {
  return { columns, read: () => rows.splice(0), close() {} };
}
