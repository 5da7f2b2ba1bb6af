import type { ResultImporter } from '../../core/database/user-functions.js';
import { LIMITS } from '../../core/values/limits.js';
import { fitsInteger, integer, real, type Value } from '../../core/values/value.js';

// Why a JavaScript value has no form among SQLite's five types.
export const INVALID = Symbol('invalid');
const TOO_BIG = Symbol('too big');

/** Every number is a real, `undefined` is NULL, and any view of bytes is a blob. Booleans, dates and objects are invalid. */
export function importValue(given: unknown): Value | symbol {
  switch (typeof given) {
    case 'number':
      return real(given);
    case 'string':
      return given.length > LIMITS.valueLength ? TOO_BIG : given.toWellFormed();
    case 'bigint':
      return fitsInteger(given) ? integer(given) : TOO_BIG;
  }
  if (given === null || given === undefined) return null;
  if (!ArrayBuffer.isView(given)) return INVALID;
  const { buffer, byteOffset, byteLength } = given;
  return byteLength > LIMITS.valueLength ? TOO_BIG : Buffer.from(new Uint8Array(buffer, byteOffset, byteLength));
}

/** Converts what a user's code gives. `subject` starts the message of an error, as in `function f() returned`. */
export function resultImporter(subject: string): ResultImporter {
  return (given) => {
    const value = importValue(given);
    if (typeof value !== 'symbol') return value;
    if (value === INVALID) throw new TypeError(`${subject} an invalid value`);
    throw new RangeError(`${subject} a ${typeof given === 'bigint' ? 'bigint' : 'value'} that was too big`);
  };
}
