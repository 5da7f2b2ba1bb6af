import { checkValueLength } from '../../values/limits.js';
import { leastHeaderSize, TYPES } from './binary.js';
import type { JsonNode } from './tree.js';
import { JsonContainer, JsonScalar, MAX_DEPTH, nestedTooDeep } from './tree.js';

/*
 * Writes JSONB, whose layout is in `binary.ts`, with the very bytes that SQLite gives. The offsets in it are also the ids
 * of the rows of `json_each` and `json_tree`.
 */

/** The sizes that a header can have. Those after the first have the size codes 12 to 15. */
const HEADER_SIZES = [1, 2, 3, 5, 9];

function headerSize({ form }: JsonNode, payloadSize: number): number {
  return form?.headerSize ?? leastHeaderSize(payloadSize);
}

/** For text as short as most labels and values, a loop is quicker than a call to `Buffer.byteLength`. */
function utf8Length(text: string): number {
  if (text.length > 32) return Buffer.byteLength(text);
  for (let i = 0; i < text.length; i++) if (text.charCodeAt(i) > 0x7f) return Buffer.byteLength(text);
  return text.length;
}

function payloadSize(node: JsonNode): number {
  if (node instanceof JsonScalar) return utf8Length(node.written);
  let size = 0;
  for (let i = 0; i < node.items.length; i++) size += labelSize(node, i) + binarySize(node.items[i]);
  return size;
}

/** How many bytes the node takes in JSONB. */
function binarySize(node: JsonNode): number {
  const size = payloadSize(node);
  return headerSize(node, size) + size;
}

/** How many bytes the label before a container's item takes, which in an array is none. */
export function labelSize({ labels }: JsonContainer, index: number): number {
  return labels === undefined ? 0 : binarySize(labels[index]);
}

/** How far into a container each of its items starts, with its label. */
export function itemOffsets(container: JsonContainer): number[] {
  let size = 0;
  const offsets = container.items.map((item, index) => {
    const offset = size;
    size += labelSize(container, index) + binarySize(item);
    return offset;
  });
  for (let i = 0; i < offsets.length; i++) offsets[i] += headerSize(container, size);
  return offsets;
}

export function toBinary(root: JsonNode): Buffer {
  if (root instanceof JsonContainer && root.height > MAX_DEPTH) throw nestedTooDeep();
  const length = binarySize(root);
  checkValueLength(length);
  const bytes = Buffer.alloc(length);

  /** It writes from the end backwards, so that a payload's size is known by the time of its header. Returns where the node starts. */
  const write = (node: JsonNode, end: number): number => {
    let payload = end;
    if (node instanceof JsonScalar) {
      payload -= utf8Length(node.written);
      bytes.write(node.written, payload);
    } else {
      for (let i = node.items.length - 1; i >= 0; i--) {
        payload = write(node.items[i], payload);
        if (node.labels !== undefined) payload = write(node.labels[i], payload);
      }
    }
    const size = end - payload;
    const header = headerSize(node, size);
    const sizeCode = header === 1 ? size : 11 + HEADER_SIZES.indexOf(header);
    bytes[payload - header] = (sizeCode << 4) | TYPES.indexOf(elementType(node));
    const sizeBytes = Math.min(header - 1, 4);
    if (sizeBytes > 0) bytes.writeUIntBE(size, payload - sizeBytes, sizeBytes);
    return payload - header;
  };
  write(root, length);
  return bytes;
}

function elementType(node: JsonNode): (typeof TYPES)[number] {
  if (node instanceof JsonContainer) return node.type;
  const isJson5 = node.written !== node.spelling;
  if (node.type === 'integer') return isJson5 ? 'hexadecimal' : 'integer';
  if (node.type === 'real') return isJson5 ? 'json5 real' : 'real';
  if (node.type !== 'text') return node.type;
  return node.form?.textType ?? (isJson5 ? 'json5 text' : node.written.includes('\\') ? 'escaped text' : 'plain text');
}

/**
 * What takes the place of `old`. Where it is a few bytes shorter, SQLite lengthens its header to fill the gap, and so has
 * no bytes to move.
 */
export function overwriting(old: JsonNode, replacement: JsonNode): JsonNode {
  if (replacement.type === 'null' || replacement.type === 'true' || replacement.type === 'false') return replacement;
  const size = payloadSize(replacement);
  const header = binarySize(old) - size;
  const fills = header > headerSize(replacement, size) && HEADER_SIZES.includes(header);
  return fills ? replacement.inForm({ headerSize: header }) : replacement;
}

/** A container that has been edited. It keeps the old one's header unless its size has changed. */
export function keepingHeader(old: JsonNode, edited: JsonNode): JsonNode {
  return old.form?.headerSize !== undefined && payloadSize(old) === payloadSize(edited)
    ? edited.inForm(old.form)
    : edited;
}
