import type { Collation } from './collation.js';
import { BINARY } from './collation.js';
import { compare, compareText } from './order.js';
import { Timestamp } from './timestamp.js';
import type { Value } from './value.js';
import { isNumeric, WholeReal } from './value.js';

export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=' | 'is' | 'is not';

/** A comparison operator. Its operands have had their affinity applied. */
export type Comparison = (a: Value, b: Value, collation: Collation) => boolean | null;

/** The order, except that date-time text or epoch milliseconds beside a timestamp are read as the instant that they name. */
export function compareOperands(a: Value, b: Value, collation: Collation): number {
  if (a instanceof Timestamp) return compareWithInstant(a, b, collation);
  return b instanceof Timestamp ? 0 - compareWithInstant(b, a, collation) : compare(a, b, collation);
}

function compareWithInstant(instant: Timestamp, other: Value, collation: Collation): number {
  if (typeof other === 'string') return compare(instant, Timestamp.parse(other) ?? other, collation);
  return compare(isNumeric(other) ? instant.milliseconds : instant, other, collation);
}

// Each operator settles two plain numbers itself and stays small, so that V8 inlines it into a query's loop.

export function equal(a: Value, b: Value, collation: Collation): boolean | null {
  if (typeof a === 'number' && typeof b === 'number') return a === b;
  return equalMixed(a, b, collation);
}

function equalMixed(a: Value, b: Value, collation: Collation): boolean | null {
  if (typeof a === 'string' && typeof b === 'string')
    return collation === BINARY ? a === b : collation.fold(a) === collation.fold(b);
  return a === null || b === null ? null : compareOperands(a, b, collation) === 0;
}

function notEqual(a: Value, b: Value, collation: Collation): boolean | null {
  const isEqual = equal(a, b, collation);
  return isEqual === null ? null : !isEqual;
}

function less(a: Value, b: Value, collation: Collation): boolean | null {
  if (typeof a === 'number' && typeof b === 'number') return a < b;
  return precedes(a, b, collation, 0);
}

function lessOrEqual(a: Value, b: Value, collation: Collation): boolean | null {
  if (typeof a === 'number' && typeof b === 'number') return a <= b;
  return precedes(a, b, collation, 1);
}

function greater(a: Value, b: Value, collation: Collation): boolean | null {
  if (typeof a === 'number' && typeof b === 'number') return a > b;
  return precedes(b, a, collation, 0);
}

function greaterOrEqual(a: Value, b: Value, collation: Collation): boolean | null {
  if (typeof a === 'number' && typeof b === 'number') return a >= b;
  return precedes(b, a, collation, 1);
}

/** Orders are whole numbers, so a `limit` of 1 lets equal values through and a `limit` of 0 does not. */
function precedes(a: Value, b: Value, collation: Collation, limit: 0 | 1): boolean | null {
  if (typeof a === 'string' && typeof b === 'string' && collation === BINARY) return compareText(a, b) < limit;
  const x = a instanceof WholeReal ? a.value : a;
  const y = b instanceof WholeReal ? b.value : b;
  if (typeof x === 'number' && typeof y === 'number') return limit === 0 ? x < y : x <= y;
  return a === null || b === null ? null : compareOperands(a, b, collation) < limit;
}

export function is(a: Value, b: Value, collation: Collation): boolean {
  return a === null || b === null ? a === b : equal(a, b, collation) === true;
}

function isNot(a: Value, b: Value, collation: Collation): boolean {
  return !is(a, b, collation);
}

export const COMPARISONS: Readonly<Record<ComparisonOperator, Comparison>> = {
  '=': equal,
  '<>': notEqual,
  '<': less,
  '<=': lessOrEqual,
  '>': greater,
  '>=': greaterOrEqual,
  is,
  'is not': isNot,
};

/** The operator that gives the same answer with its operands exchanged. */
export const MIRRORED: Readonly<Record<ComparisonOperator, ComparisonOperator>> = {
  '=': '=',
  '<>': '<>',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
  is: 'is',
  'is not': 'is not',
};
