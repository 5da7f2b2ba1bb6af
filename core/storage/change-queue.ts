import type { Collation } from '../values/collation.js';
import { compare } from '../values/order.js';
import { RowPages } from '../values/row-pages.js';
import type { Value } from '../values/value.js';
import { newVector } from '../values/vector.js';
import { LEAST, type Scale, scaleBetween } from './scale.js';

/** Enough to bring dozens of changes to each leaf of a large index, and few enough to make in one short stretch. */
export const MAX_QUEUED = 2 ** 17;

/** Fewer changes than this are made in the order that they came. */
const FEW_CHANGES = 64;

/** This many keys give the bounds of the scale. One beyond them only loses its place in the order. */
const SAMPLES = 64;

/** Changes are fetched this many at a time, so that the waits for memory overlap. */
const BATCH = 64;

/**
 * Inserts and deletes that wait, so that they can be made nearly in key order. A leaf is then fetched from memory once for
 * all its changes, and not once for each. Changes to one key keep their order.
 */
export class ChangeQueue {
  /** Each change's key, and then whether it is an insert. */
  readonly #changes: RowPages;
  readonly #collation: Collation;

  constructor(width: number, collation: Collation) {
    this.#changes = new RowPages(width + 1);
    this.#collation = collation;
  }

  get size(): number {
    return this.#changes.size;
  }

  add(isInsert: boolean, key: readonly Value[]): void {
    const changes = this.#changes;
    for (let column = 0; column < changes.width - 1; column++) changes.push(key[column]);
    changes.push(isInsert);
    changes.endRow();
  }

  /** `change` may not keep the key's array. */
  forEach(change: (isInsert: boolean, key: readonly Value[]) => void): void {
    const [changes, order] = [this.#changes, this.#order()];
    const key = newVector(changes.width - 1);
    const changeAt = (cells: readonly Value[], offset: number): void => {
      for (let column = 0; column < key.length; column++) key[column] = cells[offset + column];
      change(cells[offset + key.length] === true, key);
    };
    if (order === undefined) for (let i = 0; i < this.size; i++) changeAt(changes.pageOf(i), changes.offsetOf(i));
    for (let start = 0; order !== undefined && start < this.size; start += BATCH) {
      const batch = changes.gather(order, start, Math.min(this.size, start + BATCH));
      for (let offset = 0; offset < batch.length; offset += changes.width) changeAt(batch, offset);
    }
  }

  #order(): Uint32Array | undefined {
    const { size } = this;
    const scale = size < FEW_CHANGES ? undefined : this.#scale();
    if (scale === undefined) return undefined;
    const codes = new Uint32Array(size);
    for (let i = 0; i < size; i++) codes[i] = scale.of(this.#changes.cell(i, 0)) - LEAST;
    return orderOfWords(codes);
  }

  #scale(): Scale | undefined {
    const sample = Array.from({ length: SAMPLES }, (_, i) =>
      this.#changes.cell(Math.floor((i * this.size) / SAMPLES), 0),
    )
      .filter((cell) => cell !== null)
      .sort((a, b) => compare(a, b, this.#collation));
    return scaleBetween(sample[0], sample.at(-1), this.#collation);
  }
}

/** The stable order of the words, by a counting sort on each ten of their thirty bits. */
function orderOfWords(words: Uint32Array): Uint32Array {
  let [order, spare] = [words.map((_, i) => i), new Uint32Array(words.length)];
  for (let shift = 0; shift < 30; shift += 10) {
    const starts = new Uint32Array(1025);
    for (let i = 0; i < words.length; i++) starts[((words[i] >> shift) & 1023) + 1]++;
    for (let digit = 1; digit < starts.length; digit++) starts[digit] += starts[digit - 1];
    for (let i = 0; i < words.length; i++) spare[starts[(words[order[i]] >> shift) & 1023]++] = order[i];
    [order, spare] = [spare, order];
  }
  return order;
}
