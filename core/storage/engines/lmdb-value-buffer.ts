import { keepBytes } from '../encoding/bytes.js';
import type { Compression, LmdbAddon } from './lmdb-addon.js';

const USUAL_BYTES = 4 * 2 ** 20;
const NO_DICTIONARY = Buffer.alloc(0);

/**
 * Where the addon copies each value that is read. Its default is one buffer for the thread, which any other user of the
 * addon may replace: an application's own lmdb, or another copy of Sheaf. A table that has a compression uses the buffer of
 * that instead. So this is a compression that never applies, since it starts beyond the end of any value.
 */
export class ValueBuffer {
  static #shared: ValueBuffer | undefined;
  readonly compression: Compression;
  readonly #bytes = Buffer.allocUnsafeSlow(USUAL_BYTES);

  /** One serves all the files that are open. */
  static of(addon: LmdbAddon): ValueBuffer {
    ValueBuffer.#shared ??= new ValueBuffer(addon);
    return ValueBuffer.#shared;
  }

  private constructor(addon: LmdbAddon) {
    this.compression = new addon.Compression({ startingOffset: 2 ** 32 - 1 });
    this.#copyValuesTo(this.#bytes);
  }

  /** Gives the value that was just read. One that did not fit is read again, into a buffer of its own. */
  take(length: number, readAgain: () => void): Buffer {
    if (length <= USUAL_BYTES) return keepBytes(this.#bytes, length);
    const value = Buffer.allocUnsafeSlow(length);
    this.#copyValuesTo(value);
    try {
      readAgain();
      return value;
    } finally {
      this.#copyValuesTo(this.#bytes);
    }
  }

  #copyValuesTo(target: Buffer): void {
    this.compression.setBuffer(target.buffer, target.byteOffset, target.length, NO_DICTIONARY, 0);
  }
}
