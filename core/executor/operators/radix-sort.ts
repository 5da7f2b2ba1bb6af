import type { Pausable } from '../run.js';

const INSERTION_SORT_ROWS = 48;
const ROWS_BETWEEN_PAUSES = 1 << 15;

const counts = new Uint32Array(256);

/**
 * The stable order of `count` sort keys, of which key n lies in `bytes` from `starts[n]` to `starts[n + 1]`.
 *
 * It sorts by four bytes at a time, which it gathers into one array so that the passes over them stay in the cache, and
 * goes deeper only among keys that tie. No key is a prefix of another, so keys that tie to the end of one are equal.
 */
export function* sortKeys(bytes: Uint8Array, starts: readonly number[], count: number): Pausable<Uint32Array> {
  const memory = new Uint32Array(4 * count);
  const [order, words, spareOrder, spareWords] = [0, 1, 2, 3].map((part) =>
    memory.subarray(part * count, (part + 1) * count),
  );
  for (let i = 0; i < count; i++) order[i] = i;

  const pending = [0, count, 0];
  let work = 0;
  while (pending.length > 0) {
    const depth = pending.pop() ?? 0;
    const high = pending.pop() ?? 0;
    const low = pending.pop() ?? 0;
    const differing = gatherWords(bytes, starts, order, words, low, high, depth);
    if (high - low <= INSERTION_SORT_ROWS) insertionSort(order, words, low, high);
    else {
      for (let shift = 0; shift < 32; shift += 8) {
        if (((differing >>> shift) & 0xff) !== 0) countingSort(order, words, spareOrder, spareWords, low, high, shift);
        if (high - low > ROWS_BETWEEN_PAUSES) yield;
      }
    }
    findTies(starts, order, words, low, high, depth + 4, pending);
    work += high - low;
    if (work < ROWS_BETWEEN_PAUSES) continue;
    work = 0;
    yield;
  }
  return order;
}

/** Returns the bits in which the words differ. */
function gatherWords(
  bytes: Uint8Array,
  starts: readonly number[],
  order: Uint32Array,
  words: Uint32Array,
  low: number,
  high: number,
  depth: number,
): number {
  let differing = 0;
  for (let i = low; i < high; i++) {
    const at = starts[order[i]] + depth;
    const left = starts[order[i] + 1] - at;
    let word = bytes[at] << 24;
    if (left > 1) word |= bytes[at + 1] << 16;
    if (left > 2) word |= bytes[at + 2] << 8;
    if (left > 3) word |= bytes[at + 3];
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

function findTies(
  starts: readonly number[],
  order: Uint32Array,
  words: Uint32Array,
  low: number,
  high: number,
  depth: number,
  pending: number[],
): void {
  for (let start = low, end = low + 1; start < high; start = end++) {
    while (end < high && words[end] === words[start]) end++;
    if (end - start > 1 && starts[order[start] + 1] - starts[order[start]] > depth) pending.push(start, end, depth);
  }
}
