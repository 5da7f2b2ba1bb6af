import type { Collation } from '../values/collation.js';
import { hashValue } from '../values/hash.js';
import { Timestamp } from '../values/timestamp.js';
import type { Value } from '../values/value.js';
import { isNested, WholeReal } from '../values/value.js';

/*
 * Before a row goes into a unique index, the index is searched for its key. When the keys are scattered, as UUIDs are, that
 * search misses the processor's cache a dozen times, and nearly always finds nothing.
 *
 * A filter holds a 64-bit fingerprint of every key in the index. A key whose fingerprint is not there is certainly new, which
 * takes one cache miss to learn. The insert then needs no search, and can wait in the index's queue with many others. A key
 * whose fingerprint is there is searched for as usual, so a deleted key may stay in the filter.
 */

/** A slot is two words, and at most this share of the slots is taken. */
const SLOT_BYTES = 8;
const MAX_LOAD = 0.6;

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);

export class KeyFilter {
  readonly #collations: readonly Collation[];
  #slots: Int32Array;
  #size = 0;
  /** The fingerprint of the key that was looked at last. `#low` is never zero, which marks an empty slot. */
  #high = 0;
  #low = 0;

  /** The key is the leading columns of a row, one for each collation. */
  constructor(collations: readonly Collation[], expectedKeys: number) {
    this.#collations = collations;
    this.#slots = new Int32Array(2 * 2 ** Math.ceil(Math.log2((expectedKeys + 1) / MAX_LOAD)));
  }

  /** The most memory that a filter of so many keys takes. */
  static bytesFor(keys: number): number {
    return (2 * SLOT_BYTES * keys) / MAX_LOAD;
  }

  get size(): number {
    return this.#size;
  }

  mayHave(key: readonly Value[]): boolean {
    this.#fingerprint(key);
    return this.#slots[slotFor(this.#slots, this.#high, this.#low)] !== 0;
  }

  add(key: readonly Value[]): void {
    this.#fingerprint(key);
    const slots = this.#slots;
    const at = slotFor(slots, this.#high, this.#low);
    if (slots[at] !== 0) return;
    slots[at] = this.#low;
    slots[at + 1] = this.#high;
    if (2 * ++this.#size > MAX_LOAD * slots.length) this.#slots = doubled(slots);
  }

  /** Keys that are equal in the order have the same fingerprint. */
  #fingerprint(key: readonly Value[]): void {
    this.#high = 0;
    this.#low = 0;
    for (let column = 0; column < this.#collations.length; column++) {
      const value = key[column];
      const collation = this.#collations[column];
      if (typeof value === 'string') this.#mixText(collation.fold(value));
      else if (value instanceof Timestamp) this.#mixText(collation.fold(value.sortText));
      else if (value instanceof Uint8Array) for (let i = 0; i < value.length; i++) this.#mix(value[i]);
      else if (value === null || isNested(value)) this.#mix(hashValue(value, collation));
      else {
        // Adding zero makes -0 the same as 0.
        double[0] = (value instanceof WholeReal ? value.value : Number(value)) + 0;
        this.#mix(doubleWords[0]);
        this.#mix(doubleWords[1]);
      }
      this.#mix(-1);
    }
    this.#low |= 1;
  }

  #mixText(text: string): void {
    let high = this.#high;
    let low = this.#low;
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      high = Math.imul(high ^ unit, 0x01000193);
      low = Math.imul((low >>> 15) + (low ^ unit), 0x2c1b3c6d);
    }
    this.#high = high;
    this.#low = low;
  }

  #mix(word: number): void {
    this.#high = Math.imul(this.#high ^ (this.#high >>> 16) ^ word, 0x85ebca6b);
    this.#low = Math.imul((this.#low >>> 15) + (this.#low ^ word), 0x2c1b3c6d);
  }
}

/** Where the fingerprint is, or else the empty slot where it would go. */
function slotFor(slots: Int32Array, high: number, low: number): number {
  // The top bits choose the slot, so that doubling the table writes it from start to end.
  let at = (high >>> Math.clz32(slots.length - 1)) & ~1;
  while (slots[at] !== 0 && (slots[at] !== low || slots[at + 1] !== high)) at = (at + 2) & (slots.length - 1);
  return at;
}

function doubled(slots: Int32Array): Int32Array {
  const larger = new Int32Array(2 * slots.length);
  for (let from = 0; from < slots.length; from += 2) {
    if (slots[from] === 0) continue;
    const to = slotFor(larger, slots[from + 1], slots[from]);
    larger[to] = slots[from];
    larger[to + 1] = slots[from + 1];
  }
  return larger;
}
