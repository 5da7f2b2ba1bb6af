import { printedDecimal } from './decimal.js';
import { fitsInteger, type Integer, integer, MAX_INTEGER, MIN_INTEGER, type Numeric, real } from './value.js';

const NUMBER_PREFIX = /^[ \t-\r]*([+-]?(?:\d+(\.\d*)?|(\.\d+))([eE][+-]?\d+)?)[ \t-\r]*/;
const INTEGER_PREFIX = /^[ \t-\r]*([+-]?)0*(\d+)/;

/** The number that the whole text spells, give or take spaces around it. As in SQLite, a NUL ends the text. */
export function parseNumber(text: string): Numeric | undefined {
  const match = NUMBER_PREFIX.exec(text);
  if (match === null) return undefined;
  const end = match[0].length;
  return end === text.length || text[end] === '\0' ? numberOf(match) : undefined;
}

/** The number that the text starts with, or zero: how arithmetic reads text. */
export function parseNumberPrefix(text: string): Numeric {
  const match = NUMBER_PREFIX.exec(text);
  if (match === null) return 0;
  // SQLite takes digits that a NUL follows for a real.
  return text[match[0].length] === '\0' ? (real(doubleOf(match[1])) ?? 0) : numberOf(match);
}

/** The same number as a double, in which zero keeps its sign. */
export function parseDoublePrefix(text: string): number {
  const match = NUMBER_PREFIX.exec(text);
  return match === null ? 0 : doubleOf(match[1]);
}

/** The integer that the text starts with, or zero, held to 64 bits. */
export function parseIntegerPrefix(text: string): Integer {
  const match = INTEGER_PREFIX.exec(text);
  if (match === null) return 0;
  const value = BigInt(match[1] + match[2].slice(0, 20));
  if (fitsInteger(value)) return integer(value);
  return value < 0 ? MIN_INTEGER : MAX_INTEGER;
}

const DECIMAL_PARTS = /^([+-]?)(\d*)\.?(\d*)(?:[eE](.*))?$/;
/** The least nineteen digits that leave no room for a twentieth in 64 bits. */
const FULL_SIGNIFICAND = '1844674407370955160';

/** SQLite ignores the digits that do not fit 64 bits, which now and then rounds a long number the other way. */
function doubleOf(text: string): number {
  const value = Number(text);
  const parts = text.length < 20 || value === 0 || !Number.isFinite(value) ? null : DECIMAL_PARTS.exec(text);
  if (parts === null) return value;
  const [, sign, whole, fraction, exponent = '0'] = parts;
  const digits = (whole + fraction).replace(/^0+/, '');
  const kept = digits.slice(0, digits < FULL_SIGNIFICAND ? 20 : 19);
  return Number(`${sign}${kept}e${Number(exponent) - fraction.length + digits.length - kept.length}`);
}

function numberOf([, text, point, leadingPoint, exponent]: RegExpExecArray): Numeric {
  const value = doubleOf(text);
  if (point === undefined && leadingPoint === undefined && exponent === undefined) {
    if (Number.isSafeInteger(value)) return value + 0;
    if (Math.abs(value) < 1e19 && fitsInteger(BigInt(text))) return BigInt(text);
  }
  return real(value) ?? 0;
}

/** A real as SQLite casts it to text. It always shows that it is a real: `1.0`, `1.0e+17`. */
export function formatReal(value: number): string {
  if (Number.isSafeInteger(value)) return `${value}.0`;
  if (value < 0) return `-${formatReal(-value)}`;
  if (value === Infinity) return 'Inf';
  if (value >= 0.001 && value < 1e12) {
    // In this range a real of up to thirteen digits always prints in its short form.
    const shortest = String(value);
    if (shortest.length <= 14) return shortest;
  }
  const { digits, point } = printedDecimal(value);
  const exponent = point - 1;
  if (exponent < -4 || exponent >= 17) {
    const magnitude = String(Math.abs(exponent)).padStart(2, '0');
    return `${digits[0]}.${digits.slice(1) || '0'}e${exponent < 0 ? '-' : '+'}${magnitude}`;
  }
  if (point <= 0) return `0.${'0'.repeat(-point)}${digits}`;
  return `${digits.slice(0, point).padEnd(point, '0')}.${digits.slice(point) || '0'}`;
}

/** What makes an ordinal of a whole number's digits: `st` for 21, and `th` for 11. */
export function ordinalSuffix(digits: string): string {
  return (digits.at(-2) !== '1' && ['th', 'st', 'nd', 'rd'][Number(digits.at(-1))]) || 'th';
}
