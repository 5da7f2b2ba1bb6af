import { BINARY, type Collation } from './collation.js';
import { Timestamp } from './timestamp.js';
import { Document, isArray, type Value, WholeReal } from './value.js';

/** How one term of a key or an ORDER BY sorts. */
export interface Ordering {
  readonly collation: Collation;
  readonly descending: boolean;
  /** NULL is the least value, so it comes first when ascending and last when descending, unless this turns that round. */
  readonly nullsGreatest?: boolean;
}

export const ASCENDING: Ordering = { collation: BINARY, descending: false };

/**
 * The one order of sorting, grouping and indexes: NULL, numbers with booleans, text with timestamps, blobs, arrays,
 * documents. A collation applies to text at any depth, but not to field names.
 */
export function compare(a: Value, b: Value, collation: Collation = BINARY): number {
  if (typeof a === 'number' && typeof b === 'number') return a < b ? -1 : a > b ? 1 : 0;
  if (typeof a === 'string' && typeof b === 'string') {
    return collation === BINARY ? compareText(a, b) : compareText(collation.fold(a), collation.fold(b));
  }
  return compareMixed(a, b, collation);
}

export function compareBy(ordering: Ordering, a: Value, b: Value): number {
  let order = compare(a, b, ordering.collation);
  if (ordering.nullsGreatest && (a === null || b === null)) order = -order;
  return ordering.descending ? -order : order;
}

/** Code point order. JavaScript's own `<` goes by UTF-16 unit, which puts emoji before U+E000. */
export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(i);
    if (x === y) continue;
    return x < 0xd800 || y < 0xd800 ? x - y : surrogatesLast(x) - surrogatesLast(y);
  }
  return a.length - b.length;
}

function surrogatesLast(unit: number): number {
  return unit < 0xe000 ? unit + 0x2000 : unit - 0x800;
}

type Comparable = null | number | bigint | string | Uint8Array | readonly Value[] | Document;

/** Reduces the types that share a place in the order to one. */
function comparable(value: Value): Comparable {
  if (typeof value === 'boolean') return value ? 1 : 0;
  if (value instanceof WholeReal) return value.value;
  return value instanceof Timestamp ? value.sortText : value;
}

function rank(value: Comparable): number {
  if (typeof value !== 'object') return typeof value === 'string' ? 2 : 1;
  if (value === null) return 0;
  if (value instanceof Uint8Array) return 3;
  return value instanceof Document ? 5 : 4;
}

function compareMixed(left: Value, right: Value, collation: Collation): number {
  if (left instanceof Timestamp && right instanceof Timestamp) {
    return Math.sign(left.milliseconds - right.milliseconds) || compareText(left.finer, right.finer);
  }
  const a = comparable(left);
  const b = comparable(right);
  if (typeof a === 'string' && typeof b === 'string') return compare(a, b, collation);
  // JavaScript compares a bigint with a double exactly.
  if ((typeof a === 'number' || typeof a === 'bigint') && (typeof b === 'number' || typeof b === 'bigint')) {
    return a < b ? -1 : a > b ? 1 : 0;
  }
  if (a instanceof Uint8Array && b instanceof Uint8Array) return Buffer.compare(a, b);
  if (isArray(a) && isArray(b)) return compareArrays(a, b, collation);
  if (a instanceof Document && b instanceof Document) return compareDocuments(a, b, collation);
  return rank(a) - rank(b);
}

function compareArrays(a: readonly Value[], b: readonly Value[], collation: Collation): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const order = compare(a[i], b[i], collation);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

function compareDocuments(a: Document, b: Document, collation: Collation): number {
  const left = a.sortedPositions(compareText);
  const right = b.sortedPositions(compareText);
  const shared = Math.min(left.length, right.length);
  for (let i = 0; i < shared; i++) {
    const order =
      compareText(a.names[left[i]], b.names[right[i]]) || compare(a.values[left[i]], b.values[right[i]], collation);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}
