import { numberSpelledBy, toDouble, toInteger } from '../values/convert.js';
import { EXACT_POWERS_OF_TEN, fixedDecimal, roundScaled } from '../values/decimal.js';
import { SheafError } from '../values/error.js';
import { isInteger, MIN_INTEGER, type Numeric, real, type Value } from '../values/value.js';
import { type ScalarFunction, scalar } from './definition.js';
import { power } from './power.js';

/** The math functions give NULL for anything but a number, or text that spells one. */
function numberOf(value: Value): Numeric | null {
  return typeof value === 'number' ? value : (numberSpelledBy(value) ?? null);
}

function absolute(value: Value): Value {
  if (typeof value === 'number') return Math.abs(value);
  if (value === null) return null;
  if (typeof value === 'boolean') return value ? 1 : 0;
  if (typeof value === 'bigint') {
    if (value === MIN_INTEGER) throw new SheafError('integer overflow');
    return value < 0n ? -value : value;
  }
  const double = toDouble(value);
  return real(double < 0 ? -double : double);
}

function sign(value: Value): Value {
  const number = numberOf(value);
  return number === null ? null : Math.sign(toDouble(number)) + 0;
}

function round(value: Value, digits: Value = 0): Value {
  if (value === null || digits === null) return null;
  const double = toDouble(value);
  const places = Math.min(Number(toInteger(digits)), 30);
  if (Math.abs(double) > 2 ** 52) return real(double);
  if (places <= 0 || double === 0) return real(Math.trunc(double + (double < 0 ? -0.5 : 0.5)) + 0);
  return real(Math.sign(double) * roundToPlaces(Math.abs(double), places));
}

function roundToPlaces(magnitude: number, places: number): number {
  const scaled = roundScaled(magnitude, places);
  if (scaled !== undefined) return scaled / EXACT_POWERS_OF_TEN[places];
  const { digits, point } = fixedDecimal(magnitude, places, 20);
  return Number(`0.${digits}e${point}`);
}

/** Defines a function that leaves an integer as it is, and makes a real whole. */
function toWhole(name: string, gives: string, operation: (x: number) => number): ScalarFunction {
  return scalar(name, [1, 1], `${name}(x): ${gives}`, (value) => {
    const number = numberOf(value);
    return number === null || isInteger(number) ? number : real(operation(toDouble(number)));
  });
}

function unary(name: string, gives: string, operation: (x: number) => number): ScalarFunction {
  return scalar(name, [1, 1], `${name}(x): ${gives}`, (value) => {
    const x = numberOf(value);
    return x === null ? null : real(operation(toDouble(x)));
  });
}

function binary(name: string, gives: string, operation: (x: number, y: number) => number): ScalarFunction {
  return scalar(name, [2, 2], `${name}(x, y): ${gives}`, (first, second) => {
    const x = numberOf(first);
    const y = numberOf(second);
    return x === null || y === null ? null : real(operation(toDouble(x), toDouble(y)));
  });
}

function logarithm(name: string, gives: string, operation: (x: number) => number): ScalarFunction {
  return unary(name, gives, (x) => (x > 0 ? operation(x) : Number.NaN));
}

/** Unlike the base, the second argument may be any text that starts with a number. */
function logarithmInBase(first: Value, second: Value): Value {
  const base = toDouble(numberOf(first) ?? 0);
  const x = toDouble(second ?? 0);
  return base > 1 && x > 0 ? real(Math.log(x) / Math.log(base)) : null;
}

export const MATH_FUNCTIONS: readonly ScalarFunction[] = [
  scalar('abs', [1, 1], 'abs(x): the number without its sign', absolute),
  scalar('sign', [1, 1], 'sign(x): -1, 0 or 1', sign),
  scalar('round', [1, 2], 'round(x[, digits]): x as a real with that many digits after the point', round),
  toWhole('ceil', 'the least whole number that is not below x', Math.ceil),
  toWhole('ceiling', 'the least whole number that is not below x', Math.ceil),
  toWhole('floor', 'the greatest whole number that is not above x', Math.floor),
  toWhole('trunc', 'x without its fraction', Math.trunc),
  binary('mod', 'the remainder of x divided by y, fractions included', (x, y) => x % y),
  binary('pow', 'x to the power y', power),
  binary('power', 'x to the power y', power),
  unary('sqrt', 'the square root', Math.sqrt),
  unary('exp', 'e to the power x', Math.exp),
  logarithm('ln', 'the natural logarithm', Math.log),
  logarithm('log', 'the logarithm in base 10', Math.log10),
  logarithm('log10', 'the logarithm in base 10', Math.log10),
  logarithm('log2', 'the logarithm in base 2', Math.log2),
  scalar('log', [2, 2], 'log(base, x): the logarithm in that base', logarithmInBase),
  scalar('pi', [0, 0], 'pi(): a half turn, in radians', () => Math.PI),
  unary('degrees', 'an angle in radians as degrees', (x) => x * (180 / Math.PI)),
  unary('radians', 'an angle in degrees as radians', (x) => x * (Math.PI / 180)),
  unary('sin', 'the sine of an angle in radians', Math.sin),
  unary('cos', 'the cosine of an angle in radians', Math.cos),
  unary('tan', 'the tangent of an angle in radians', Math.tan),
  unary('asin', 'the angle whose sine is x', Math.asin),
  unary('acos', 'the angle whose cosine is x', Math.acos),
  unary('atan', 'the angle whose tangent is x', Math.atan),
  binary('atan2', 'the angle whose tangent is x / y, in the quadrant that their signs give', Math.atan2),
  unary('sinh', 'the hyperbolic sine', Math.sinh),
  unary('cosh', 'the hyperbolic cosine', Math.cosh),
  unary('tanh', 'the hyperbolic tangent', Math.tanh),
  unary('asinh', 'the inverse hyperbolic sine', Math.asinh),
  unary('acosh', 'the inverse hyperbolic cosine', Math.acosh),
  unary('atanh', 'the inverse hyperbolic tangent', Math.atanh),
];
