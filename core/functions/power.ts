// V8's `**` is often wrong in the last bit, where people expect exact answers: it makes 0.00009999999999999999 of
// 10 ** -4. So whole powers are worked out with twice a double's precision, and rounded once.

/** A number as the sum of a double and what that leaves out. */
type Pair = readonly [high: number, low: number];

/** The upper 26 bits, so that the product of two halves is exact. */
function upperHalf(x: number): number {
  const scaled = x * (2 ** 27 + 1);
  return scaled - (scaled - x);
}

function multiply([a, aRest]: Pair, [b, bRest]: Pair): Pair {
  const product = a * b;
  const aUpper = upperHalf(a);
  const bUpper = upperHalf(b);
  const aLower = a - aUpper;
  const bLower = b - bUpper;
  const roundedAway = aUpper * bUpper - product + aUpper * bLower + aLower * bUpper + aLower * bLower;
  const rest = roundedAway + (a * bRest + aRest * b);
  const high = product + rest;
  return [high, rest - (high - product)];
}

function wholePower(base: number, exponent: number): number {
  let result: Pair = [1, 0];
  let square: Pair = [base, 0];
  for (let bits = Math.abs(exponent); bits > 0; bits >>>= 1) {
    if (bits & 1) result = multiply(result, square);
    square = multiply(square, square);
  }
  if (exponent >= 0) return result[0];
  const inverse = 1 / result[0];
  const [nearOne, rest] = multiply(result, [inverse, 0]);
  return inverse + inverse * (1 - nearOne - rest);
}

/** C's `pow`. */
export function power(base: number, exponent: number): number {
  if (exponent === 2) return base * base;
  if (Math.abs(base) === 1 && !Number.isFinite(exponent)) return 1;
  const rough = base ** exponent;
  if ((exponent | 0) !== exponent || rough === 0 || !Number.isFinite(rough)) return rough;
  // Taking out the nearest power of two keeps the pairs far from overflow.
  const twos = Math.round(Math.log2(Math.abs(base)));
  const half = (twos * exponent) >> 1;
  const precise = wholePower(base / 2 ** twos, exponent) * 2 ** half * 2 ** (twos * exponent - half);
  return Number.isFinite(precise) && precise !== 0 ? precise : rough;
}
