import { type Present, toText } from '../values/convert.js';
import { checkValueLength } from '../values/limits.js';

// SQL counts text in code points, where JavaScript counts UTF-16 units.

const SURROGATE = /[\ud800-\udbff]/;

/** The value's text up to its first NUL, which is all that many of SQLite's functions see of it. */
export function textBeforeNul(value: Present): string {
  const text = typeof value === 'string' ? value : toText(value);
  const end = text.indexOf('\0');
  return end < 0 ? text : text.slice(0, end);
}

/** How many units the character that starts at `offset` takes. */
export function widthAt(text: string, offset: number): 1 | 2 {
  return (text.charCodeAt(offset) & 0xfc00) === 0xd800 ? 2 : 1;
}

export function countCharacters(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let count = 0;
  for (let offset = 0; offset < text.length; offset += widthAt(text, offset)) count++;
  return count;
}

/** The offset that lies `count` characters after `from`, or the end of the text. */
export function skipCharacters(text: string, count: number, from = 0): number {
  let offset = from;
  for (let left = count; left > 0 && offset < text.length; left--) offset += widthAt(text, offset);
  return offset;
}

/** Joins any number of pieces in memory proportional to the result, and refuses one that grows too long. */
export class TextBuilder {
  #joined = '';
  #pieces: string[] = [];
  #length = 0;

  add(piece: string): void {
    this.#length += piece.length;
    checkValueLength(this.#length);
    // Adding to a string is quickest, but keeps a node in memory for each piece.
    if (this.#length < 1024) {
      this.#joined += piece;
    } else if (this.#pieces.push(piece) === 4096) {
      this.#joined += this.#pieces.join('');
      this.#pieces = [];
    }
  }

  finish(): string {
    return this.#pieces.length === 0 ? this.#joined : this.#joined + this.#pieces.join('');
  }
}

/** `String.prototype.replace` for a global pattern that never matches empty text, within the limit on a value's length. */
export function replaceMatches(text: string, pattern: RegExp, replacement: (match: string) => string): string {
  const result = new TextBuilder();
  let copied = 0;
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match !== null; match = pattern.exec(text)) {
    result.add(text.slice(copied, match.index) + replacement(match[0]));
    copied = pattern.lastIndex;
  }
  result.add(text.slice(copied));
  return result.finish();
}
