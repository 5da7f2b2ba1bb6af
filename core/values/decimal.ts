// The decimal digits that SQLite shows for a positive finite real. They are not always the true ones: it scales by a
// power of ten that is cut to 64 bits, and rounds twice. Text made from a real has to agree with it to the last digit.

/** A positive real in decimal: 0.`digits` × 10 ^ `point`. Once rounded, the digits have no trailing zeros. */
export interface Decimal {
  readonly digits: string;
  readonly point: number;
}

/** The most digits that are ever asked of a real. */
const FULL_PRECISION = 18;

/** `significand` × 2 ^ `exponent`, with the top one of the significand's 64 bits set. */
interface Binary {
  readonly significand: bigint;
  readonly exponent: number;
}

function leadingBits(whole: bigint, exponent: number): Binary {
  const excess = whole.toString(2).length - 64;
  return { significand: whole >> BigInt(excess), exponent: exponent + excess };
}

const scratch = new DataView(new ArrayBuffer(8));

function binaryOf(value: number): Binary {
  scratch.setFloat64(0, value);
  const bits = scratch.getBigUint64(0);
  const biased = scratch.getUint16(0) >> 4;
  if (biased === 0) return leadingBits(bits, -1074);
  return { significand: BigInt.asUintN(64, bits << 11n) | (1n << 63n), exponent: biased - 1086 };
}

const powersOfTen = new Map<number, Binary>();

function powerOfTen(power: number): Binary {
  let binary = powersOfTen.get(power);
  if (binary === undefined) {
    const magnitude = 10n ** BigInt(Math.abs(power));
    binary = power >= 0 ? leadingBits(magnitude, 0) : leadingBits((1n << 1200n) / magnitude, -1200);
    powersOfTen.set(power, binary);
  }
  return binary;
}

/** The first `count` digits, or one more. They are cut off, except at full precision, where they are rounded. */
function leadingDigits(value: number, count: number): Decimal {
  const { significand, exponent } = binaryOf(value);
  const power = count - 1 - Math.floor((exponent + 63) * Math.log10(2));
  const scale = powerOfTen(power);
  const halves = (significand * scale.significand) >> BigInt(-exponent - scale.exponent - 1);
  const digits = String((count === FULL_PRECISION ? halves + 1n : halves) >> 1n);
  return { digits, point: digits.length - power };
}

/** Keeps `count` significant digits, with halves rounded up. What rounds to zero has no digits. */
function roundDecimal({ digits, point }: Decimal, count: number): Decimal {
  const roundsUp = digits.charAt(count) >= '5';
  let end = Math.max(0, Math.min(count, digits.length));
  while (digits[end - 1] === (roundsUp ? '9' : '0')) end--;
  if (!roundsUp) return { digits: digits.slice(0, end), point };
  if (end === 0) return { digits: '1', point: point + 1 };
  return { digits: digits.slice(0, end - 1) + (Number(digits[end - 1]) + 1), point };
}

/**
 * Like `roundDecimal`, but seventeen digits are shortened where they end in a run of nines or zeros and the short form
 * reads back the same. So 49.47 is `49.47`, but one third is `0.33333333333333332`.
 */
function roundForPrinting(value: number, long: Decimal, count: number): Decimal {
  if (count !== 17) return roundDecimal(long, count);
  const endsInNines = long.digits.startsWith('99', 14);
  if (endsInNines || long.digits.startsWith('000', 13) || long.point >= long.digits.length) {
    const short = roundDecimal(endsInNines ? long : { digits: long.digits.slice(0, 13), point: long.point }, 14);
    if (Number(`0.${short.digits}e${short.point}`) === value) return short;
  }
  return roundDecimal(long, count);
}

/** The real to `count` significant digits, of which at most `limit` are worked out. */
export function printedDecimal(value: number, count = 17, limit = count): Decimal {
  return roundForPrinting(value, leadingDigits(value, Math.min(count + 1, FULL_PRECISION)), Math.min(count, limit));
}

/** The powers of ten that a double holds exactly. */
export const EXACT_POWERS_OF_TEN: readonly number[] = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/**
 * The whole number nearest to `value` × 10 ^ `places`, or nothing if that is large or lies near a half. Elsewhere
 * the error of scaling a double is too small to matter.
 */
export function roundScaled(value: number, places: number): number | undefined {
  if (places >= EXACT_POWERS_OF_TEN.length) return undefined;
  const scaled = value * EXACT_POWERS_OF_TEN[places];
  const nearest = Math.round(scaled);
  return scaled < 2 ** 40 && Math.abs(scaled - nearest) < 0.499 ? nearest : undefined;
}

/** The real to `places` digits after the point, with at most `limit` significant digits. */
export function fixedDecimal(value: number, places: number, limit: number): Decimal {
  const scaled = roundScaled(value, places);
  if (scaled !== undefined) {
    const digits = String(scaled);
    return roundDecimal({ digits, point: digits.length - places }, digits.length);
  }
  const long = leadingDigits(value, FULL_PRECISION);
  return roundForPrinting(value, long, Math.min(long.point + places, limit));
}
