import { corrupt } from '../../values/error.js';
import type { ByteReader, ByteWriter } from './bytes.js';
import type { Stretch } from './revision.js';

/*
 * A list of small integers that can be read at any position: one byte for the width, 0 to 6, then each integer in that
 * many bytes, little-endian. A list of zeros takes no room.
 */
export const MAX_PACKED = 2 ** 48 - 1;

export function writePacked(
  out: ByteWriter,
  values: Uint32Array | Float64Array,
  count: number,
  greatest: number,
): void {
  let width = 0;
  for (let limit = 1; greatest >= limit; limit *= 256) width++;
  out.byte(width);
  out.reserve(width * count);
  const { bytes } = out;
  let at = out.length;
  if (width === 1) for (let i = 0; i < count; i++) bytes[at++] = values[i];
  else for (let i = 0; i < count && width > 0; i++) at = put(bytes, at, values[i], width);
  out.length = at;
}

/** Returns where it ends. */
function put(bytes: Buffer, start: number, value: number, width: number): number {
  let at = start;
  if (width > 0) bytes[at++] = value;
  if (width > 1) bytes[at++] = value >>> 8;
  if (width > 2) bytes[at++] = value >>> 16;
  if (width > 3) bytes[at++] = value >>> 24;
  if (width > 4) bytes[at++] = value / 2 ** 32;
  if (width > 5) bytes[at++] = value / 2 ** 40;
  return at;
}

const LIMITS = [0, 1, 2, 3, 4, 5, 6].map((width) => 256 ** width);

export class PackedIntegers {
  readonly #bytes: Buffer;
  readonly #start: number;
  readonly #width: number;

  constructor(input: ByteReader, count: number) {
    this.#bytes = input.bytes;
    this.#width = input.byte();
    if (this.#width > 6) throw corrupt('packed integers are too wide');
    this.#start = input.advance(this.#width * count);
  }

  fits(value: number): boolean {
    return value < LIMITS[this.#width];
  }

  /** Writes stretches of the list, and between them the added integers, which must fit. */
  revise(out: ByteWriter, stretches: readonly Stretch[], values: readonly number[]): void {
    const width = this.#width;
    out.byte(width);
    let next = 0;
    for (const { start, end, added } of stretches) {
      out.range(this.#bytes, this.#start + start * width, this.#start + end * width);
      out.reserve(added * width);
      for (let i = 0; i < added; i++) out.length = put(out.bytes, out.length, values[next++], width);
    }
  }

  at(index: number): number {
    return integerAt(this.#bytes, this.#start + index * this.#width, this.#width);
  }
}

/** One integer of the list that starts at `start`, without a `PackedIntegers`. */
export function packedAt(bytes: Buffer, start: number, index: number): number {
  const width = bytes[start];
  return integerAt(bytes, start + 1 + index * width, width);
}

export function endOfPacked(bytes: Buffer, start: number, count: number): number {
  return start + 1 + count * bytes[start];
}

function integerAt(bytes: Buffer, at: number, width: number): number {
  if (width === 2) return bytes[at] | (bytes[at + 1] << 8);
  if (width === 1) return bytes[at];
  if (width === 3) return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16);
  let value = 0;
  for (let i = width - 1; i >= 0; i--) value = value * 256 + bytes[at + i];
  return value;
}
