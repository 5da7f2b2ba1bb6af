import type { Ordering } from '../values/order.js';
import { Timestamp } from '../values/timestamp.js';
import { type Value, WholeReal } from '../values/value.js';

const LEAST = -1;
const GREATEST = 2 ** 28;

/** Maps values to small integers, and never against their order: a lesser value gets a lesser or an equal one. */
interface Scale {
  of(value: Value): number;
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

/**
 * A small integer for the first cell of each row of a block, in the rows' order. Rows with different codes are ordered
 * by them, so a search stays within one short array and reads a key only on a tie. Without it, each step of a search
 * would wait for a string from somewhere else in the heap.
 */
export class Abbreviations {
  #codes: Int32Array;
  readonly #scale: Scale;
  readonly #sign: number;

  private constructor(codes: Int32Array, scale: Scale, sign: number) {
    this.#codes = codes;
    this.#scale = scale;
    this.#sign = sign;
  }

  /** The cells are in the given order from `start` on. It gives `undefined` unless they end in numbers or texts. */
  static of(cells: readonly Value[], start: number, { collation, descending }: Ordering): Abbreviations | undefined {
    const present = cells.slice(start).filter((cell) => cell !== null);
    const [least, greatest] = descending ? [present.at(-1), present[0]] : [present[0], present.at(-1)];
    let scale: Scale;
    if (typeof least === 'string' && typeof greatest === 'string')
      scale = new TextScale(least, greatest, collation.fold);
    else if (typeof least === 'number' && typeof greatest === 'number' && Number.isFinite(greatest - least)) {
      scale = new NumberScale(least, greatest);
    } else return undefined;
    const made = new Abbreviations(new Int32Array(cells.length), scale, descending ? -1 : 1);
    for (let row = 0; row < cells.length; row++) made.#codes[row] = made.codeOf(cells[row]);
    return made;
  }

  get bytes(): number {
    return 300 + this.#codes.byteLength;
  }

  codeOf(value: Value): number {
    return (this.#sign * this.#scale.of(value)) | 0;
  }

  at(row: number): number {
    return this.#codes[row];
  }

  /** The first row from `low` up to `high` whose code is at least this. */
  search(code: number, low: number, high: number): number {
    const codes = this.#codes;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (codes[middle] < code) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** A copy that may be changed, with room for a few more rows than `size`. */
  copy(size: number): Abbreviations {
    return new Abbreviations(this.#larger(size), this.#scale, this.#sign);
  }

  /** `size` is the number of rows before the change. */
  insert(at: number, size: number, value: Value): void {
    if (size === this.#codes.length) this.#codes = this.#larger(size);
    this.#codes.copyWithin(at + 1, at, size)[at] = this.codeOf(value);
  }

  remove(at: number, size: number): void {
    this.#codes.copyWithin(at, at + 1, size);
  }

  #larger(size: number): Int32Array {
    const codes = new Int32Array(size + (size >> 2) + 16);
    codes.set(this.#codes.subarray(0, size));
    return codes;
  }
}
