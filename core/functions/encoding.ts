import { asBuffer, toBlob, toInteger, toSqlite, toText } from '../values/convert.js';
import { SheafError } from '../values/error.js';
import { formatJsonReal } from '../values/json-text.js';
import { checkValueLength, LIMITS } from '../values/limits.js';
import type { Value } from '../values/value.js';
import { textBeforeNul, widthAt } from './characters.js';
import { type ScalarFunction, scalar } from './definition.js';
import { exactLiteral } from './literal.js';
import { quoteText } from './quoting.js';
import { replaceMatches } from './text-builder.js';

const REPLACEMENT_CHARACTER = 0xfffd;

/** Text cannot hold a surrogate or a number beyond Unicode, so the replacement character stands for those. */
function characterOf(code: number): string {
  const isCharacter = code >= 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
  return String.fromCodePoint(isCharacter ? code : REPLACEMENT_CHARACTER);
}

function fromCodePoints(...codes: Value[]): Value {
  return codes.map((code) => characterOf(Number(toInteger(code ?? 0)))).join('');
}

function firstCodePoint(value: Value): Value {
  const code = value === null ? undefined : toText(value).codePointAt(0);
  if (code === undefined || code === 0) return null;
  return code === 0xfffe || code === 0xffff ? REPLACEMENT_CHARACTER : code;
}

const ESCAPE = /\\(?:\\|u?[\da-fA-F]{4}|\+[\da-fA-F]{6}|U[\da-fA-F]{8})?/g;

function resolveEscapes(value: Value): Value {
  if (value === null) return null;
  const text = toText(value);
  const escaped = textBeforeNul(text);
  const resolved = replaceMatches(escaped, ESCAPE, (sequence) => {
    if (sequence.length === 1) throw new SheafError('invalid Unicode escape');
    if (sequence.length === 2) return '\\';
    return characterOf(Number.parseInt(sequence.slice(sequence.length === 5 ? 1 : 2), 16));
  });
  return resolved + text.slice(escaped.length);
}

function toHex(bytes: Uint8Array, extraLength = 0): string {
  checkValueLength(bytes.length * 2 + extraLength);
  return asBuffer(bytes).toString('hex').toUpperCase();
}

const HEX_DIGITS = /[\da-fA-F]*/y;

function fromHex(value: Value, ignored: Value = ''): Value {
  if (value === null || ignored === null) return null;
  const text = textBeforeNul(value);
  const separators = toText(ignored);
  const bytes = Buffer.alloc(text.length >> 1);
  let length = 0;
  for (let offset = 0; offset < text.length; ) {
    HEX_DIGITS.lastIndex = offset;
    HEX_DIGITS.test(text);
    const end = HEX_DIGITS.lastIndex;
    if ((end - offset) % 2 !== 0) return null;
    if (end > offset) length += bytes.write(text.slice(offset, end), length, 'hex');
    offset = end + widthAt(text, end);
    if (!separators.includes(text.slice(end, offset))) return null;
  }
  return bytes.subarray(0, length);
}

function toBase64(value: Value): Value {
  if (value === null) return null;
  const bytes = asBuffer(toBlob(value));
  checkValueLength(4 * Math.ceil(bytes.length / 3));
  return bytes.toString('base64');
}

/** It takes the URL-safe alphabet too, with or without padding, and skips white space. Node would skip anything. */
function fromBase64(value: Value): Value {
  if (value === null) return null;
  const text = toText(value).replace(/[ \t\r\n]+/g, '');
  const digits = text.length % 4 === 0 ? text.replace(/==?$/, '') : text;
  return digits.length % 4 === 1 || /[^\w+/-]/.test(digits) ? null : Buffer.from(digits, 'base64');
}

function zeroBlob(size: Value): Value {
  const length = Math.max(Number(toInteger(size ?? 0)), 0);
  checkValueLength(length);
  return Buffer.alloc(length);
}

function literalOf(original: Value, escapesControls: boolean): string {
  const value = toSqlite(original);
  if (value === null) return 'NULL';
  if (typeof value === 'string') return quoteText(textBeforeNul(value), escapesControls);
  if (value instanceof Uint8Array) return `X'${toHex(value, 3)}'`;
  return value === Infinity || value === -Infinity ? formatJsonReal(value) : toText(value);
}

/** The functions that turn text and blobs into code points, hexadecimal, base64 or SQL, and back. */
export const ENCODING_FUNCTIONS: readonly ScalarFunction[] = [
  scalar('char', [0, LIMITS.functionArguments], 'char(code, …): the text with those code points', fromCodePoints),
  scalar('unicode', [1, 1], 'unicode(text): the code point of the first character', firstCodePoint),
  scalar('unistr', [1, 1], 'unistr(text): the text with escapes such as \\u00e9 resolved', resolveEscapes),
  scalar('hex', [1, 1], 'hex(x): the bytes of a blob or text in hexadecimal', (value) => toHex(toBlob(value ?? ''))),
  scalar('unhex', [1, 2], 'unhex(text[, ignored]): the blob that hexadecimal text spells, or NULL', fromHex),
  scalar('base64', [1, 1], 'base64(x): the bytes of a blob or text in base64', toBase64),
  scalar('unbase64', [1, 1], 'unbase64(text): the blob that base64 text spells, or NULL', fromBase64),
  scalar('zeroblob', [1, 1], 'zeroblob(size): a blob of that many zero bytes', zeroBlob),
  scalar('quote', [1, 1], 'quote(x): the value as a SQL literal', (value) => literalOf(value, false)),
  scalar('unistr_quote', [1, 1], 'unistr_quote(x): like quote, with control characters escaped', (value) =>
    literalOf(value, true),
  ),
  scalar('literal', [1, 1], 'literal(x): SQL that gives the value back exactly, with its type', exactLiteral),
];
