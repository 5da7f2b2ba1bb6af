import type { Value } from './value.js';

const NULLS: readonly Value[] = new Array<Value>(1024).fill(null);
const SHORT_VECTORS = Array.from({ length: 33 }, (_, size) => NULLS.slice(0, size));

/**
 * An array of NULLs. Starting so makes V8 treat every row and vector as the same kind of array, whatever it comes to
 * hold, which keeps the code that reads them monomorphic. Copying one is several times cheaper than filling one.
 */
export function newVector(size: number): Value[] {
  if (size < SHORT_VECTORS.length) return SHORT_VECTORS[size].slice();
  return size <= NULLS.length ? NULLS.slice(0, size) : new Array<Value>(size).fill(null);
}
