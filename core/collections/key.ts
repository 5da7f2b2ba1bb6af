import { SheafError } from '../values/error.js';

/** A string or an integer. Integers sort before strings, and `1` is not `'1'`. */
export type Key = string | number | bigint;

/** A lone surrogate is refused because storing it would make two keys one. */
export function checkedKey(key: Key): Key {
  if (typeof key === 'string' ? key.isWellFormed() : typeof key === 'bigint' || Number.isSafeInteger(key)) return key;
  const given =
    typeof key === 'string' ? 'text with a lone surrogate' : typeof key === 'number' || key === null ? key : typeof key;
  throw new SheafError(`a key must be a string or an integer, not ${given}`, 'SQLITE_MISUSE');
}
