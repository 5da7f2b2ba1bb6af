import { fitsInteger, type Integer, integer, MAX_INTEGER, MIN_INTEGER, type Numeric, real } from './value.js';

const NUMBER_PREFIX = /^[ \t-\r]*([+-]?(?:\d+(\.\d*)?|(\.\d+))([eE][+-]?\d+)?)([ \t-\r]*$)?/;
const INTEGER_PREFIX = /^[ \t-\r]*([+-]?)0*(\d+)/;

/** The number that the whole text spells, give or take spaces around it. */
export function parseNumber(text: string): Numeric | undefined {
  const match = NUMBER_PREFIX.exec(text);
  return match === null || match[5] === undefined ? undefined : numberOf(match);
}

/** The number that the text starts with, or zero: how arithmetic reads text. */
export function parseNumberPrefix(text: string): Numeric {
  const match = NUMBER_PREFIX.exec(text);
  return match === null ? 0 : numberOf(match);
}

/** The integer that the text starts with, or zero, held to 64 bits. */
export function parseIntegerPrefix(text: string): Integer {
  const match = INTEGER_PREFIX.exec(text);
  if (match === null) return 0;
  const value = BigInt(match[1] + match[2].slice(0, 20));
  if (fitsInteger(value)) return integer(value);
  return value < 0 ? MIN_INTEGER : MAX_INTEGER;
}

function numberOf([, text, point, leadingPoint, exponent]: RegExpExecArray): Numeric {
  const value = Number(text);
  if (point === undefined && leadingPoint === undefined && exponent === undefined) {
    if (Number.isSafeInteger(value)) return value + 0;
    if (Math.abs(value) < 1e19 && fitsInteger(BigInt(text))) return BigInt(text);
  }
  return real(value) ?? 0;
}

/** A positive real in decimal: 0.`digits` × 10 ^ `point`. The digits have no trailing zeros. */
export interface Decimal {
  readonly digits: string;
  readonly point: number;
}

function decimalOf(exponential: string): Decimal {
  const [mantissa, exponent] = exponential.split('e');
  return { digits: mantissa.replace('.', ''), point: Number(exponent) + 1 };
}

/** Keeps `count` significant digits, with halves rounded up. */
export function roundDecimal({ digits, point }: Decimal, count: number): Decimal {
  let kept = digits.slice(0, count);
  if (digits[count] >= '5') {
    const raised = String(BigInt(`0${kept}`) + 1n);
    point += raised.length - kept.length;
    kept = raised;
  }
  return { digits: kept.replace(/0+$/, ''), point };
}

/**
 * The seventeen significant digits that SQLite prints for a positive finite real. It prints fewer only where the
 * seventeen end in a run of nines or zeros and the short form reads back the same, so 49.47 is `49.47` but one third is
 * `0.33333333333333332`.
 */
export function printedDecimal(value: number): Decimal {
  const long = decimalOf(value.toExponential(17));
  const endsInNines = long.digits.startsWith('99', 14);
  if (endsInNines || long.digits.startsWith('000', 13) || long.point >= 18) {
    const short = roundDecimal(endsInNines ? long : { ...long, digits: long.digits.slice(0, 13) }, 14);
    if (Number(`0.${short.digits}e${short.point}`) === value) return short;
  }
  return roundDecimal(long, 17);
}

/** A real as SQLite casts it to text. It always shows that it is a real: `1.0`, `1.0e+17`. */
export function formatReal(value: number): string {
  if (Number.isSafeInteger(value)) return `${value}.0`;
  if (value < 0) return `-${formatReal(-value)}`;
  if (value === Infinity) return 'Inf';
  const { digits, point } = printedDecimal(value);
  const exponent = point - 1;
  if (exponent < -4 || exponent >= 17) {
    const magnitude = String(Math.abs(exponent)).padStart(2, '0');
    return `${digits[0]}.${digits.slice(1) || '0'}e${exponent < 0 ? '-' : '+'}${magnitude}`;
  }
  if (point <= 0) return `0.${'0'.repeat(-point)}${digits}`;
  return `${digits.slice(0, point).padEnd(point, '0')}.${digits.slice(point) || '0'}`;
}
