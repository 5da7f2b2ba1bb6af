import { textBeforeNul } from '../characters.js';
import { hexadecimalInteger, infinity, json5Real, json5String } from './spelling.js';
import { checkNodeCount, JsonContainer, type JsonNode, JsonScalar, MAX_DEPTH } from './tree.js';

export interface ParsedJson {
  readonly root: JsonNode;
  /** Whether it is RFC 8259 JSON, with none of JSON5's additions. */
  readonly isStandard: boolean;
}

/** Why there is no tree. It is not an `Error`, because `json_valid` meets it on ordinary rows and wants no stack trace. */
export class SyntaxFault {
  /** @param offset the one that SQLite blames, in UTF-16 units */
  constructor(readonly offset: number) {}
}

/** Parses JSON5, with SQLite's further names for infinity and NaN. */
export function parseJson(text: string): ParsedJson | SyntaxFault {
  try {
    return new Parser(textBeforeNul(text)).parse();
  } catch (error) {
    if (error instanceof SyntaxFault) return error;
    throw error;
  }
}

const SPACE = 0x20;
const QUOTE = 0x22;
const APOSTROPHE = 0x27;
const PLUS = 0x2b;
const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const OPEN_BRACKET = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_BRACKET = 0x5d;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;
const END = 0;
const LOWER_CASE = 0x20;

const JSON5_SPACE = /[\t-\r \xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff]|\/\/.*|\/\*/y;
const JSON5_WORD = /[+-]inf(?:inity)?|(?:inf|infinity|[qs]?nan)(?![a-z\d])/iy;
const HEXADECIMAL_DIGITS = /x[\da-f]+/iy;
const STANDARD_ESCAPE = /["\\/bfnrt]|u[\da-fA-F]{4}/y;
const JSON5_ESCAPE = /['v\n\u2028\u2029]|\r\n?|0(?!\d)|x[\da-fA-F]{2}/y;
/** Letters, digits, `_`, `$` and all beyond ASCII but its spaces; or one escape. */
const BARE_LABEL_PART = /[^\s\0-#%-/:-@[-^`{-\x7f]+|\\u[\da-fA-F]{4}/y;

function isDigit(code: number): boolean {
  return code >= ZERO && code <= ZERO + 9;
}

function isLetter(code: number): boolean {
  return (code | LOWER_CASE) >= 0x61 && (code | LOWER_CASE) <= 0x7a;
}

function isExponent(code: number): boolean {
  return (code | LOWER_CASE) === 0x65;
}

const STANDARD_WORDS = [JsonScalar.NULL, JsonScalar.TRUE, JsonScalar.FALSE];

class Parser {
  readonly #text: string;
  #position = 0;
  #nodes = 0;
  #isStandard = true;
  /** Where the latest space or JSON5 form ended. A container that starts at or after it is already minified. */
  #tidyFrom = 0;
  /** SQLite blames text after the value on the last place where it looked for a value and found none. */
  #lastMiss = 0;

  constructor(text: string) {
    this.#text = text;
  }

  parse(): ParsedJson {
    const root = this.#value(0, this.#skipSpace() === END ? 0 : this.#position);
    if (this.#skipSpace() !== END) throw new SyntaxFault(this.#lastMiss);
    return { root, isStandard: this.#isStandard };
  }

  /** Punctuation or the end of the text, in place of a value, is blamed on the offset `due`. */
  #value(depth: number, due: number): JsonNode {
    checkNodeCount(++this.#nodes);
    const code = this.#skipSpace();
    switch (code) {
      case QUOTE:
      case APOSTROPHE:
        return this.#string(code);
      case OPEN_BRACKET:
        return this.#container(depth + 1, CLOSE_BRACKET);
      case OPEN_BRACE:
        return this.#container(depth + 1, CLOSE_BRACE);
      case CLOSE_BRACKET:
      case CLOSE_BRACE:
      case COMMA:
      case COLON:
      case END:
        throw new SyntaxFault(due);
      default:
        return isDigit(code) ? this.#number() : (this.#word() ?? this.#number());
    }
  }

  #container(depth: number, closer: number): JsonContainer {
    const start = this.#position++;
    if (depth > MAX_DEPTH) throw new SyntaxFault(start);
    const items: JsonNode[] = [];
    const labels: JsonScalar[] | undefined = closer === CLOSE_BRACE ? [] : undefined;
    do {
      let due = this.#position;
      if (this.#skipSpace() === closer) {
        if (items.length > 0) this.#noteJson5();
        this.#lastMiss = this.#position++;
        break;
      }
      if (labels !== undefined) {
        labels.push(this.#label(depth, due));
        this.#colon(depth);
        due = this.#position;
      }
      items.push(this.#value(depth, due));
    } while (this.#continues(closer));
    const minified = this.#tidyFrom <= start ? this.#text.slice(start, this.#position) : undefined;
    return new JsonContainer(items, labels, minified);
  }

  /** Takes the comma or the closing mark after an item, and tells whether it was the comma. */
  #continues(closer: number): boolean {
    let code = this.#skipStandardSpace();
    if (code !== COMMA && code !== closer) {
      const due = this.#position;
      code = this.#skipSpace();
      if (code !== COMMA && code !== closer) throw new SyntaxFault(due);
      this.#lastMiss = this.#position;
    }
    this.#position++;
    return code === COMMA;
  }

  #colon(depth: number): void {
    if (this.#skipStandardSpace() !== COLON) {
      const due = this.#position;
      if (this.#skipSpace() !== COLON) {
        // A fault within what follows is blamed before the missing colon is.
        this.#value(depth, due);
        throw new SyntaxFault(due);
      }
      this.#lastMiss = this.#position;
    }
    this.#position++;
  }

  #label(depth: number, due: number): JsonScalar {
    const start = this.#position;
    const code = this.#code();
    if (code === QUOTE) return this.#string(code);
    if (this.#word() !== undefined) throw new SyntaxFault(due);
    if (!isDigit(code)) while (this.#take(BARE_LABEL_PART) !== undefined);
    if (this.#position > start) {
      this.#noteJson5();
      this.#lastMiss = start;
      const name = this.#text.slice(start, this.#position);
      return new JsonScalar('text', name, name, name.includes('\\'));
    }
    const label = this.#value(depth, start);
    if (label.type !== 'text') throw new SyntaxFault(due);
    return label;
  }

  #string(delimiter: number): JsonScalar {
    const text = this.#text;
    const start = this.#position + 1;
    let end = start;
    let hasEscapes = false;
    let isJson5 = delimiter === APOSTROPHE;
    for (; ; end++) {
      if (end >= text.length) throw new SyntaxFault(end);
      const code = text.charCodeAt(end);
      if (code === delimiter) break;
      if (code < SPACE) isJson5 = true;
      if (code !== BACKSLASH) continue;
      hasEscapes = true;
      this.#position = end + 1;
      if (this.#take(STANDARD_ESCAPE) === undefined) {
        if (this.#take(JSON5_ESCAPE) === undefined) throw new SyntaxFault(end + 1);
        isJson5 = true;
      }
      end = this.#position - 1;
    }
    this.#position = end + 1;
    const written = text.slice(start, end);
    if (!isJson5) return new JsonScalar('text', written, written, hasEscapes);
    this.#noteJson5();
    return json5String(written);
  }

  #word(): JsonScalar | undefined {
    const start = this.#position;
    for (const standard of STANDARD_WORDS) {
      const { spelling } = standard;
      if (this.#code() !== spelling.charCodeAt(0) || !this.#text.startsWith(spelling, start)) continue;
      this.#position += spelling.length;
      if (!isLetter(this.#code()) && !isDigit(this.#code())) return standard;
      this.#position = start;
    }
    const word = this.#take(JSON5_WORD);
    if (word === undefined) return undefined;
    this.#noteJson5();
    return /nan/i.test(word) ? JsonScalar.NULL : infinity(word.startsWith('-'));
  }

  #number(): JsonScalar {
    const start = this.#position;
    const sign = this.#code();
    if (sign === PLUS || sign === MINUS) this.#position++;
    if (sign === PLUS) this.#noteJson5();
    const kept = sign === PLUS ? start + 1 : start;

    const first = this.#code();
    const wholeDigits = this.#skipDigits();
    if (first === ZERO && wholeDigits > 1) throw new SyntaxFault(start + 1);
    if (first === ZERO && isLetter(this.#code()) && this.#take(HEXADECIMAL_DIGITS) !== undefined) {
      this.#noteJson5();
      return hexadecimalInteger(this.#text.slice(kept, this.#position));
    }
    if (wholeDigits === 0 && first !== POINT) throw new SyntaxFault(start);
    const wholeEnd = this.#position;

    let lacksDigits = false;
    if (this.#code() === POINT) {
      this.#position++;
      const fractionDigits = this.#skipDigits();
      if (wholeDigits + fractionDigits === 0) throw new SyntaxFault(sign === POINT ? start : this.#position);
      lacksDigits = wholeDigits === 0 || fractionDigits === 0;
    }
    if (isExponent(this.#code())) this.#skipExponent();
    if (this.#code() === POINT || isExponent(this.#code())) throw new SyntaxFault(this.#position);

    const written = this.#text.slice(kept, this.#position);
    if (!lacksDigits) return new JsonScalar(this.#position === wholeEnd ? 'integer' : 'real', written);
    this.#noteJson5();
    return json5Real(written);
  }

  #skipExponent(): void {
    this.#position++;
    if (this.#code() === PLUS || this.#code() === MINUS) this.#position++;
    if (this.#skipDigits() === 0) throw new SyntaxFault(this.#position - 1);
  }

  #skipDigits(): number {
    const start = this.#position;
    while (isDigit(this.#code())) this.#position++;
    return this.#position - start;
  }

  /** Returns the code of the next character. */
  #skipStandardSpace(): number {
    for (;;) {
      const code = this.#code();
      if (code !== SPACE && code !== 0x0a && code !== 0x0d && code !== 0x09) return code;
      this.#tidyFrom = ++this.#position;
    }
  }

  /** Skips comments and JSON5's spaces too, and returns the code of the next character. */
  #skipSpace(): number {
    for (;;) {
      const code = this.#skipStandardSpace();
      const isSurelyNoSpace = code > SPACE && code < 0x80 && code !== 0x2f;
      if (isSurelyNoSpace || code === END || !this.#skipJson5Space()) return code;
      this.#noteJson5();
    }
  }

  #skipJson5Space(): boolean {
    const space = this.#take(JSON5_SPACE);
    if (space !== '/*') return space !== undefined;
    const end = this.#text.indexOf('*/', this.#position);
    this.#position = end < 0 ? this.#position - 2 : end + 2;
    return end >= 0;
  }

  #code(): number {
    return this.#position < this.#text.length ? this.#text.charCodeAt(this.#position) : END;
  }

  #take(pattern: RegExp): string | undefined {
    const start = this.#position;
    pattern.lastIndex = start;
    if (!pattern.test(this.#text)) return undefined;
    this.#position = pattern.lastIndex;
    return this.#text.slice(start, this.#position);
  }

  #noteJson5(): void {
    this.#isStandard = false;
    this.#tidyFrom = this.#position;
  }
}
