import type { Collation } from '../values/collation.js';
import { compare } from '../values/order.js';
import type { Value } from '../values/value.js';
import { newVector } from './encoding/column-reader.js';
import { LEAST, type Scale, scaleBetween } from './scale.js';

/** Enough to bring dozens of changes to each leaf of a large index, and few enough to make in one short stretch. */
export const MAX_QUEUED = 2 ** 17;

/** Fewer changes than this are made in the order that they came. */
const FEW_CHANGES = 64;
const SAMPLES = 64;
const BATCH = 64;

/**
 * Inserts and deletes that wait, so that they can be made nearly in key order. A leaf is then fetched from memory once for
 * all its changes, and not once for each. Changes to one key keep their order.
 */
export class ChangeQueue {
  size = 0;
  /** For each change, whether it is an insert, and then its key. */
  #cells: Value[] = newVector(0);
  readonly #width: number;
  readonly #collation: Collation;

  constructor(width: number, collation: Collation) {
    this.#width = width;
    this.#collation = collation;
  }

  add(isInsert: boolean, key: readonly Value[]): void {
    const cells = this.#cells;
    cells.push(isInsert);
    for (let column = 0; column < this.#width; column++) cells.push(key[column]);
    this.size++;
  }

  /** `change` may not keep the key's array. */
  forEach(change: (isInsert: boolean, key: readonly Value[]) => void): void {
    const [cells, width, order] = [this.#cells, this.#width, this.#order()];
    const key = newVector(width);
    const batch = order === undefined ? cells : newVector(BATCH * (width + 1));
    for (let done = 0, at = 0; done < this.size; done++) {
      if (order !== undefined && done % BATCH === 0) {
        this.#gather(order, done, batch);
        at = 0;
      }
      const isInsert = batch[at++] === true;
      for (let column = 0; column < width; column++) key[column] = batch[at++];
      change(isInsert, key);
    }
  }

  /** In a tight loop the processor waits for many scattered changes at once. */
  #gather(order: Float64Array, start: number, batch: Value[]): void {
    const [cells, stride] = [this.#cells, this.#width + 1];
    for (let i = start, at = 0; i < start + BATCH && i < this.size; i++) {
      const from = (order[i] - Math.floor(order[i] / MAX_QUEUED) * MAX_QUEUED) * stride;
      for (let cell = from; cell < from + stride; cell++) batch[at++] = cells[cell];
    }
  }

  /** Each change's code and then its place, as one number, sorted. */
  #order(): Float64Array | undefined {
    const scale = this.size < FEW_CHANGES || this.size > MAX_QUEUED ? undefined : this.#scale();
    if (scale === undefined) return undefined;
    const order = new Float64Array(this.size);
    for (let i = 0; i < order.length; i++) order[i] = (scale.of(this.#firstCell(i)) - LEAST) * MAX_QUEUED + i;
    return order.sort();
  }

  #scale(): Scale | undefined {
    const sample = Array.from({ length: SAMPLES }, (_, i) => this.#firstCell(Math.floor((i * this.size) / SAMPLES)))
      .filter((cell) => cell !== null)
      .sort((a, b) => compare(a, b, this.#collation));
    return scaleBetween(sample[0], sample.at(-1), this.#collation);
  }

  #firstCell(change: number): Value {
    return this.#cells[change * (this.#width + 1) + 1];
  }
}
