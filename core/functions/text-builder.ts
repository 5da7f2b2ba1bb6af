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

/** `String.prototype.replace` for a global pattern that never matches empty text, within the limit on a value's length. */
export function replaceMatches(text: string, pattern: RegExp, replacement: (match: string) => string): string {
  const result = new TextBuilder();
  let copied = 0;
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match !== null; match = pattern.exec(text)) {
    result.append(text.slice(copied, match.index) + replacement(match[0]));
    copied = pattern.lastIndex;
  }
  result.append(text.slice(copied));
  return result.toString();
}
