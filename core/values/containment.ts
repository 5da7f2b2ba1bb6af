import { BINARY } from './collation.js';
import { equal } from './comparison.js';
import type { Value } from './value.js';
import { Document, isArray, isNested } from './value.js';

/**
 * `whole @> part`, by the rules of Postgres's jsonb. A document contains another if it has each of the other's fields, with a
 * value that contains the other's value. An array contains another if each of the other's elements is contained in one of
 * its own, in any order. Any other value contains only what equals it.
 *
 * At the top, and only there, an array also contains each of its scalar elements: `['a', 'b'] @> 'a'`.
 */
export function containsValue(whole: Value, part: Value): boolean | null {
  if (whole === null || part === null) return null;
  return holds(whole, isArray(whole) && !isNested(part) ? [part] : part);
}

function holds(whole: Value, part: Value): boolean {
  if (isArray(part)) return isArray(whole) && part.every((wanted) => whole.some((each) => holds(each, wanted)));
  if (!(part instanceof Document)) return part === null ? whole === null : equal(whole, part, BINARY) === true;
  if (!(whole instanceof Document)) return false;
  return part.names.every((name, field) => {
    const held = whole.get(name);
    return held !== undefined && holds(held, part.values[field]);
  });
}
