import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';

/** How long one connection may keep the event loop from turning. */
const SLICE_MILLISECONDS = 4;

let turns = 0;
let isCounting = false;

function countTurn(): void {
  turns++;
  isCounting = false;
}

/** A number that changes when the event loop turns. */
function currentTurn(): number {
  if (!isCounting) setImmediate(countTurn);
  isCounting = true;
  return turns;
}

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/**
 * Says when some work should let the event loop turn. Awaiting a promise does not do that, so the clock runs on from one
 * statement to the next until the loop has really turned.
 */
export class Pacer {
  #turn = -1;
  #sliceEnd = 0;

  isDue(): boolean {
    const turn = currentTurn();
    if (turn === this.#turn) return performance.now() > this.#sliceEnd;
    this.#turn = turn;
    this.#sliceEnd = performance.now() + SLICE_MILLISECONDS;
    return false;
  }
}
