import { LIMITS } from '../values/limits.js';
import { parseNumberPrefix } from '../values/number-text.js';
import type { Value } from '../values/value.js';
import { quotedEnd, unquote } from './lexer.js';
import type { Span } from './syntax.js';

/** A number or a string in the text of a statement. */
export interface ScannedLiteral extends Span {
  readonly value: Value;
}

/** A statement's text, as far as it can be told apart without parsing it. */
export interface ScannedStatement extends Span {
  /** The text with a mark for each literal's type in place of the literal. Statements with one pattern parse alike. */
  readonly pattern: string;
  readonly literals: readonly ScannedLiteral[];
}

const READS_OR_WRITES_ROWS = /\s*(?:select|insert|update|delete|replace|with)\b/iy;
const SHORT_NUMBER = /\d{1,15}(\.\d+)?(?![\w$.\u0080-\uffff])/y;

/**
 * The next character that matters. That is a quote, a digit that is no part of a word, or the end of the statement. Or it starts
 * a parameter, a comment, an array or a document, and the scan gives up.
 */
const NEXT_MARK = /['"`;?:@$#[{]|--|\/\*|(?<![\w$.\u0080-\uffff])\d/g;

/**
 * Finds the plain literals of the query or write that starts at `start`, several times faster than the lexer could. It gives
 * `undefined` for any other statement. A blob, and a number in any unusual form, stay in the pattern as they are.
 */
export function scanLiterals(source: string, start: number): ScannedStatement | undefined {
  READS_OR_WRITES_ROWS.lastIndex = start;
  if (!READS_OR_WRITES_ROWS.test(source)) return undefined;
  const literals: ScannedLiteral[] = [];
  let pattern = '';
  let copied = start;
  let at = start;
  for (;;) {
    NEXT_MARK.lastIndex = at;
    const isFound = NEXT_MARK.test(source);
    const from = isFound ? NEXT_MARK.lastIndex - 1 : source.length;
    const mark = isFound ? source[from] : ';';
    if (mark === ';') return { pattern: pattern + source.slice(copied, from), literals, start, end: from };

    let value: Value | undefined;
    if (mark >= '0' && mark <= '9') {
      SHORT_NUMBER.lastIndex = from;
      const number = SHORT_NUMBER.exec(source);
      if (number !== null) value = number[1] === undefined ? Number(number[0]) : parseNumberPrefix(number[0]);
      at = from + (number?.[0].length ?? 1);
    } else if (mark === "'" || mark === '"' || mark === '`') {
      const end = quotedEnd(source, from);
      if (end === undefined) return undefined;
      const isBlob = source[from - 1] === 'x' || source[from - 1] === 'X';
      if (mark === "'" && !isBlob) value = unquote({ text: source.slice(from, end) }).toWellFormed();
      at = end;
    } else return undefined;
    if (value === undefined) continue;
    if (literals.push({ value, start: from, end: at }) > LIMITS.parameters) return undefined;
    pattern += source.slice(copied, from) + (typeof value === 'string' ? '?s' : '?n');
    copied = at;
  }
}
