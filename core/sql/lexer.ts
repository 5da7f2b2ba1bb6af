import type moo from 'moo';
import { loadPackage } from '../values/load-package.js';
import { JOIN_KEYWORDS, KEYWORDS, type Keyword, RESERVED_KEYWORDS } from './keywords.js';

declare module 'moo' {
  interface Lexer {
    /** A lexer with the same rules and its own place in the text. moo has it, but its published types do not. */
    clone(): Lexer;
  }
}

/** Symbols that are not the start of a longer token. moo finds these by table, without running its regular expression. */
const LONE_SYMBOLS = ['(', ')', ',', ';', '*', '+', '%', '&', '^', '~', '{', '}', ']'] as const;
const OTHER_SYMBOLS = [
  '=',
  '<>',
  '<',
  '<=',
  '<<',
  '>',
  '>=',
  '>>',
  '-',
  '->',
  '->>',
  '/',
  '|',
  '||',
  '.',
  '...',
  '@>',
] as const;

export type Punctuation = (typeof LONE_SYMBOLS)[number] | (typeof OTHER_SYMBOLS)[number] | ':';

export type TokenKind =
  | Keyword
  | Punctuation
  /** A word that is no keyword. */
  | 'word'
  /** A name in double quotes or backticks. */
  | 'quoted'
  /** From `[` to the first `]`, as SQLite reads it. The parser may go back and read an array or a subscript. */
  | 'bracketed'
  | 'string'
  /** Decimal digits and nothing else. */
  | 'digits'
  | 'number'
  | 'blob'
  | 'parameter'
  | 'illegal'
  | 'eof';

/**
 * Where a token can stand for a name. An `identifier` can anywhere. A `name` can where one is due, but is not taken
 * for an alias without AS, a type or a collation.
 */
export type Naming = 'identifier' | 'name' | 'none';

export interface Token {
  readonly kind: TokenKind;
  readonly naming: Naming;
  /** As written, with any quotes. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

// No pattern repeats a group, because V8 keeps a backtracking entry for each repetition and a long token would
// overflow that stack. For the same reason a quote only opens its token, and `indexOf` finds the end.
const RULES = loadPackage<typeof moo>('moo', () => require('moo')).compile({
  space: [' ', '\n', '\t', '\r', '\f', '\v'],
  lone: [...LONE_SYMBOLS],
  quote: ["'", '"', '`'],
  bracket: '[',
  question: '?',
  blob: /[xX]'[^']*'?/,
  word: /[A-Za-z_\u0080-\ufefe\uff00-\uffff][\w$\u0080-\uffff]*/,
  digits: /\d+(?![\w$.\u0080-\uffff])/,
  // Letters that touch a number are part of it, and make it illegal.
  number: /(?:\d[\d_]*(?:\.[\d_]*)?|\.\d[\d_]*)(?:[eE][+-]\d)?[\w$\u0080-\uffff]*/,
  ignored: /--[^\n]*|\/\*[\s\S]*?\*\/|\/\*[\s\S]+|\ufeff/,
  parameter: /[:@$#][\w$\u0080-\uffff]+/,
  symbol: { match: /->>?|<[=><]|>[=>]|[=!]=|\|\||\.\.\.|@>|[\s\S]/, lineBreaks: true },
});

const WELL_FORMED_NUMBER = /^(?:0[xX][\da-fA-F]+|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)$/;
const WELL_FORMED_BLOB = /^.'[\da-fA-F]*'$/;
const STRAY_SEPARATOR = /(?<!\d)_|_(?!\d)/;
const STRAY_HEX_SEPARATOR = /(?<![\da-f])_|_(?![\da-f])/i;

const SYMBOLS = new Map<string, Punctuation>([
  ...[...LONE_SYMBOLS, ...OTHER_SYMBOLS].map((symbol) => [symbol, symbol] as const),
  [':', ':'],
  ['==', '='],
  ['!=', '<>'],
]);

const WORDS = new Map<string, { readonly kind: Keyword; readonly naming: Naming }>();
for (const kind of KEYWORDS) WORDS.set(kind, { kind, naming: 'identifier' });
for (const kind of JOIN_KEYWORDS) WORDS.set(kind, { kind, naming: 'name' });
for (const kind of RESERVED_KEYWORDS) WORDS.set(kind, { kind, naming: 'none' });

/** The one letter beyond ASCII whose lower case is in ASCII. */
const KELVIN_SIGN = '\u212a';

const BATCH = 4096;

/** Reads tokens on demand, from any offset. It never throws: what it cannot read is an `illegal` token. */
export class Lexer {
  readonly #source: string;
  readonly #rules = RULES.clone();
  /** The offset of the text that moo was last given, which can only start from the beginning. */
  #base = 0;
  /** The last search for `]`, kept so that a run of `[` does not repeat it. */
  #searchedFrom = 0;
  #closingBracket = -1;

  constructor(source: string) {
    this.#source = source;
    this.#rules.reset(source);
  }

  seek(offset: number): void {
    this.#base = offset;
    this.#rules.reset(this.#source.slice(offset));
  }

  next(): Token {
    for (let match = this.#rules.next(); match !== undefined; match = this.#rules.next()) {
      const { type, text } = match;
      if (type === 'space' || type === 'ignored') continue;
      const start = this.#base + match.offset;
      switch (type) {
        case 'word':
          return word(text, start);
        case 'lone':
        case 'symbol':
          return token(SYMBOLS.get(text) ?? 'illegal', 'none', text, start);
        case 'digits':
        case 'parameter':
          return token(type, 'none', text, start);
        case 'question':
          return this.#questionMark(start);
        case 'quote':
          return this.#quoted(text, start);
        case 'bracket':
          return this.#bracketed(start);
        case 'number':
          return token(isWellFormedNumber(text) ? 'number' : 'illegal', 'none', text, start);
        default:
          return token(text.length % 2 === 1 && WELL_FORMED_BLOB.test(text) ? 'blob' : 'illegal', 'none', text, start);
      }
    }
    return token('eof', 'none', '', this.#source.length);
  }

  #questionMark(start: number): Token {
    let end = start + 1;
    while (isDigit(this.#source.charCodeAt(end))) end++;
    return end === start + 1 ? token('parameter', 'none', '?', start) : this.#take('parameter', 'none', start, end);
  }

  #quoted(quote: string, start: number): Token {
    const end = quotedEnd(this.#source, start);
    if (end === undefined) return this.#take('illegal', 'none', start, this.#source.length);
    return this.#take(quote === "'" ? 'string' : 'quoted', 'identifier', start, end);
  }

  #bracketed(start: number): Token {
    const source = this.#source;
    if (start < this.#searchedFrom || start > this.#closingBracket) {
      const close = source.indexOf(']', start);
      this.#searchedFrom = start;
      this.#closingBracket = close < 0 ? source.length : close;
    }
    if (this.#closingBracket === source.length) return this.#take('illegal', 'none', start, source.length);
    return this.#take('bracketed', 'identifier', start, this.#closingBracket + 1);
  }

  #take(kind: TokenKind, naming: Naming, start: number, end: number): Token {
    this.seek(end);
    return token(kind, naming, this.#source.slice(start, end), start);
  }
}

function token(kind: TokenKind, naming: Naming, text: string, start: number): Token {
  return { kind, naming, text, start, end: start + text.length };
}

function word(text: string, start: number): Token {
  const keyword = WORDS.get(text.toLowerCase());
  if (keyword === undefined || text.includes(KELVIN_SIGN)) return token('word', 'identifier', text, start);
  return token(keyword.kind, keyword.naming, text, start);
}

function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

export function isHex(number: string): boolean {
  return number[1] === 'x' || number[1] === 'X';
}

function isWellFormedNumber(text: string): boolean {
  if (WELL_FORMED_NUMBER.test(text)) return true;
  const stray = isHex(text) ? STRAY_HEX_SEPARATOR : STRAY_SEPARATOR;
  return !stray.test(text) && WELL_FORMED_NUMBER.test(withoutSeparators(text));
}

export function withoutSeparators(number: string): string {
  return withoutMarks(number, '_');
}

/** The offset just past the string or quoted name that opens at `start`, or `undefined` if it is never closed. */
export function quotedEnd(source: string, start: number): number | undefined {
  const quote = source[start];
  let close = source.indexOf(quote, start + 1);
  while (close >= 0 && source[close + 1] === quote) close = source.indexOf(quote, close + 2);
  return close < 0 ? undefined : close + 1;
}

/** The text between a token's quotes, with each doubled quote made single. */
export function unquote({ text }: Pick<Token, 'text'>): string {
  const inner = text.slice(1, -1);
  return text[0] === '[' ? inner : withoutMarks(inner, text[0]);
}

/**
 * Drops each mark, and keeps the character after it. The pieces are joined in batches, because `replaceAll` holds tens
 * of bytes for each match, and a literal may have millions.
 */
function withoutMarks(text: string, mark: string): string {
  let found = text.indexOf(mark);
  if (found < 0) return text;
  let result = '';
  let from = 0;
  const pieces: string[] = [];
  for (; found >= 0; found = text.indexOf(mark, found + 2)) {
    if (pieces.push(text.slice(from, found)) === BATCH) result += pieces.splice(0).join('');
    from = found + 1;
  }
  return result + pieces.join('') + text.slice(from);
}

/** The offset just past the JSON string that opens at `start`, or `undefined` if it is never closed. */
export function jsonStringEnd(source: string, start: number): number | undefined {
  for (let close = source.indexOf('"', start + 1); close >= 0; close = source.indexOf('"', close + 1)) {
    let backslashes = 0;
    while (source[close - backslashes - 1] === '\\') backslashes++;
    if (backslashes % 2 === 0) return close + 1;
  }
  return undefined;
}
