import type { Collation } from '../values/collation.js';
import { Timestamp } from '../values/timestamp.js';
import { type Value, WholeReal } from '../values/value.js';

export const LEAST = -1;
export const GREATEST = 2 ** 28;

/** Maps values to small integers, and never against their order: a lesser value gets a lesser or an equal one. */
export interface Scale {
  of(value: Value): number;
}

/** A scale that tells apart the values between two bounds, if those are both numbers or both texts. */
export function scaleBetween(
  least: Value | undefined,
  greatest: Value | undefined,
  collation: Collation,
): Scale | undefined {
  if (typeof least === 'string' && typeof greatest === 'string') return new TextScale(least, greatest, collation.fold);
  const areNumbers = typeof least === 'number' && typeof greatest === 'number' && Number.isFinite(greatest - least);
  return areNumbers ? new NumberScale(least, greatest) : undefined;
}

/** Spreads the numbers between two bounds over the codes. */
class NumberScale implements Scale {
  readonly #least: number;
  readonly #factor: number;

  constructor(least: number, greatest: number) {
    this.#least = least;
    this.#factor = GREATEST / 4 / (greatest - least + 1);
  }

  of(value: Value): number {
    const number = typeof value === 'number' ? value : numberOf(value);
    const code = GREATEST / 4 + (number - this.#least) * this.#factor;
    return code >= GREATEST ? GREATEST : code >= 0 ? code | 0 : LEAST;
  }
}

function numberOf(value: Value): number {
  if (value instanceof WholeReal) return value.value;
  if (value === null) return -Infinity;
  return typeof value === 'bigint' || typeof value === 'boolean' ? Number(value) : Infinity;
}

/** Seven bits for each of the first four characters after a shared prefix. The first that is not ASCII ends the code. */
class TextScale implements Scale {
  readonly #prefix: string;
  readonly #fold: (text: string) => string;

  constructor(least: string, greatest: string, fold: (text: string) => string) {
    const [low, high] = [fold(least), fold(greatest)];
    let shared = 0;
    while (shared < low.length && low[shared] === high[shared] && low.charCodeAt(shared) < 0xd800) shared++;
    this.#prefix = low.slice(0, shared);
    this.#fold = fold;
  }

  of(value: Value): number {
    if (typeof value !== 'string') {
      if (value instanceof Timestamp) return this.of(value.sortText);
      return numberOf(value) === Infinity && typeof value === 'object' ? GREATEST : LEAST;
    }
    const text = this.#fold(value);
    const prefix = this.#prefix;
    for (let i = 0; i < prefix.length; i++) {
      const order = i < text.length ? text.charCodeAt(i) - prefix.charCodeAt(i) : -1;
      if (order !== 0) return order < 0 ? LEAST : GREATEST;
    }
    let code = 0;
    for (let i = prefix.length, shift = 21; i < text.length && shift >= 0; i++, shift -= 7) {
      const unit = text.charCodeAt(i);
      if (unit >= 0x7f) return code | (0x7f << shift);
      code |= unit << shift;
    }
    return code;
  }
}
