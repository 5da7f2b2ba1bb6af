import type { Collation } from '../../values/collation.js';
import { equal } from '../../values/comparison.js';
import { hashValue } from '../../values/hash.js';
import { elementsOf } from '../../values/path.js';
import type { Value } from '../../values/value.js';
import type { Run } from '../run.js';
import { HashIndex } from './hash-index.js';
import { RowStore } from './row-store.js';

/** `value IN array`, for an array that is asked once. */
export function contains(value: Value, array: Value, collation: Collation): boolean | null {
  if (array === null) return null;
  let answer: false | null = false;
  for (const element of elementsOf(array)) {
    const isEqual = equal(value, element, collation);
    if (isEqual) return true;
    if (isEqual === null) answer = null;
  }
  return answer;
}

/** The right side of IN, for when it is asked many times. */
export class Membership {
  #hasNull = false;
  readonly #collation: Collation;
  readonly #members: RowStore;
  readonly #index = new HashIndex();

  constructor(run: Run, collation: Collation) {
    this.#collation = collation;
    this.#members = new RowStore(run, 1);
  }

  static of(run: Run, collation: Collation, array: Value): Membership {
    const set = new Membership(run, collation);
    for (const element of array === null ? [null] : elementsOf(array)) set.add(element);
    return set;
  }

  add(value: Value): void {
    if (value === null) {
      this.#hasNull = true;
      return;
    }
    const hash = hashValue(value, this.#collation);
    // Equality is not transitive among timestamps and date-time text, so only an identical member makes this one needless.
    const known = this.#index.first(hash);
    if (known >= 0 && this.#member(known) === value) return;
    this.#members.push(value);
    this.#members.endRow();
    this.#index.insert(hash);
  }

  has(value: Value): boolean | null {
    if (value === null) return this.#index.size > 0 || this.#hasNull ? null : false;
    const index = this.#index;
    for (let entry = index.first(hashValue(value, this.#collation)); entry >= 0; entry = index.next(entry)) {
      if (equal(value, this.#member(entry), this.#collation)) return true;
    }
    return this.#hasNull ? null : false;
  }

  /** All but NULL. Some may be equal. */
  members(): Value[] {
    return Array.from({ length: this.#index.size }, (_, entry) => this.#member(entry));
  }

  #member(entry: number): Value {
    this.#members.load(entry);
    return this.#members.values[this.#members.offset];
  }
}
