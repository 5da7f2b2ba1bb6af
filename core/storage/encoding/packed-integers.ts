import { corrupt } from '../../values/error.js';
import type { ByteReader, ByteWriter } from './bytes.js';

/*
 * A list of small integers that can be read at any position: one byte for the width, 0 to 6, then each integer in that
 * many bytes, little-endian. A list of zeros takes no room.
 */
export const MAX_PACKED = 2 ** 48 - 1;

export function writePacked(out: ByteWriter, values: ArrayLike<number>, count: number, greatest: number): void {
  let width = 0;
  while (greatest >= 256 ** width) width++;
  out.byte(width);
  out.reserve(width * count);
  const { bytes } = out;
  let at = out.length;
  for (let i = 0; i < count && width > 0; i++) {
    const value = values[i];
    bytes[at++] = value;
    if (width > 1) bytes[at++] = value >>> 8;
    if (width > 2) bytes[at++] = value >>> 16;
    if (width > 3) bytes[at++] = value >>> 24;
    if (width > 4) bytes[at++] = value / 2 ** 32;
    if (width > 5) bytes[at++] = value / 2 ** 40;
  }
  out.length = at;
}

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

  at(index: number): number {
    const bytes = this.#bytes;
    const width = this.#width;
    const at = this.#start + index * width;
    if (width === 2) return bytes[at] | (bytes[at + 1] << 8);
    if (width === 1) return bytes[at];
    if (width === 3) return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16);
    let value = 0;
    for (let i = width - 1; i >= 0; i--) value = value * 256 + bytes[at + i];
    return value;
  }
}
