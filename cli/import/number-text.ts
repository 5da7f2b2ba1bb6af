/** How `sheaf export` and SQLite write an infinity. */
const INFINITY = /^-?9\.0e\+999$/;

/**
 * Whether the real is the number that the text spells. Up to 17 digits name a real, give or take the last. More digits do
 * only if a program printed them from one.
 */
export function isFaithful(plain: string, value: number): boolean {
  if (!Number.isFinite(value)) return INFINITY.test(plain);
  if (/^-?\d+$/.test(plain)) return plain.length <= 15 || BigInt(plain) === BigInt(value);
  const digits = significantDigits(plain);
  if (value === 0 || digits.length > 100) return digits === '';
  return digits.length <= 17 || significantDigits(value.toPrecision(digits.length)) === digits;
}

function significantDigits(number: string): string {
  const digits = number.replace(/e.*|\D/gi, '');
  return /[1-9](?:\d*[1-9])?/.exec(digits)?.[0] ?? '';
}
