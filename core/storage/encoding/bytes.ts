import { corrupt, SheafError } from '../../values/error.js';

const MAX_BYTES = 2 ** 31 - 1;

/** A copy to keep. Only small ones share memory, since any one of them keeps all that it shares alive. */
export function keepBytes(source: Uint8Array, length: number = source.length): Buffer {
  const copy = Buffer.allocUnsafe(length);
  copy.set(new Uint8Array(source.buffer, source.byteOffset, length));
  return copy;
}

/** A growing buffer. Fixed-width numbers are little-endian, and a varint is LEB128. */
export class ByteWriter {
  bytes: Buffer;
  length = 0;

  constructor(capacity = 1024) {
    this.bytes = Buffer.allocUnsafe(capacity);
  }

  /** Makes room for `count` more bytes. This may replace `bytes`. */
  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.#grow(this.length + count);
  }

  #grow(needed: number): void {
    if (needed > MAX_BYTES) throw new SheafError('row too big to store', 'SQLITE_TOOBIG');
    const larger = Buffer.allocUnsafe(Math.min(MAX_BYTES, Math.max(needed + 1024, this.bytes.length * 2)));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
  }

  /** Empties the writer, and lets go of a buffer that one large value blew up. */
  reset(): void {
    this.length = 0;
    if (this.bytes.length > 1 << 20) this.bytes = Buffer.allocUnsafe(1 << 16);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  /** Any safe integer that is not negative. */
  varint(value: number): void {
    this.reserve(8);
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.bytes[this.length++] = rest | 0x80;
    this.bytes[this.length++] = rest;
  }

  double(value: number): void {
    this.reserve(8);
    this.length = this.bytes.writeDoubleLE(value, this.length);
  }

  raw(source: Uint8Array): void {
    this.reserve(source.length);
    this.bytes.set(source, this.length);
    this.length += source.length;
  }

  /** A part of `source`. A short one is copied faster than a view of it is made. */
  range(source: Buffer, start: number, end: number): void {
    if (!(start <= end && end <= source.length)) throw corrupt('a value runs past the end of its block');
    this.reserve(end - start);
    const { bytes, length } = this;
    if (end - start > 64) bytes.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), length);
    else for (let from = start, to = length; from < end; from++) bytes[to++] = source[from];
    this.length += end - start;
  }

  /** Text that is all ASCII, with no length before it. */
  ascii(value: string): void {
    this.reserve(value.length);
    const { bytes, length } = this;
    if (value.length > 64) bytes.write(value, length, 'latin1');
    else for (let i = 0; i < value.length; i++) bytes[length + i] = value.charCodeAt(i);
    this.length += value.length;
  }

  /** UTF-8, after its length in bytes. */
  text(value: string): void {
    const size = Buffer.byteLength(value);
    this.varint(size);
    this.reserve(size);
    this.length += this.bytes.write(value, this.length, size, size === value.length ? 'latin1' : 'utf8');
  }

  /** What was written. The next write may overwrite it. */
  view(): Buffer {
    return this.bytes.subarray(0, this.length);
  }
}

/** Reads what `ByteWriter` wrote, and treats running past the end as damage. */
export class ByteReader {
  constructor(
    readonly bytes: Buffer,
    public position = 0,
    readonly end = bytes.length,
  ) {}

  /** Steps over `count` bytes and returns where they start. */
  advance(count: number): number {
    const start = this.position;
    if (count > this.end - start) throw corrupt('a value runs past the end of its block');
    this.position = start + count;
    return start;
  }

  byte(): number {
    return this.bytes[this.advance(1)];
  }

  varint(): number {
    const first = this.byte();
    return first < 0x80 ? first : this.#longVarint(first);
  }

  #longVarint(first: number): number {
    let value = first & 0x7f;
    for (let scale = 0x80; scale <= 2 ** 49; scale *= 0x80) {
      const byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80 && Number.isSafeInteger(value)) return value < 2 ** 31 ? value | 0 : value;
    }
    throw corrupt('a number is too long');
  }

  /** How many items follow. Each takes a byte at least, so a damaged count cannot ask for more memory than the block has. */
  count(): number {
    const count = this.varint();
    if (count > this.end - this.position) throw corrupt('a list is longer than its block');
    return count;
  }

  double(): number {
    return this.bytes.readDoubleLE(this.advance(8));
  }

  text(): string {
    const start = this.advance(this.varint());
    return this.bytes.toString('utf8', start, this.position);
  }
}
