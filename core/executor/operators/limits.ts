import { STORING } from '../../values/affinity.js';
import { SheafError } from '../../values/error.js';
import { isInteger, type Value } from '../../values/value.js';

function wholeNumber(given: Value): number {
  const value = STORING.integer(given);
  if (!isInteger(value))
    throw new SheafError('datatype mismatch: LIMIT and OFFSET must be integers', 'SQLITE_MISMATCH');
  return Number(value);
}

/** A negative limit is none. */
export function limitOf(given: Value): number {
  const limit = wholeNumber(given);
  return limit < 0 ? Infinity : limit;
}

export function offsetOf(given: Value): number {
  return Math.max(0, wholeNumber(given));
}
