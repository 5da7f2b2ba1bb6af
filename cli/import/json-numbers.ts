import { isFaithful } from './number-text.js';

/** A number cannot lose digits unless it has many of them, or a large exponent. */
const LONG_NUMBER = /[:,[]\s*-?(?:[\d.]{19}|[\d.]+[eE][+-]?\d{3})/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const NUMBER = /^-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

/** Whether the text is a JSON number that an integer or a real can hold. */
export function isStorableNumber(text: string): boolean {
  const match = NUMBER.exec(text);
  if (match === null) return false;
  const isInteger = match[1] === undefined && match[2] === undefined;
  return isInteger ? BigInt.asIntN(64, BigInt(text)) === BigInt(text) : isFaithful(text, Number(text));
}

/** Makes a string of each number that would lose digits. */
export function quoteLongNumbers(json: string): string {
  if (!LONG_NUMBER.test(json)) return json;
  return json.replace(STRING_OR_NUMBER, (token) =>
    NUMBER.test(token) && !isStorableNumber(token) ? `"${token}"` : token,
  );
}
