import { lowerAscii, upperAscii } from '../values/collation.js';

/** From the commonest in English text to the rarest. Any other character counts as rarer still. */
const BY_FREQUENCY = ' etaoinsrhldcumfpgwybvkxjqz';

function rarestOffset(text: string): number {
  const rarity = (offset: number): number => BY_FREQUENCY.indexOf(text[offset]) >>> 0;
  let rarest = 0;
  for (let offset = 1; offset < text.length; offset++) if (rarity(offset) > rarity(rarest)) rarest = offset;
  return rarest;
}

/** The literal text between two wildcards, ready to be compared and searched for without allocating. */
export class Literal {
  readonly length: number;
  readonly #units: Uint16Array;
  /** For each unit, the bit that tells a letter's two cases apart, where case is ignored. */
  readonly #caseBits: Uint16Array;
  /** What to look for first, in each of its two cases, and how far into the literal it lies. */
  readonly #anchor: string;
  readonly #upperAnchor: string;
  readonly #anchorOffset: number;

  /** With `ignoresCase`, the letters A to Z match in either case. */
  constructor(text: string, ignoresCase: boolean) {
    const lower = ignoresCase ? lowerAscii(text) : text;
    const upper = ignoresCase ? upperAscii(text) : text;
    this.length = text.length;
    this.#units = new Uint16Array(text.length).map((_, i) => lower.charCodeAt(i));
    this.#caseBits = this.#units.map((unit, i) => unit ^ upper.charCodeAt(i));
    this.#anchorOffset = rarestOffset(lower);
    this.#anchor = lower[this.#anchorOffset];
    this.#upperAnchor = upper[this.#anchorOffset];
  }

  isAt(text: string, offset: number): boolean {
    const units = this.#units;
    const caseBits = this.#caseBits;
    if (offset < 0 || offset + units.length > text.length) return false;
    for (let i = 0; i < units.length; i++) if ((text.charCodeAt(offset + i) | caseBits[i]) !== units[i]) return false;
    return true;
  }

  /** V8 finds one character with the processor's vector instructions, several times faster than a loop could. */
  isIn(text: string): boolean {
    if (this.#isAround(text, this.#anchor)) return true;
    return this.#upperAnchor !== this.#anchor && this.#isAround(text, this.#upperAnchor);
  }

  #isAround(text: string, anchor: string): boolean {
    const before = this.#anchorOffset;
    for (let at = text.indexOf(anchor, before); at >= 0; at = text.indexOf(anchor, at + 1)) {
      if (this.isAt(text, at - before)) return true;
    }
    return false;
  }

  /** Where it first occurs at or after `from`, or -1. It reads no further than that, and so may be called in a loop. */
  find(text: string, from: number): number {
    const first = this.#units[0];
    const caseBit = this.#caseBits[0];
    for (let offset = from, last = text.length - this.length; offset <= last; offset++) {
      if ((text.charCodeAt(offset) | caseBit) === first && this.isAt(text, offset)) return offset;
    }
    return -1;
  }
}
