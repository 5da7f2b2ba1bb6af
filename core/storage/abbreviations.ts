import type { Ordering } from '../values/order.js';
import type { Value } from '../values/value.js';
import { type Scale, scaleBetween } from './scale.js';

/** About the square root of the rows in a block. */
export const STRIDE = 24;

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
    const first = cells.find((cell, row) => row >= start && cell !== null);
    const last = cells.findLast((cell) => cell !== null);
    const scale = descending ? scaleBetween(last, first, collation) : scaleBetween(first, last, collation);
    if (scale === undefined) return undefined;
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

  /**
   * The first row from `low` up to `high` whose code is at least this. It goes by strides and then by steps, not by halves,
   * so that the processor can fetch what comes next while it waits.
   */
  search(code: number, low: number, high: number): number {
    const codes = this.#codes;
    let row = low;
    while (row + STRIDE < high && codes[row + STRIDE] < code) row += STRIDE;
    while (row < high && codes[row] < code) row++;
    return row;
  }

  /** A copy of the rows from `start` up to `end`, which may be changed, and has room for a few more. */
  slice(start: number, end: number): Abbreviations {
    return new Abbreviations(this.#larger(start, end), this.#scale, this.#sign);
  }

  /** `size` is the number of rows before the change. */
  insert(at: number, size: number, value: Value): void {
    if (size === this.#codes.length) this.#codes = this.#larger(0, size);
    this.#codes.copyWithin(at + 1, at, size)[at] = this.codeOf(value);
  }

  remove(at: number, size: number): void {
    this.#codes.copyWithin(at, at + 1, size);
  }

  #larger(start: number, end: number): Int32Array {
    const size = end - start;
    // Node's pool of small buffers is several times cheaper than memory of its own.
    const length = size + (size >> 2) + 16;
    const { buffer, byteOffset } = Buffer.allocUnsafe(4 * length);
    const codes = new Int32Array(buffer, byteOffset, length);
    codes.set(this.#codes.subarray(start, end));
    return codes;
  }
}
