import { isListType } from '../values/affinity.js';
import { LIMITS } from '../values/limits.js';
import type { Cursor } from './cursor.js';
import { Fault } from './fault.js';
import { type Token, unquote } from './lexer.js';
import { parseListType } from './parse-table.js';
import { cite } from './position.js';
import type { Name, QualifiedName, TypeName } from './syntax.js';

export function isName(token: Token): boolean {
  return token.naming !== 'none';
}

export function nameOf(token: Token): Name {
  const { text, start, end } = token;
  const quote = text[0];
  if (quote === '"' || quote === '`' || quote === '[' || quote === "'")
    return { text: unquote(token), start, end, quote };
  return { text, start, end, quote: undefined };
}

export function parseName(cursor: Cursor): Name {
  if (!isName(cursor.token)) throw cursor.unexpected('a name');
  return nameOf(cursor.advance());
}

const WORD = /^[A-Za-z_$\u0080-\uffff][\w$\u0080-\uffff]*$/;

/** Whether the token is spelled as a word, whatever it is elsewhere: `from` is a keyword, and `$oid` a parameter. */
export function isWord(token: Token): boolean {
  return WORD.test(token.text);
}

/** The name after a dot. Any word will do if it touches the dot, so that `t. FROM u` is still a syntax error. */
export function parseFieldName(cursor: Cursor): Name {
  return cursor.touches() && isWord(cursor.token) ? nameOf(cursor.advance()) : parseName(cursor);
}

export function parseQualifiedName(cursor: Cursor): QualifiedName {
  const first = parseName(cursor);
  return cursor.accept('.') ? { schema: first, name: parseName(cursor) } : { name: first };
}

/** The name after COLLATE. */
export function parseCollation(cursor: Cursor): Name {
  if (cursor.token.naming !== 'identifier') throw cursor.unexpected('a collation');
  return nameOf(cursor.advance());
}

/** `AS name`, or an identifier alone. */
export function parseAlias(cursor: Cursor): Name | undefined {
  if (cursor.accept('as')) return parseName(cursor);
  return cursor.token.naming === 'identifier' && !atWindowClause(cursor) ? nameOf(cursor.advance()) : undefined;
}

/** WINDOW is a keyword only before `name AS`. */
export function atWindowClause(cursor: Cursor): boolean {
  return cursor.at('window') && isWindowName(cursor.peek()) && cursor.peek(2).kind === 'as';
}

export function isWindowName(token: Token): boolean {
  return isName(token) && token.kind !== 'indexed' && token.kind !== 'filter';
}

/** Columns, or paths, in parentheses. */
export function parseColumnList<Column>(cursor: Cursor, parseColumn: (cursor: Cursor) => Column): Column[] {
  cursor.expect('(');
  const columns = cursor.list(parseColumn, LIMITS.columns, 'too many columns in a column list');
  cursor.expect(')');
  return columns;
}

/** The columns of a view, a common table or a foreign key, where SQLite has its own words for a collation or an order. */
export function parsePlainColumns<Column>(cursor: Cursor, parseColumn: (cursor: Cursor) => Column): Column[] {
  return parseColumnList(cursor, () => {
    const { text } = cursor.token;
    const column = parseColumn(cursor);
    if (cursor.at('collate') || cursor.at('asc') || cursor.at('desc')) {
      throw new Fault(`syntax error after column name "${cite(text)}"`, cursor.token.start);
    }
    return column;
  });
}

/** Any number of words, then an optional size. As in SQLite, a type that begins with a quote is what that quote holds. */
export function parseType(cursor: Cursor): TypeName {
  const first = cursor.token;
  if (
    first.kind === 'array' &&
    cursor.peek().kind === '<' &&
    isListType(cursor.source.slice(first.start, cursor.peek().end))
  )
    return parseListType(cursor);
  if (!atTypeWord(cursor)) return { text: '', start: cursor.end, end: cursor.end };
  while (atTypeWord(cursor)) cursor.advance();
  const opensFields = first.kind === 'document' && cursor.end === first.end && atFieldList(cursor);
  if (!opensFields && cursor.accept('(')) {
    parseSignedNumber(cursor);
    if (cursor.accept(',')) parseSignedNumber(cursor);
    cursor.expect(')');
  }
  const { text, quote, start } = nameOf(first);
  // A quoted type is never a typed list, and keeps its quotes so that it cannot be taken for one.
  const isAsWritten = quote === undefined || isListType(text);
  return { text: isAsWritten ? cursor.source.slice(start, cursor.end) : text, start, end: cursor.end };
}

/** Whether a parenthesis opens nested fields, and not a size. */
export function atFieldList(cursor: Cursor): boolean {
  return cursor.at('(') && (isName(cursor.peek()) || cursor.peek().kind === '...');
}

function atTypeWord(cursor: Cursor): boolean {
  if (cursor.token.naming !== 'identifier') return false;
  return !(cursor.at('generated') && cursor.peek().kind === 'always' && cursor.peek(2).kind === 'as');
}

/** The text of a number in a type's size or a pragma, with its minus sign. */
export function parseSignedNumber(cursor: Cursor): string {
  const sign = cursor.acceptOneOf(['+', '-']) === '-' ? '-' : '';
  const { kind, text } = cursor.token;
  if ((kind !== 'digits' && kind !== 'number') || text.includes('_')) throw cursor.unexpected('a number');
  cursor.advance();
  return sign + text;
}
