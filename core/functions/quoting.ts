import { checkValueLength } from '../values/limits.js';
import { replaceMatches } from './text-builder.js';

// SQL literals, as `quote` and the conversions `%q`, `%Q` and `%w` of `printf` write them.

const QUOTES = { "'": /'/g, '"': /"/g };
const CONTROL = /[^ -\uffff]/;
const UNISTR_SPECIAL = /['\\]|[^ -\uffff]/g;

export function doubleQuotes(text: string, mark: "'" | '"'): string {
  return text.includes(mark) ? replaceMatches(text, QUOTES[mark], () => mark + mark) : text;
}

/** The inside of a literal from which `unistr` gives the text back. */
export function escapeForUnistr(text: string): string {
  return replaceMatches(text, UNISTR_SPECIAL, (special) =>
    special < ' ' ? `\\u${special.charCodeAt(0).toString(16).padStart(4, '0')}` : special + special,
  );
}

/** With `escapesControls`, text that has control characters is written as a call of `unistr`. */
export function quoteText(text: string, escapesControls: boolean): string {
  const literal =
    escapesControls && CONTROL.test(text) ? `unistr('${escapeForUnistr(text)}')` : `'${doubleQuotes(text, "'")}'`;
  checkValueLength(literal.length);
  return literal;
}
