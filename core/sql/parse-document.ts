import { jsonNumber, unescapeJsonString } from '../values/json-text.js';
import type { Cursor } from './cursor.js';
import { Fault, LimitFault } from './fault.js';
import { jsonStringEnd, type Token } from './lexer.js';
import { parseExpression } from './parse-expression.js';
import { literal } from './parse-literal.js';
import { isWord, nameOf } from './parse-name.js';
import { cite } from './position.js';
import type { ArrayLiteral, Bracket, DocumentLiteral, Expression, Name } from './syntax.js';

/** What double-quoted text means when it is a whole item: a string with JSON's escapes, or a name. */
export type Quoting = 'json' | 'sql';

const BRACKETED_WORD = /^\[(?!(?:true|false|null)\])[a-z_#\u0080-\uffff][\w$\u0080-\uffff]*\]$/i;
const OPENER_INSIDE = /.\[|\W(?:["'`]|--|\/\*)/s;

/** Failed attempts to read an array may cover the text this many times over, which keeps parsing linear. */
const REREADINGS = 64;

export function parseDocument(cursor: Cursor): DocumentLiteral {
  const { start } = cursor.advance();
  const fields: DocumentLiteral['fields'][number][] = [];
  cursor.nesting.literals++;
  if (!cursor.at('}')) {
    do fields.push({ name: parseKey(cursor), value: parseItem(cursor, 'json') });
    while (cursor.accept(','));
  }
  cursor.nesting.literals--;
  return { kind: 'document', fields, start, end: cursor.expect('}').end };
}

/** The array that was written from `start`, and whose `[` is at `open`. */
export function parseArray(cursor: Cursor, start: number, open: number, quoting: Quoting): ArrayLiteral {
  cursor.seek(open + 1);
  const items: Expression[] = [];
  cursor.nesting.literals++;
  if (!cursor.at(']')) {
    do items.push(parseItem(cursor, quoting));
    while (cursor.accept(','));
  }
  cursor.nesting.literals--;
  return { kind: 'array', items, start, end: cursor.expect(']').end };
}

const JSON_NUMBER = /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i;

function parseItem(cursor: Cursor, quoting: Quoting): Expression {
  if (quoting === 'sql') return parseExpression(cursor);
  const item = parseJsonString(cursor) ?? parseExpression(cursor);
  if (item.kind !== 'literal' && item.kind !== 'unary') return item;
  // Pasted JSON keeps the digits of a number that is too long for a real, as it does in a JSON column.
  const written = cursor.source.slice(item.start, item.end);
  const isKeptAsText = JSON_NUMBER.test(written) && typeof jsonNumber(written) === 'string';
  return isKeptAsText ? literal(written, item.start, item.end) : item;
}

/** A field's name and its colon. */
function parseKey(cursor: Cursor): string {
  const { token, source } = cursor;
  let key: string;
  if (source[token.start] === '"') {
    const end = jsonStringEnd(source, token.start);
    if (end === undefined) throw unterminated(cursor);
    key = jsonText(source, token.start, end);
    cursor.seek(end);
  } else if (token.kind === 'string' || token.kind === 'quoted' || isWord(token)) {
    key = nameOf(cursor.advance()).text;
  } else {
    throw cursor.unexpected('a field name');
  }
  // The lexer takes the `:b` of `{a:b}` for a parameter.
  if (cursor.at('parameter') && cursor.token.text[0] === ':') cursor.seek(cursor.token.start + 1);
  else cursor.expect(':');
  return key;
}

/** Double-quoted text, if it is the whole item. */
function parseJsonString(cursor: Cursor): Expression | undefined {
  const { source } = cursor;
  const { start, end: nameEnd } = cursor.token;
  if (source[start] !== '"') return undefined;
  const end = jsonStringEnd(source, start);
  if (end === undefined) throw unterminated(cursor);
  cursor.seek(end);
  if (endsItem(cursor)) return literal(jsonText(source, start, end), start, end);
  // `"a""b"` is a whole item only as a name, and a whole item is never read as a name.
  cursor.seek(nameEnd);
  if (endsItem(cursor)) throw malformed(source, start, nameEnd);
  cursor.seek(start);
  return undefined;
}

function endsItem(cursor: Cursor): boolean {
  return cursor.at(',') || cursor.at(']') || cursor.at('}') || cursor.at('eof');
}

function jsonText(source: string, start: number, end: number): string {
  const inner = source.slice(start + 1, end - 1);
  const text = inner.includes('\\') ? unescapeJsonString(source.slice(start, end)) : inner;
  if (text === undefined) throw malformed(source, start, end);
  return text;
}

function malformed(source: string, start: number, end: number): Fault {
  return new Fault(`malformed JSON string: ${cite(source.slice(start, end))}`, start);
}

/** Leaves the cursor at the end, which is how far the string was read. */
function unterminated(cursor: Cursor): Fault {
  const { source } = cursor;
  const { start } = cursor.token;
  cursor.seek(source.length);
  return new Fault(`unrecognized token: "${cite(source.slice(start))}"`, start);
}

/** Whether the first `]` may belong to a string, a comment or an inner array, so that an array would not end there. */
export function mayRunOn(bracketed: Token): boolean {
  return OPENER_INSIDE.test(bracketed.text);
}

/**
 * `[…]` where an operand is due. SQLite reads a name, up to the first `]`. That stands if the text is one word or is no
 * array. An array that runs on past that `]` is an array. When both readings fit, the names in scope must decide.
 */
export function parseBracketed(cursor: Cursor): Name | Bracket | ArrayLiteral {
  const { token } = cursor;
  if (BRACKETED_WORD.test(token.text)) return nameOf(cursor.advance());

  const parameters = cursor.parameters.mark();
  const array = attemptArray(cursor, 'json');
  if (array instanceof Fault) {
    if (!mayReadAsName(cursor, token, array)) throw array;
  } else if (array.end > token.end) {
    return array;
  } else if (!cursor.at('.') && !cursor.at('(')) {
    return { kind: 'bracket', name: nameOf(token), array, start: token.start, end: token.end };
  }
  cursor.parameters.rewind(parameters);
  cursor.seek(token.end);
  return nameOf(token);
}

/** The array that the current token begins, or why it is none. The cursor stays where the reading stopped. */
export function attemptArray(cursor: Cursor, quoting: Quoting): ArrayLiteral | Fault {
  const { start } = cursor.token;
  const nesting = { ...cursor.nesting };
  try {
    return parseArray(cursor, start, start, quoting);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    Object.assign(cursor.nesting, nesting);
    return error;
  }
}

/** Whether to go back to the end of a bracketed name, after it failed as an array. */
export function mayReadAsName(cursor: Cursor, bracketed: Token, fault: Fault): boolean {
  if (fault instanceof LimitFault) return false;
  const overrun = cursor.token.start - bracketed.end;
  if (overrun < 0) return true;
  // If brackets inside a literal could go back too, each level of them would double the work.
  if (cursor.nesting.literals > 0) return false;
  if (cursor.abandoned === undefined || fault.offset > cursor.abandoned.offset) cursor.abandoned = fault;
  cursor.reread += overrun;
  return cursor.reread <= REREADINGS * cursor.source.length;
}
