import { type Value, weigh } from '../../values/value.js';
import type { Run } from '../run.js';

type Level = Map<Value, Level | Value>;

/** What an entry of a `Map` takes, roughly. */
const ENTRY_WEIGHT = 48;

/** It puts up with this many misses before the first hit, and each hit, which spares a whole query, pays for some more. */
const PATIENCE = 1024;
const MISSES_PER_HIT = 16;

/**
 * The results of a correlated subquery, by the outer values that it was run for. Those must be the very same values, since
 * a query can tell 1 from 1.0. It keeps no more once it has used a share of the budget, and gives up if the
 * values seldom repeat.
 */
export class Memo {
  readonly #results: Level = new Map();
  #room: number;
  /** How many more misses it will put up with. */
  #patience = PATIENCE;

  constructor(run: Run) {
    this.#room = run.workBytes / 16;
  }

  get(key: readonly Value[]): Value | undefined {
    if (this.#patience < 0) return undefined;
    let found: Level | Value | undefined = this.#results;
    for (let i = 0; found instanceof Map; i++) found = found.get(key[i]);
    this.#patience += found === undefined ? -1 : MISSES_PER_HIT;
    return found;
  }

  /** Returns the result. */
  set(key: readonly Value[], result: Value): Value {
    if (this.#room < 0 || this.#patience < 0) return result;
    let level = this.#results;
    for (const value of key.slice(0, -1)) {
      const known = level.get(value);
      const next: Level = known instanceof Map ? known : new Map();
      level.set(value, next);
      level = next;
    }
    level.set(key[key.length - 1], result);
    this.#room -= weigh(key) + weigh(result) + ENTRY_WEIGHT * key.length;
    return result;
  }
}
