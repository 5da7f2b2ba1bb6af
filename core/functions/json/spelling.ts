import { checkValueLength, LIMITS } from '../../values/limits.js';
import { replaceMatches } from '../text-builder.js';
import type { BinaryForm } from './tree.js';
import { JsonScalar } from './tree.js';

// How text and JSON5's strings and numbers are written in standard JSON.

/** Anything but a quote, a backslash or a control character may stand in a string as it is. */
const NEEDS_ESCAPE = /[^ !#-[\]-\uffff]/;
const LONGEST_ESCAPE = '\\u0000'.length;

/** The text as the inside of a JSON string. */
export function escapeText(text: string): string {
  if (!NEEDS_ESCAPE.test(text)) return text;
  if (text.length * LONGEST_ESCAPE <= LIMITS.valueLength) return JSON.stringify(text).slice(1, -1);
  // Escaped in one go, it could pass the longest string that V8 makes before its length can be checked.
  let middle = text.length >> 1;
  if ((text.charCodeAt(middle) & 0xfc00) === 0xdc00) middle++;
  const halves = [escapeText(text.slice(0, middle)), escapeText(text.slice(middle))];
  checkValueLength(halves[0].length + halves[1].length);
  return halves[0] + halves[1];
}

const RAW_TEXT: BinaryForm = { textType: 'raw text' };

export function stringOf(content: string): JsonScalar {
  const spelling = escapeText(content);
  return new JsonScalar('text', spelling, content, spelling.length !== content.length, RAW_TEXT);
}

/** An escape, a double quote or a control character. */
const JSON5_SPECIAL = /\\(?:\r\n|.)|[^ !#-\uffff]/gs;

const JSON5_ESCAPES: ReadonlyMap<string, string> = new Map([
  ["'", "'"],
  ['v', '\\u000b'],
  ['0', '\\u0000'],
  ['x', '\\u00'],
  ['\n', ''],
  ['\r', ''],
  ['\r\n', ''],
  ['\u2028', ''],
  ['\u2029', ''],
]);

/** A string that may have JSON5's escapes, bare double quotes and control characters. */
export function json5String(written: string): JsonScalar {
  const spelling = replaceMatches(written, JSON5_SPECIAL, (special) =>
    special.startsWith('\\') ? (JSON5_ESCAPES.get(special.slice(1)) ?? special) : escapeText(special),
  );
  return new JsonScalar('text', spelling, written, true);
}

/** An integer such as `-0x1F`. One beyond 64 bits is spelled as infinity. */
export function hexadecimalInteger(written: string): JsonScalar {
  const digits = written.replace(/^[+-]?0x0*/i, '');
  const magnitude = digits.length > 16 ? '9.0e999' : String(BigInt(`0x0${digits}`));
  return new JsonScalar('integer', written.startsWith('-') ? `-${magnitude}` : magnitude, written);
}

/** A real that may lack the digits before or after its point. */
export function json5Real(written: string): JsonScalar {
  return new JsonScalar('real', written.replace(/(?<!\d)\./, '0.').replace(/\.(?!\d)/, '.0'), written);
}

export function infinity(isNegative: boolean): JsonScalar {
  return new JsonScalar('real', isNegative ? '-9e999' : '9e999');
}
