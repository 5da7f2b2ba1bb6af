import type { Pausable } from '../run.js';

const INSERTION_SORT_ROWS = 48;
const ROWS_BETWEEN_PAUSES = 1 << 15;

/** Only so many bytes of each key are looked at for being the same in all. */
const EARLY_BYTES = 24;

const seenBits = new Uint16Array(EARLY_BYTES);
const counts = new Uint32Array(256);

/**
 * The stable order of `count` sort keys, of which key n lies in `bytes` from `starts[n]` to `starts[n + 1]`.
 *
 * It sorts by four bytes at a time, which it gathers into one array so that the passes over them stay in the cache, and
 * goes deeper only among keys that tie. It passes over the positions at which all keys have the same byte.
 * No key is a prefix of another, so keys that tie to the end of one are equal.
 */
export function* sortKeys(bytes: Uint8Array, starts: Uint32Array, count: number): Pausable<Uint32Array> {
  const memory = new Uint32Array(4 * count);
  const [order, words, spareOrder, spareWords] = [0, 1, 2, 3].map((part) =>
    memory.subarray(part * count, (part + 1) * count),
  );
  for (let i = 0; i < count; i++) order[i] = i;

  const positions = new Positions(bytes, starts, count);
  const pending = [0, count, 0];
  let work = 0;
  while (pending.length > 0) {
    const depth = pending.pop() ?? 0;
    const high = pending.pop() ?? 0;
    const low = pending.pop() ?? 0;
    const differing = gatherWords(bytes, starts, order, words, low, high, positions.word(depth));
    if (high - low <= INSERTION_SORT_ROWS) insertionSort(order, words, low, high);
    else {
      for (let shift = 0; shift < 32; shift += 8) {
        if (((differing >>> shift) & 0xff) !== 0) countingSort(order, words, spareOrder, spareWords, low, high, shift);
        if (high - low > ROWS_BETWEEN_PAUSES) yield;
      }
    }
    const next = positions.at(depth + 4);
    if (next < positions.longest)
      findTies(starts, order, words, low, high, next, (start, end) => pending.push(start, end, depth + 4));
    work += high - low;
    if (work < ROWS_BETWEEN_PAUSES) continue;
    work = 0;
    yield;
  }
  return order;
}

/** The byte positions that can tell two of the keys apart, in order. */
class Positions {
  longest = 0;
  readonly #early: number[] = [];

  constructor(bytes: Uint8Array, starts: Uint32Array, count: number) {
    // The bits that are set in any key, and those that are clear in any.
    seenBits.fill(0);
    for (let row = 0; row < count; row++) {
      const [start, length] = [starts[row], starts[row + 1] - starts[row]];
      if (length > this.longest) this.longest = length;
      for (let i = 0; i < length && i < EARLY_BYTES; i++) seenBits[i] |= bytes[start + i] | (~bytes[start + i] << 8);
    }
    for (let i = 0; i < EARLY_BYTES; i++) if ((seenBits[i] & (seenBits[i] >> 8)) !== 0) this.#early.push(i);
  }

  at(nth: number): number {
    return nth < this.#early.length ? this.#early[nth] : EARLY_BYTES + nth - this.#early.length;
  }

  word(first: number): Word {
    return [this.at(first), this.at(first + 1), this.at(first + 2), this.at(first + 3)];
  }
}

type Word = readonly [number, number, number, number];

/** Returns the bits in which the words differ. */
function gatherWords(
  bytes: Uint8Array,
  starts: Uint32Array,
  order: Uint32Array,
  words: Uint32Array,
  low: number,
  high: number,
  [first, second, third, fourth]: Word,
): number {
  let differing = 0;
  for (let i = low; i < high; i++) {
    const at = starts[order[i]];
    const length = starts[order[i] + 1] - at;
    let word = first < length ? bytes[at + first] << 24 : 0;
    if (second < length) word |= bytes[at + second] << 16;
    if (third < length) word |= bytes[at + third] << 8;
    if (fourth < length) word |= bytes[at + fourth];
    words[i] = word;
    differing |= word ^ words[low];
  }
  return differing;
}

function insertionSort(order: Uint32Array, words: Uint32Array, low: number, high: number): void {
  for (let i = low + 1; i < high; i++) {
    const row = order[i];
    const word = words[i];
    let at = i;
    for (; at > low && words[at - 1] > word; at--) {
      order[at] = order[at - 1];
      words[at] = words[at - 1];
    }
    order[at] = row;
    words[at] = word;
  }
}

function countingSort(
  order: Uint32Array,
  words: Uint32Array,
  spareOrder: Uint32Array,
  spareWords: Uint32Array,
  low: number,
  high: number,
  shift: number,
): void {
  counts.fill(0);
  for (let i = low; i < high; i++) counts[(words[i] >>> shift) & 0xff]++;
  for (let byte = 0, next = low; byte < 256; byte++) {
    const count = counts[byte];
    counts[byte] = next;
    next += count;
  }
  for (let i = low; i < high; i++) {
    const to = counts[(words[i] >>> shift) & 0xff]++;
    spareOrder[to] = order[i];
    spareWords[to] = words[i];
  }
  for (let i = low; i < high; i++) {
    order[i] = spareOrder[i];
    words[i] = spareWords[i];
  }
}

/** Reports each stretch of keys that tie so far, and reach the next position. */
function findTies(
  starts: Uint32Array,
  order: Uint32Array,
  words: Uint32Array,
  low: number,
  high: number,
  position: number,
  found: (start: number, end: number) => void,
): void {
  for (let start = low, end = low + 1; start < high; start = end++) {
    while (end < high && words[end] === words[start]) end++;
    if (end - start > 1 && starts[order[start] + 1] - starts[order[start]] > position) found(start, end);
  }
}
