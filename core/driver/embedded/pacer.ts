import { monotonicNow, onNextTurn } from '../../values/real-time.js';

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
  if (!isCounting) onNextTurn(countTurn);
  isCounting = true;
  return turns;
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
    if (turn === this.#turn) return monotonicNow() > this.#sliceEnd;
    this.#turn = turn;
    this.#sliceEnd = monotonicNow() + SLICE_MILLISECONDS;
    return false;
  }
}
