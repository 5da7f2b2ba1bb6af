import { type Decimal, fixedDecimal, printedDecimal } from '../values/decimal.js';
import { checkValueLength } from '../values/limits.js';
import { ordinalSuffix } from '../values/number-text.js';
import type { Integer } from '../values/value.js';

/** One conversion of a format, such as `%-8.2f`. */
export interface Directive {
  readonly conversion: string;
  /** The flag `-`. */
  readonly alignsLeft: boolean;
  /** The flag `0`. */
  readonly padsWithZeros: boolean;
  /** The flag `,`. */
  readonly groupsThousands: boolean;
  /** The flag `#`. */
  readonly isAlternate: boolean;
  /** The flag `!`: text is measured in characters instead of bytes, and a real keeps its point and all its digits. */
  readonly isExact: boolean;
  /** What comes before a number that is not negative: `+`, a space or nothing. */
  readonly plusSign: string;
  readonly width: number;
  readonly precision: number | undefined;
}

export const PLAIN_DIRECTIVE: Directive = {
  conversion: 's',
  alignsLeft: false,
  padsWithZeros: false,
  groupsThousands: false,
  isAlternate: false,
  isExact: false,
  plusSign: '',
  width: 0,
  precision: undefined,
};

function groupThousands(digits: string): string {
  const length = digits.length + Math.floor((digits.length - 1) / 3);
  if (length === digits.length) return digits;
  checkValueLength(length);
  const grouped = Buffer.alloc(length, ',');
  for (let fromEnd = 0; fromEnd < digits.length; fromEnd++) {
    grouped[length - 1 - fromEnd - Math.floor(fromEnd / 3)] = digits.charCodeAt(digits.length - 1 - fromEnd);
  }
  return grouped.toString('latin1');
}

/** The conversions that read an integer as 64 bits without a sign, and what `#` puts before each. */
const UNSIGNED: Readonly<Record<string, { readonly radix: number; readonly prefix: string } | undefined>> = {
  u: { radix: 10, prefix: '' },
  o: { radix: 8, prefix: '0' },
  x: { radix: 16, prefix: '0x' },
  X: { radix: 16, prefix: '0X' },
  p: { radix: 16, prefix: '0x' },
};

export function formatInteger(value: Integer, directive: Directive): string {
  const { conversion } = directive;
  const unsigned = UNSIGNED[conversion];
  let sign = '';
  let digits: string;
  if (unsigned === undefined) {
    sign = value < 0 ? '-' : directive.plusSign;
    digits = String(value < 0 ? -value : value);
    if (conversion === 'r') digits += ordinalSuffix(digits);
  } else {
    digits = (value < 0 ? BigInt.asUintN(64, BigInt(value)) : value).toString(unsigned.radix);
    if (conversion !== 'x') digits = digits.toUpperCase();
  }
  const length = Math.max(directive.precision ?? 0, directive.padsWithZeros ? directive.width - sign.length : 0);
  checkValueLength(length);
  digits = digits.padStart(length, '0');
  if (directive.groupsThousands && 'diu'.includes(conversion)) digits = groupThousands(digits);
  return (unsigned !== undefined && directive.isAlternate && value !== 0 ? unsigned.prefix : sign) + digits;
}

const ZERO: Decimal = { digits: '', point: 1 };
/** With the flag `0`, infinity is written as a number that reads back as infinity. */
const BEYOND_ANY_REAL: Decimal = { digits: '9', point: 1000 };
const MAX_PRECISION = 100_000_000;

function digitsOf(magnitude: number, style: string, precision: number, isExact: boolean): Decimal {
  if (magnitude === 0) return ZERO;
  if (magnitude === Infinity) return BEYOND_ANY_REAL;
  const limit = isExact ? 20 : 16;
  if (style === 'f') return fixedDecimal(magnitude, precision, limit);
  return printedDecimal(magnitude, style === 'e' ? precision + 1 : precision, limit);
}

export function formatFloat(value: number, directive: Directive): string {
  const style = directive.conversion.toLowerCase();
  let sign = value < 0 ? '-' : directive.plusSign;
  if (!Number.isFinite(value) && !directive.padsWithZeros) return `${sign}Inf`;

  const precision = Math.max(Math.min(directive.precision ?? 6, MAX_PRECISION), style === 'g' ? 1 : 0);
  const { digits, point } = digitsOf(Math.abs(value), style, precision, directive.isExact);
  if (digits === '' && directive.isAlternate && directive.plusSign === '') sign = '';

  const exponent = point - 1;
  const isScientific = style === 'e' || (style === 'g' && (exponent < -4 || exponent >= precision));
  const shown = { digits, point: isScientific ? 1 : point };
  const places = style === 'g' ? precision - shown.point : precision;
  const keepsZeros = style === 'g' ? directive.isAlternate : !directive.isExact;
  let text = layOut(shown, keepsZeros ? places : undefined, directive);
  if (isScientific) {
    const letter = style === directive.conversion ? 'e' : 'E';
    text += `${letter}${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
  }
  if (!directive.padsWithZeros || directive.alignsLeft) return sign + text;
  return sign + text.padStart(directive.width - sign.length, '0');
}

/** Without `places`, the fraction has only the digits that it needs. */
function layOut({ digits, point }: Decimal, places: number | undefined, directive: Directive): string {
  let whole = point > 0 ? digits.slice(0, point).padEnd(point, '0') : '0';
  if (directive.groupsThousands) whole = groupThousands(whole);
  const needed = point >= 0 || digits === '' ? digits.slice(point) : '0'.repeat(-point) + digits;
  if (places === undefined) return needed === '' && !directive.isExact ? whole : `${whole}.${needed || '0'}`;
  return places > 0 || directive.isAlternate || directive.isExact ? `${whole}.${needed.padEnd(places, '0')}` : whole;
}
