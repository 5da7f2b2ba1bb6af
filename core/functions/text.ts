import { lowerAscii, upperAscii } from '../values/collation.js';
import { asBuffer, toBlob, toInteger, toText } from '../values/convert.js';
import { checkValueLength, LIMITS } from '../values/limits.js';
import type { Integer, Value } from '../values/value.js';
import { countCharacters, skipCharacters, textBeforeNul, widthAt } from './characters.js';
import { type ScalarFunction, scalar } from './definition.js';
import { ENCODING_FUNCTIONS } from './encoding.js';
import { TextBuilder } from './text-builder.js';

function length(value: Value): Value {
  if (value === null) return null;
  return value instanceof Uint8Array ? value.length : countCharacters(textBeforeNul(value));
}

function octetLength(value: Value): Value {
  if (value === null) return null;
  return value instanceof Uint8Array ? value.length : Buffer.byteLength(toText(value));
}

/** The count that `substr` takes when given none. It shows when the start lies that far before the text. */
const DEFAULT_COUNT = 1_000_000_000;

function substring(value: Value, start: Value, count: Value = DEFAULT_COUNT): Value {
  if (value === null || start === null || count === null) return null;
  if (value instanceof Uint8Array) {
    // SQLite takes an empty blob for a missing one here.
    if (value.length === 0) return null;
    const { from, to } = span(value.length, toInteger(start), toInteger(count));
    return value.subarray(from, to);
  }
  const text = textBeforeNul(value);
  const size = countCharacters(text);
  const { from, to } = span(size, toInteger(start), toInteger(count));
  if (size === text.length) return text.slice(from, to);
  const offset = skipCharacters(text, from);
  return text.slice(offset, skipCharacters(text, to - from, offset));
}

/** `start` counts from 1, or from the end if negative. A negative `count` takes what comes before it. */
function span(size: number, start: Integer, count: Integer): { from: number; to: number } {
  const origin = start < 0 ? size : -1;
  const sum = typeof start === 'number' && typeof count === 'number' ? start + count : BigInt(start) + BigInt(count);
  const near = Math.min(Math.max(origin + Number(start), 0), size);
  const far = Math.min(Math.max(origin + Number(sum), 0), size);
  return { from: Math.min(near, far), to: Math.max(near, far) };
}

function position(haystack: Value, needle: Value): Value {
  if (haystack === null || needle === null) return null;
  if (haystack instanceof Uint8Array && needle instanceof Uint8Array) return asBuffer(haystack).indexOf(needle) + 1;
  const text = toText(haystack);
  const offset = text.indexOf(toText(needle));
  return offset < 0 ? 0 : countCharacters(text.slice(0, offset)) + 1;
}

function replace(value: Value, search: Value, replacement: Value): Value {
  if (value === null || search === null) return null;
  const text = toText(value);
  const needle = toText(search);
  if (needle === '' || needle[0] === '\0') return text;
  if (replacement === null) return null;
  let found = text.indexOf(needle);
  if (found < 0) return text;

  const substitute = toText(replacement);
  const result = new TextBuilder();
  let copied = 0;
  for (; found >= 0; found = text.indexOf(needle, copied)) {
    result.append(text.slice(copied, found) + substitute);
    copied = found + needle.length;
  }
  result.append(text.slice(copied));
  return result.toString();
}

function trimStart(text: string, characters: string): string {
  let start = 0;
  while (start < text.length) {
    const next = start + widthAt(text, start);
    if (!characters.includes(text.slice(start, next))) break;
    start = next;
  }
  return text.slice(start);
}

function trimEnd(text: string, characters: string): string {
  let end = text.length;
  while (end > 0) {
    const previous = end - (end > 1 ? widthAt(text, end - 2) : 1);
    if (!characters.includes(text.slice(previous, end))) break;
    end = previous;
  }
  return text.slice(0, end);
}

function trimming(name: string, where: string, trim: (text: string, characters: string) => string): ScalarFunction {
  const help = `${name}(text[, characters]): the text without spaces, or those characters, at ${where}`;
  return scalar(name, [1, 2], help, (value, characters = ' ') =>
    value === null || characters === null ? null : trim(toText(value), textBeforeNul(characters)),
  );
}

function join(separator: string, values: readonly Value[]): string {
  let result: string | undefined;
  for (const value of values) {
    if (value === null) continue;
    const text = toText(value);
    if (result !== undefined) checkValueLength(result.length + separator.length + text.length);
    result = result === undefined ? text : result + separator + text;
  }
  return result ?? '';
}

/** The Soundex digit of each letter from A to Z. */
const SOUNDS = '01230120022455012623010202';

function soundex(value: Value): Value {
  let code = '';
  let previous = '0';
  for (const byte of toBlob(textBeforeNul(value ?? ''))) {
    // SQLite drops the top bit of each byte, so that after the first letter other scripts sound as arbitrary ones.
    const letter = byte & 0x5f;
    const sound: string | undefined = SOUNDS[letter - 0x41];
    if (code === '') {
      if (sound !== undefined && byte < 0x80) code = String.fromCharCode(letter);
    } else if (sound !== undefined && sound !== '0' && sound !== previous) {
      code += sound;
      if (code.length === 4) break;
    }
    previous = sound ?? '0';
  }
  return (code || '?').padEnd(4, '0');
}

export const TEXT_FUNCTIONS: readonly ScalarFunction[] = [
  scalar('length', [1, 1], 'length(x): the characters in a text, or the bytes in a blob', length),
  scalar('octet_length', [1, 1], 'octet_length(x): the bytes in a blob, or in a text as UTF-8', octetLength),
  scalar('lower', [1, 1], 'lower(text): the text with A to Z in lower case', (value) =>
    value === null ? null : lowerAscii(toText(value)),
  ),
  scalar('upper', [1, 1], 'upper(text): the text with a to z in upper case', (value) =>
    value === null ? null : upperAscii(toText(value)),
  ),
  ...['substr', 'substring'].map((name) =>
    scalar(name, [2, 3], `${name}(x, start[, count]): part of a text or blob, counted from 1`, substring),
  ),
  scalar('instr', [2, 2], 'instr(x, part): where the part first occurs, counted from 1, or 0', position),
  scalar('replace', [3, 3], 'replace(text, old, new): the text with every old replaced by new', replace),
  trimming('trim', 'either end', (text, characters) => trimEnd(trimStart(text, characters), characters)),
  trimming('ltrim', 'its start', trimStart),
  trimming('rtrim', 'its end', trimEnd),
  scalar('concat', [1, LIMITS.functionArguments], 'concat(x, …): the values joined, without NULLs', (...values) =>
    join('', values),
  ),
  scalar(
    'concat_ws',
    [2, LIMITS.functionArguments],
    'concat_ws(separator, x, …): the values joined by the separator, without NULLs',
    (separator, ...values) => (separator === null ? null : join(toText(separator), values)),
  ),
  scalar('soundex', [1, 1], 'soundex(text): the Soundex code of an English name', soundex),
  ...ENCODING_FUNCTIONS,
];
