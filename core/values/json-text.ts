import { checkDocumentDepth, checkValueLength } from './limits.js';
import { formatReal, parseNumber } from './number-text.js';
import { Timestamp } from './timestamp.js';
import { Document, isArray, isInteger, type Value, WholeReal } from './value.js';

/** A value as JSON. A timestamp becomes ISO 8601 text, and a blob base64 text. */
export function formatJson(value: Value): string {
  switch (typeof value) {
    case 'string':
      return JSON.stringify(value);
    case 'number':
      return Number.isSafeInteger(value) ? String(value) : formatJsonReal(value);
    case 'bigint':
    case 'boolean':
      return String(value);
  }
  if (value === null) return 'null';
  if (value instanceof WholeReal) return formatReal(value.value);
  if (value instanceof Timestamp) return `"${value.iso}"`;
  if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('base64')}"`;
  if (isArray(value)) return `[${joinItems(value.map(formatJson))}]`;
  return `{${joinItems(value.names.map((name, index) => `${JSON.stringify(name)}:${formatJson(value.values[index])}`))}}`;
}

/** JSON has no infinity, so that is written as a number too large to be anything else. */
export function formatJsonReal(value: number): string {
  if (Number.isFinite(value)) return formatReal(value);
  return value > 0 ? '9.0e+999' : '-9.0e+999';
}

function joinItems(items: readonly string[]): string {
  checkValueLength(items.reduce((length, item) => length + item.length + 1, 0));
  return items.join(',');
}

/** The array or document that standard JSON text spells, or `undefined` for any other text. */
export function parseNested(text: string): readonly Value[] | Document | undefined {
  const reader = new JsonReader(text);
  const first = reader.peek();
  if (first !== '[' && first !== '{') return undefined;
  const value = first === '[' ? reader.array(1) : reader.document(1);
  return reader.peek() === undefined ? value : undefined;
}

/** The most significant digits that a program prints of a double that it means to read back. */
const DOUBLE_DIGITS = 17;

/**
 * The value of a number in JSON, which may have any number of digits. If no integer of 64 bits and no real has those
 * digits, the value is their text, so that none is lost: 12345678901234567890 is '12345678901234567890'.
 */
export function jsonNumber(spelling: string): Value | undefined {
  const number = parseNumber(spelling);
  if (spelling.length <= DOUBLE_DIGITS || number === undefined || isInteger(number)) return number;
  const double = Math.abs(number instanceof WholeReal ? number.value : Number(number));
  const digits = significantDigits(spelling);
  if (digits === significantDigits(double.toExponential())) return number;
  if (/^-?\d+$/.test(spelling)) return spelling;
  // Some programs print more digits of a double than it needs, which adds nothing to it.
  const isExpansion =
    digits.length <= 100 && digits === significantDigits(double.toExponential(Math.max(0, digits.length - 1)));
  return digits.length <= DOUBLE_DIGITS || isExpansion ? number : spelling;
}

function significantDigits(spelling: string): string {
  const digits = spelling.split(/e/i)[0].replace(/\D/g, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end).replace(/^0+/, '');
}

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const WORDS: Readonly<Record<string, readonly [string, Value]>> = {
  t: ['true', true],
  f: ['false', false],
  n: ['null', null],
};

/** `JSON.parse` would round big integers and lose the difference between 1 and 1.0. Malformed text reads as `undefined`. */
class JsonReader {
  readonly #text: string;
  #position = 0;

  constructor(text: string) {
    this.#text = text;
  }

  /** The next character that is not white space. */
  peek(): string | undefined {
    for (;;) {
      const code = this.#text.charCodeAt(this.#position);
      if (code !== 0x20 && code !== 0x0a && code !== 0x0d && code !== 0x09) return this.#text[this.#position];
      this.#position++;
    }
  }

  array(depth: number): Value[] | undefined {
    checkDocumentDepth(depth);
    const items: Value[] = [];
    this.#position++;
    if (this.#take(']')) return items;
    do {
      const item = this.#value(depth);
      if (item === undefined) return undefined;
      items.push(item);
    } while (this.#take(','));
    return this.#take(']') ? items : undefined;
  }

  document(depth: number): Document | undefined {
    checkDocumentDepth(depth);
    const fields: [string, Value][] = [];
    this.#position++;
    if (this.#take('}')) return Document.EMPTY;
    do {
      const name = this.peek() === '"' ? this.#string() : undefined;
      const value = name !== undefined && this.#take(':') ? this.#value(depth) : undefined;
      if (name === undefined || value === undefined) return undefined;
      fields.push([name, value]);
    } while (this.#take(','));
    return this.#take('}') ? Document.of(fields) : undefined;
  }

  #take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.#position++;
    return true;
  }

  #value(depth: number): Value | undefined {
    const first = this.peek();
    if (first === '[') return this.array(depth + 1);
    if (first === '{') return this.document(depth + 1);
    if (first === '"') return this.#string();
    if (first === 't' || first === 'f' || first === 'n') {
      const [word, value] = WORDS[first];
      if (!this.#text.startsWith(word, this.#position)) return undefined;
      this.#position += word.length;
      return value;
    }
    NUMBER.lastIndex = this.#position;
    const digits = NUMBER.exec(this.#text)?.[0];
    if (digits === undefined) return undefined;
    this.#position += digits.length;
    return jsonNumber(digits);
  }

  #string(): string | undefined {
    const text = this.#text;
    const start = this.#position;
    let isEscaped = false;
    for (let i = start + 1; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code < 0x20) break;
      if (code === 0x5c) {
        isEscaped = true;
        i++;
      } else if (code === 0x22) {
        this.#position = i + 1;
        return isEscaped ? unescapeJsonString(text.slice(start, i + 1)) : text.slice(start + 1, i);
      }
    }
    return undefined;
  }
}

/** The text that a JSON string spells, given with its quotes, or `undefined` if an escape is malformed. */
export function unescapeJsonString(quoted: string): string | undefined {
  try {
    return String(JSON.parse(quoted)).toWellFormed();
  } catch {
    return undefined;
  }
}
