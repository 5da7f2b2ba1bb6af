import { checkValueLength } from '../values/limits.js';

const SHORT_TEXT = 2048;
const BATCH_PIECES = 256;

/**
 * Text that grows by many small pieces. V8 keeps a node for every `+`, which is the cheapest way to build short text
 * but many times the size of long text, so that is joined in batches.
 */
export class TextBuilder {
  #text = '';
  #length = 0;
  #batch: string[] | undefined = undefined;

  append(piece: string): void {
    this.#length += piece.length;
    if (this.#length < SHORT_TEXT) this.#text += piece;
    else this.#appendToBatch(piece);
  }

  /** Removes `length` characters from the front, or all of them if there are fewer. */
  dropStart(length: number): void {
    this.#text = this.toString().slice(length);
    this.#length = this.#text.length;
  }

  toString(): string {
    this.#joinBatch();
    return this.#text;
  }

  #appendToBatch(piece: string): void {
    checkValueLength(this.#length);
    this.#batch ??= [];
    if (this.#batch.push(piece) === BATCH_PIECES) this.#joinBatch();
  }

  #joinBatch(): void {
    if (this.#batch === undefined) return;
    this.#text += this.#batch.join('');
    this.#batch = undefined;
  }
}
