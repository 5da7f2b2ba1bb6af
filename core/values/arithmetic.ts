import { describeValue, isTrue, type Present, toDouble, toInteger, toNumeric, toText } from './convert.js';
import { SheafError } from './error.js';
import { checkValueLength } from './limits.js';
import {
  type Document,
  fitsInteger,
  type Integer,
  integer,
  isArray,
  isInteger,
  isNested,
  type Numeric,
  real,
  type Value,
  WholeReal,
  weigh,
} from './value.js';

// Two integers give an integer, unless that overflows 64 bits. Anything else gives a real.
// Each operator settles plain numbers itself and leaves the rest to a function that V8 need not inline.

const { isSafeInteger } = Number;

export function add(a: Value, b: Value): Numeric | null {
  if (typeof a === 'number' && typeof b === 'number') {
    const sum = a + b;
    if (isSettled(a, b, sum)) return sum;
  }
  return calculate(a, b, ADDITION);
}

export function subtract(a: Value, b: Value): Numeric | null {
  if (typeof a === 'number' && typeof b === 'number') {
    const difference = a - b;
    if (isSettled(a, b, difference)) return difference;
  }
  return calculate(a, b, SUBTRACTION);
}

export function multiply(a: Value, b: Value): Numeric | null {
  if (typeof a === 'number' && typeof b === 'number') {
    // Adding zero turns -0 into 0.
    const product = a * b + 0;
    if (isSettled(a, b, product)) return product;
  }
  return calculate(a, b, MULTIPLICATION);
}

/** Whether the double that JavaScript computed is already the SQL result, in its one form. */
function isSettled(a: number, b: number, result: number): boolean {
  return isSafeInteger(result) ? isSafeInteger(a) && isSafeInteger(b) : Math.abs(result) < 2 ** 52;
}

export function divide(a: Value, b: Value): Numeric | null {
  if (typeof a === 'number' && typeof b === 'number' && b !== 0) {
    return isSafeInteger(a) && isSafeInteger(b) ? (a - (a % b)) / b + 0 : real(a / b);
  }
  return a === null || b === null || toDouble(b) === 0 ? null : calculate(a, b, DIVISION);
}

/** Reals are cut to integers first, and make the result a real. */
export function remainder(a: Value, b: Value): Numeric | null {
  if (typeof a === 'number' && typeof b === 'number' && isSafeInteger(a) && isSafeInteger(b)) {
    return b === 0 ? null : (a % b) + 0;
  }
  if (a === null || b === null) return null;
  const divisor = BigInt(toInteger(b));
  if (divisor === 0n) return null;
  const rest = BigInt(toInteger(a)) % divisor;
  return isInteger(toNumeric(a)) && isInteger(toNumeric(b)) ? integer(rest) : real(Number(rest));
}

export function negate(value: Value): Numeric | null {
  return subtract(0, value);
}

interface Operation {
  exact(a: bigint, b: bigint): bigint;
  rounded(a: number, b: number): number;
}

const ADDITION: Operation = { exact: (a, b) => a + b, rounded: (a, b) => a + b };
const SUBTRACTION: Operation = { exact: (a, b) => a - b, rounded: (a, b) => a - b };
const MULTIPLICATION: Operation = { exact: (a, b) => a * b, rounded: (a, b) => a * b };
const DIVISION: Operation = { exact: (a, b) => a / b, rounded: (a, b) => a / b };

function calculate(left: Value, right: Value, operation: Operation): Numeric | null {
  if (left instanceof WholeReal && typeof right === 'number') return real(operation.rounded(left.value, right));
  if (right instanceof WholeReal && typeof left === 'number') return real(operation.rounded(left, right.value));
  if (left === null || right === null) return null;
  const a = toNumeric(left);
  const b = toNumeric(right);
  if (!(a instanceof WholeReal || b instanceof WholeReal) && isInteger(a) && isInteger(b)) {
    const exact = operation.exact(BigInt(a), BigInt(b));
    if (fitsInteger(exact)) return integer(exact);
  }
  return real(operation.rounded(toDouble(left), toDouble(right)));
}

function isInt32(value: Value): value is number {
  return typeof value === 'number' && (value | 0) === value;
}

function bitsOf(value: Present): bigint {
  return BigInt(toInteger(value));
}

export function bitAnd(a: Value, b: Value): Integer | null {
  if (isInt32(a) && isInt32(b)) return a & b;
  return a === null || b === null ? null : integer(bitsOf(a) & bitsOf(b));
}

export function bitOr(a: Value, b: Value): Integer | null {
  if (isInt32(a) && isInt32(b)) return a | b;
  return a === null || b === null ? null : integer(bitsOf(a) | bitsOf(b));
}

export function bitXor(a: Value, b: Value): Integer | null {
  if (isInt32(a) && isInt32(b)) return a ^ b;
  return a === null || b === null ? null : integer(bitsOf(a) ^ bitsOf(b));
}

export function bitNot(value: Value): Integer | null {
  return bitXor(value, -1);
}

export function shiftLeft(a: Value, b: Value): Integer | null {
  return a === null || b === null ? null : shift(bitsOf(a), bitsOf(b));
}

export function shiftRight(a: Value, b: Value): Integer | null {
  return a === null || b === null ? null : shift(bitsOf(a), -bitsOf(b));
}

function shift(bits: bigint, left: bigint): Integer {
  if (left >= 64n) return 0;
  return integer(BigInt.asIntN(64, bits << (left < -64n ? -64n : left)));
}

/** `||` joins two arrays, and else two texts. An array or a document that follows text is read as its JSON. */
export function concatenate(a: Value, b: Value): Value {
  if (a === null || b === null) return null;
  if (typeof a !== 'string' && isNested(a) && b !== '') return concatenateNested(a, b);
  const left = toText(a);
  const right = toText(b);
  checkValueLength(left.length + right.length);
  return left + right;
}

function concatenateNested(a: readonly Value[] | Document, b: Present): Value {
  if (isArray(a) && isArray(b)) {
    checkValueLength(weigh(a) + weigh(b));
    return a.concat(b);
  }
  const advice = isArray(a) ? 'use array_append(a, x) to add an element' : 'use document_merge(a, b) to add fields';
  throw new SheafError(
    `cannot join ${describeValue(a)} and ${describeValue(b)} with ||: ${advice}, or CAST(a AS TEXT) for its JSON`,
    'SQLITE_MISMATCH',
  );
}

export function not(value: Value): boolean | null {
  return value === null ? null : !isTrue(value);
}
