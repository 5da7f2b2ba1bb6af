import { asBuffer } from '../../values/convert.js';
import { hexadecimalInteger, json5Real, json5String, stringOf } from './spelling.js';
import {
  checkNodeCount,
  JsonContainer,
  type JsonNode,
  JsonScalar,
  MAX_DEPTH,
  malformedJson,
  nestedTooDeep,
} from './tree.js';

/*
 * JSONB, SQLite's binary JSON. This file reads it, and `binary-writer.ts` writes it.
 *
 * An element is a header and a payload. The low four bits of its first byte are the type. The high four are the
 * payload's size if that is at most 11; 12 to 15 say that the size follows, big-endian, in 1, 2, 4 or 8 bytes.
 * A scalar's payload is its text. An array's is its elements, and an object's its labels and values in turn.
 */

export const TYPES = [
  'null',
  'true',
  'false',
  'integer',
  'hexadecimal',
  'real',
  'json5 real',
  'plain text',
  'escaped text',
  'json5 text',
  'raw text',
  'array',
  'object',
] as const;

interface Element {
  readonly type: (typeof TYPES)[number] | undefined;
  readonly start: number;
  readonly payload: number;
  readonly end: number;
}

/** The element at `start`, unless it runs past `limit`. */
function elementAt(bytes: Buffer, start: number, limit: number): Element | undefined {
  const sizeCode = bytes[start] >> 4;
  const payload = start + 1 + (sizeCode < 12 ? 0 : 2 ** (sizeCode - 12));
  let size = sizeCode < 12 ? sizeCode : 0;
  for (let i = start + 1; i < payload; i++) size = size * 256 + bytes[i];
  const end = payload + size;
  return end <= limit ? { type: TYPES[bytes[start] & 0x0f], start, payload, end } : undefined;
}

/** A blob that passes for JSONB. As in SQLite, that takes only a sound first header, so what follows may be malformed. */
export class BinaryJson {
  readonly #bytes: Buffer;
  readonly #root: Element;
  #nodes = 0;

  private constructor(bytes: Buffer, root: Element) {
    this.#bytes = bytes;
    this.#root = root;
  }

  static from(blob: Uint8Array): BinaryJson | undefined {
    const bytes = asBuffer(blob);
    const root = bytes.length === 0 ? undefined : elementAt(bytes, 0, bytes.length);
    if (root?.type === undefined || root.end !== bytes.length) return undefined;
    if (WORDS.has(root.type) && root.end > root.payload) return undefined;
    const binary = new BinaryJson(bytes, root);
    // The first character of some short JSON texts is a header that fits them, so those must be sound throughout.
    const couldBeText = /[[{\d]/.test(String.fromCharCode(bytes[0]));
    return couldBeText && binary.faultOffset() !== undefined ? undefined : binary;
  }

  /** Where the first malformed part is, if there is one. */
  faultOffset(): number | undefined {
    return this.#faultIn(this.#root, 1);
  }

  toTree(): JsonNode {
    return this.#read(this.#root, 1);
  }

  #faultIn({ type, start, payload, end }: Element, depth: number): number | undefined {
    if (type === undefined || depth > MAX_DEPTH) return start;
    if (WORDS.has(type)) return end === start + 1 ? undefined : start;
    if (type !== 'array' && type !== 'object') {
      const fault = payloadFault(type, this.#bytes.toString('latin1', payload, end));
      if (fault === undefined) return undefined;
      return fault === WHOLE_ELEMENT ? start : payload + fault;
    }
    let count = 0;
    for (let offset = payload; offset < end; count++) {
      const item = elementAt(this.#bytes, offset, end);
      if (item === undefined || (type === 'object' && count % 2 === 0 && !item.type?.endsWith('text'))) return offset;
      const fault = this.#faultIn(item, depth + 1);
      if (fault !== undefined) return fault;
      offset = item.end;
    }
    return type === 'object' && count % 2 !== 0 ? end : undefined;
  }

  #read(element: Element, depth: number): JsonNode {
    const node = this.#readPayload(element, depth);
    const headerSize = element.payload - element.start;
    return headerSize > leastHeaderSize(element.end - element.payload) ? node.inForm({ headerSize }) : node;
  }

  #readPayload({ type, payload, end }: Element, depth: number): JsonNode {
    checkNodeCount(++this.#nodes);
    if (type !== 'array' && type !== 'object') return readScalar(type, this.#bytes.toString('utf8', payload, end));
    if (depth > MAX_DEPTH) throw nestedTooDeep();
    const items: JsonNode[] = [];
    const labels: JsonScalar[] | undefined = type === 'object' ? [] : undefined;
    for (let offset = payload; offset < end; ) {
      const element = elementAt(this.#bytes, offset, end);
      if (element === undefined) throw malformedJson();
      const node = this.#read(element, depth + 1);
      if (labels === undefined || labels.length > items.length) items.push(node);
      else if (node.type === 'text') labels.push(node);
      else throw malformedJson();
      offset = element.end;
    }
    if (labels !== undefined && labels.length > items.length) throw malformedJson();
    return new JsonContainer(items, labels);
  }
}

const WORDS: ReadonlyMap<Element['type'], JsonScalar> = new Map([
  ['null', JsonScalar.NULL],
  ['true', JsonScalar.TRUE],
  ['false', JsonScalar.FALSE],
]);

function readScalar(type: Element['type'], payload: string): JsonScalar {
  if (type === 'raw text') return stringOf(payload);
  if (type === 'json5 text') return json5String(payload).inForm({ textType: type });
  if (type === 'plain text' || type === 'escaped text') {
    return new JsonScalar('text', payload, payload, type === 'escaped text');
  }
  const word = WORDS.get(type);
  if (word !== undefined && payload === '') return word;
  if (payloadFault(type, payload) !== undefined) throw malformedJson();
  if (type === 'integer') return new JsonScalar(type, payload);
  return type === 'hexadecimal' ? hexadecimalInteger(payload) : json5Real(payload);
}

/** A fault that lies in no one byte of the payload. */
const WHOLE_ELEMENT = -1;

/** For each type of number: the least that a payload needs, and the longest start of one that is sound. */
const NUMBER_FORMS: ReadonlyMap<Element['type'], readonly [RegExp, RegExp]> = new Map([
  ['integer', [/^(?!-?$)/, /^-?\d*/]],
  ['hexadecimal', [/^-?0../s, /^-?0(?:x[\da-f]*)?/i]],
  ['real', [/^(?!-?(?:\d*|.)$)/s, /^-?(?:(?!\.|0[^.e]|0.?$)\d*(?:\.\d+)?(?:e(?![+-]?$)[+-]?\d*)?)?/is]],
  ['json5 real', [/^(?!-?(?:\d*|.)$)/s, /^-?(?:(?!\.(?!\d))\d*(?:\.\d*)?(?:e(?![+-]?$)[+-]?\d*)?)?/i]],
]);

/** For each type of text: its sound escapes, or else, as group 1, a character that may not stand bare. */
const TEXT_FORMS: ReadonlyMap<Element['type'], RegExp> = new Map([
  ['plain text', /([^ !#-[\]-\xff])/g],
  ['escaped text', /\\(?:["\\/bfnrt\0]|u[\da-fA-F]{4})|([^ !#-[\]-\xff])/g],
  ['json5 text', /\\(?:["\\/bfnrtv'\0]|u[\da-fA-F]{4}|0(?!\d)|x..|(?:\r\n?|\n|\xe2\x80[\xa8\xa9])(?:\\u....)?)|(\\)/gs],
]);

/** Where a scalar's payload, read as Latin-1, stops being sound. */
function payloadFault(type: Element['type'], payload: string): number | undefined {
  if (type === 'raw text') return undefined;
  const textForm = TEXT_FORMS.get(type);
  if (textForm !== undefined) {
    for (const match of payload.matchAll(textForm)) if (match[1] !== undefined) return match.index;
    return undefined;
  }
  const numberForm = NUMBER_FORMS.get(type);
  if (numberForm === undefined || !numberForm[0].test(payload)) return WHOLE_ELEMENT;
  const sound = numberForm[1].exec(payload)?.[0].length ?? 0;
  return sound === payload.length ? undefined : sound;
}

/** How many bytes a header needs for a payload of this size. */
export function leastHeaderSize(payloadSize: number): number {
  if (payloadSize <= 0xff) return payloadSize <= 11 ? 1 : 2;
  return payloadSize <= 0xffff ? 3 : 5;
}
