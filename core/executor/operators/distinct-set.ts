import type { Collation } from '../../values/collation.js';
import { combineHashes, hashValue } from '../../values/hash.js';
import { compare } from '../../values/order.js';
import type { Value } from '../../values/value.js';
import type { Run } from '../run.js';
import { HashIndex } from './hash-index.js';
import { RowStore } from './row-store.js';

export function hashKey(key: readonly Value[], collations: readonly Collation[]): number {
  let hash = hashValue(key[0], collations[0]);
  for (let i = 1; i < collations.length; i++) hash = combineHashes(hash, hashValue(key[i], collations[i]));
  return hash;
}

/** Whether the values from `offset` on are the key, as DISTINCT and GROUP BY see it: NULLs are alike. */
export function isSameKey(
  values: readonly Value[],
  offset: number,
  key: readonly Value[],
  collations: readonly Collation[],
): boolean {
  for (let i = 0; i < collations.length; i++) {
    const value = values[offset + i];
    if (value !== key[i] && compare(value, key[i], collations[i]) !== 0) return false;
  }
  return true;
}

/** The keys that have been seen. */
export class DistinctSet {
  readonly #collations: readonly Collation[];
  readonly #keys: RowStore;
  readonly #index = new HashIndex();

  constructor(run: Run, collations: readonly Collation[]) {
    this.#collations = collations;
    this.#keys = new RowStore(run, collations.length);
  }

  /** Whether the key is new. The array is not kept. */
  add(key: readonly Value[]): boolean {
    const collations = this.#collations;
    const keys = this.#keys;
    const hash = hashKey(key, collations);
    for (let entry = this.#index.first(hash); entry >= 0; entry = this.#index.next(entry)) {
      keys.load(entry);
      if (isSameKey(keys.values, keys.offset, key, collations)) return false;
    }
    for (let i = 0; i < collations.length; i++) keys.push(key[i]);
    keys.endRow();
    this.#index.insert(hash);
    return true;
  }
}
