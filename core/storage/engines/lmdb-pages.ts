import { corrupt, type SheafError } from '../../values/error.js';
import { HEAD_ID, KEY_BYTES } from './head.js';

/*
 * LMDB's own pages have no checksums, and it follows their offsets without looking. So they are read here first.
 *
 *   page       number (8 bytes), transaction (8), unused (2), flags (2), where its free space starts and ends (2 each),
 *              then an offset for each node (2 each). Offsets count from the end of that header.
 *   node       size of the value, or number of the child (4), flags (2), size of the key (2), the key, the value
 *   big value  in place of the value: its first page, its transaction and its number of pages (8 each)
 */
const PAGE_TRANSACTION = 8;
export const PAGE_FLAGS = 18;
const FREE_START = 20;
const FREE_END = 22;
const PAGE_HEADER = 24;
const NODE_HEADER = 8;
const BIG_VALUE_BYTES = 24;

const IS_BRANCH = 1;
const IS_LEAF = 2;
const IS_BIG = 1;
const META_PAGES = 2;
const NO_PAGE = -1;
const MAX_DEPTH = 32;

/** The tree of free pages is keyed by transaction. */
const FREE_KEY_BYTES = 8;

export type ReadBytes = (position: number, length: number) => Buffer;

export interface TreeRoot {
  readonly page: number;
  readonly depth: number;
}

interface Bounds {
  readonly pageSize: number;
  readonly fileSize: number;
  readonly lastPage: number;
  readonly transaction: number;
}

interface Node {
  /** The size of its value, or its child. */
  readonly number: number;
  readonly isBig: boolean;
  readonly keyStart: number;
  readonly valueStart: number;
}

// This runs once for each block as a file opens, before V8 has optimized it. Buffer's own readers would take most of the time.
function readShort(bytes: Buffer, offset: number): number {
  return bytes[offset] | (bytes[offset + 1] << 8);
}

function readWord(bytes: Buffer, offset: number): number {
  return (bytes[offset] | (bytes[offset + 1] << 8) | (bytes[offset + 2] << 16) | (bytes[offset + 3] << 24)) >>> 0;
}

export function readNumber(bytes: Buffer, offset: number): number {
  return readWord(bytes, offset) + readWord(bytes, offset + 4) * 2 ** 32;
}

/** Reads the trees of one LMDB transaction straight from the file, and throws at whatever cannot be right. */
export class PageWalk {
  readonly #read: ReadBytes;
  readonly #bounds: Bounds;
  /** A bit for each page that has been found in use. */
  #used: Uint8Array | undefined;
  #pagesLeft = 0;

  constructor(read: ReadBytes, bounds: Bounds) {
    this.#read = read;
    this.#bounds = bounds;
  }

  /** The tree's last value, if its key is the head's. */
  headOf(root: TreeRoot): Buffer | undefined {
    if (isEmpty(root)) return undefined;
    let number = root.page;
    for (let depth = root.depth; ; depth--) {
      const { bytes, nodes } = this.#page(number, depth);
      const last = nodes[nodes.length - 1];
      number = last.number;
      if (depth > 1) continue;
      const isHead = last.valueStart - last.keyStart === KEY_BYTES && keyOf(bytes, last) === HEAD_ID;
      return isHead ? this.#value(bytes, last) : undefined;
    }
  }

  /** Checks up to `maxPages` of each tree, and that no page is in use twice, or both in use and free. */
  check(main: TreeRoot, free: TreeRoot, maxPages: number): void {
    this.#used = new Uint8Array(Math.ceil(this.#bounds.fileSize / this.#bounds.pageSize / 8));
    const freeLists: Buffer[] = [];
    this.#pagesLeft = maxPages;
    this.#checkTree(main, KEY_BYTES, () => {});
    this.#pagesLeft = maxPages;
    this.#checkTree(free, FREE_KEY_BYTES, (bytes, node) => freeLists.push(this.#value(bytes, node)));
    for (const list of freeLists) this.#checkFree(list);
  }

  #checkTree(root: TreeRoot, keyBytes: number, visit: (bytes: Buffer, node: Node) => void): void {
    const descend = (number: number, depth: number, low: number, high: number): void => {
      if (this.#pagesLeft-- <= 0) return;
      const { bytes, nodes } = this.#page(number, depth);
      this.#use(number, 1);
      const keys = nodes.map((node, index) => {
        if (depth > 1 && index === 0) return low;
        if (node.valueStart - node.keyStart !== keyBytes) throw damaged(number);
        return keyOf(bytes, node);
      });
      for (let index = 0; index < nodes.length; index++) {
        const node = nodes[index];
        const next = keys[index + 1] ?? high;
        if (keys[index] < low || keys[index] >= next) throw damaged(number);
        if (node.isBig) this.#use(this.#bigValue(bytes, node), readNumber(bytes, node.valueStart + 16));
        if (depth > 1) descend(node.number, depth - 1, keys[index], next);
        else visit(bytes, node);
      }
    };
    if (!isEmpty(root)) descend(root.page, root.depth, 0, Infinity);
  }

  #page(number: number, depth: number): { readonly bytes: Buffer; readonly nodes: Node[] } {
    const { pageSize, transaction } = this.#bounds;
    this.#checkRange(number, 1, pageSize);
    const bytes = this.#read(number * pageSize, pageSize);
    const [freeStart, freeEnd] = [bytes.readUInt16LE(FREE_START), bytes.readUInt16LE(FREE_END)];
    const isInPlace = readNumber(bytes, 0) === number && bytes.readUInt16LE(PAGE_FLAGS) === kindAt(depth);
    const isShaped = freeStart >= 2 && freeStart % 2 === 0 && freeStart <= freeEnd && PAGE_HEADER + freeEnd < pageSize;
    // LMDB would change a page in place if it seemed to be of a transaction under way.
    const isOld = this.#used === undefined || readNumber(bytes, PAGE_TRANSACTION) <= transaction;
    if (!isInPlace || !isShaped || !isOld) throw damaged(number);
    const nodes: Node[] = [];
    let nodeBytes = 0;
    for (let offset = 0; offset < freeStart; offset += 2) {
      const start = PAGE_HEADER + readShort(bytes, PAGE_HEADER + offset);
      const keyStart = start + NODE_HEADER;
      if (start < PAGE_HEADER + freeEnd || keyStart > pageSize) throw damaged(number);
      const size = readWord(bytes, start);
      const flags = readShort(bytes, start + 4);
      const valueStart = keyStart + readShort(bytes, start + 6);
      const end = valueStart + (depth > 1 ? 0 : flags === IS_BIG ? BIG_VALUE_BYTES : size);
      if (end > pageSize || flags > (depth > 1 ? 0 : IS_BIG)) throw damaged(number);
      nodeBytes += end + (end % 2) - start;
      nodes.push({ number: size, isBig: flags === IS_BIG, keyStart, valueStart });
    }
    if (PAGE_HEADER + freeEnd + nodeBytes !== pageSize) throw damaged(number);
    return { bytes, nodes };
  }

  #value(bytes: Buffer, node: Node): Buffer {
    if (!node.isBig) return bytes.subarray(node.valueStart, node.valueStart + node.number);
    const first = this.#bigValue(bytes, node);
    return this.#read(first * this.#bounds.pageSize + PAGE_HEADER, node.number);
  }

  /** Returns its first page. */
  #bigValue(bytes: Buffer, { number: size, valueStart }: Node): number {
    const first = readNumber(bytes, valueStart);
    const count = readNumber(bytes, valueStart + 16);
    const isOld = this.#used === undefined || readNumber(bytes, valueStart + 8) <= this.#bounds.transaction;
    if (PAGE_HEADER + size > count * this.#bounds.pageSize || !isOld) throw damaged(readNumber(bytes, 0));
    this.#checkRange(first, count, PAGE_HEADER + size);
    return first;
  }

  /** Reading a mapped page that lies beyond the end of the file kills the process. */
  #checkRange(first: number, count: number, length: number): void {
    const { lastPage, pageSize, fileSize } = this.#bounds;
    if (first < META_PAGES || first + count - 1 > lastPage) throw corrupt(`there is no page ${first}`);
    if (first * pageSize + length > fileSize) throw corrupt(`the file is truncated before page ${first}`);
  }

  #use(first: number, count: number): void {
    const used = this.#used ?? new Uint8Array();
    for (let page = first; page < first + count; page++) {
      if (used[page >>> 3] & (1 << (page & 7))) throw corrupt(`page ${page} has two uses`);
      used[page >>> 3] |= 1 << (page & 7);
    }
  }

  /** A list has its length, and then pages: each alone, or after the negated length of its run. Zeros are padding. */
  #checkFree(list: Buffer): void {
    const entry = (index: number): number => Number(list.readBigInt64LE(8 * index));
    const length = list.length < 8 ? -1 : entry(0);
    if (length < 0 || 8 * (length + 1) > list.length) throw corrupt('a list of free pages is damaged');
    for (let index = 1; index <= length; index++) {
      const run = entry(index) < 0 && index < length ? -entry(index++) : 1;
      const first = entry(index);
      if (first === 0) continue;
      this.#checkRange(first, run, -Infinity);
      this.#use(first, run);
    }
  }
}

function isEmpty({ page, depth }: TreeRoot): boolean {
  if ((page === NO_PAGE) !== (depth === 0) || depth > MAX_DEPTH) throw corrupt('a header is damaged');
  return depth === 0;
}

function kindAt(depth: number): number {
  return depth > 1 ? IS_BRANCH : IS_LEAF;
}

function keyOf(bytes: Buffer, { keyStart, valueStart }: Node): number {
  if (valueStart - keyStart !== KEY_BYTES) return readNumber(bytes, keyStart);
  let key = 0;
  for (let at = keyStart; at < valueStart; at++) key = key * 256 + bytes[at];
  return key;
}

function damaged(page: number): SheafError {
  return corrupt(`page ${page} is damaged`);
}
