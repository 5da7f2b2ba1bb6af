/** A seeded source of choices (mulberry32), so that a seed names one round for good. */
export class Random {
  #state;

  constructor(seed) {
    this.#state = Math.imul(seed, 0x9e3779b1);
  }

  /** An integer from `low` to `high`, both included. */
  between(low, high) {
    this.#state = (this.#state + 0x6d2b79f5) | 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 15), this.#state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return low + (((bits ^ (bits >>> 14)) >>> 0) % (high - low + 1));
  }

  chance(percent) {
    return this.between(1, 100) <= percent;
  }

  pick(items) {
    return items[this.between(0, items.length - 1)];
  }

  /** Calls one of the productions. */
  oneOf(...productions) {
    return this.pick(productions)();
  }

  /** The text, or nothing. */
  maybe(percent, text) {
    return this.chance(percent) ? text : '';
  }

  several(low, high, make) {
    return Array.from({ length: this.between(low, high) }, (_, index) => make(index));
  }

  /** From one to `most` different items, in any order. */
  some(items, most) {
    return [...new Set(this.several(1, most, () => this.pick(items)))];
  }
}
