import { isRangeError } from '../values/realm.js';
import { Cursor } from './cursor.js';
import { Fault } from './fault.js';
import type { Token } from './lexer.js';
import { attemptArray, mayReadAsName, mayRunOn, parseDocument } from './parse-document.js';

/**
 * The offset just past each semicolon that ends a statement, for a shell or a reader that gets its text in pieces.
 * What follows the last offset is incomplete, and more text never changes the offsets before it. A statement need not
 * be valid to have an end.
 *
 * @example
 * statementEnds("SELECT ';'; SELECT"); // [11]
 */
export function statementEnds(text: string): number[] {
  const cursor = new Cursor(text);
  const ends: number[] = [];
  while (skipStatement(cursor)) {
    ends.push(cursor.skip().end);
    cursor.startStatement();
  }
  return ends;
}

/** Whether the text holds nothing but spaces, comments and semicolons. */
export function isBlank(text: string): boolean {
  const cursor = new Cursor(text);
  while (cursor.at(';')) cursor.skip();
  return cursor.at('eof');
}

/** Moves to the semicolon that ends the statement, and says whether there is one. */
function skipStatement(cursor: Cursor): boolean {
  if (cursor.accept('explain')) cursor.acceptPair('query', 'plan');
  const isCreate = cursor.accept('create');
  if (isCreate) cursor.acceptOneOf(['temp', 'temporary']);
  if (!isCreate || !cursor.at('trigger')) return skipToSemicolon(cursor);
  // Only the END of a trigger can follow a semicolon: that of a CASE cannot.
  while (skipToSemicolon(cursor)) {
    cursor.skip();
    if (cursor.at('end')) return skipToSemicolon(cursor);
  }
  return false;
}

function skipToSemicolon(cursor: Cursor): boolean {
  let previous: Token | undefined;
  while (!cursor.at(';')) {
    const { token } = cursor;
    if (token.kind === 'eof') return false;
    if (token.kind !== '{' && !(token.kind === 'bracketed' && mayRunOn(token))) cursor.skip();
    else if (!skipLiteral(cursor, previous)) return false;
    previous = token;
  }
  return true;
}

/**
 * Only the parser knows where double quotes hold JSON, and whether brackets hold a name, so it reads the literal.
 * Returns false if the text ends before that can be known.
 */
function skipLiteral(cursor: Cursor, previous: Token | undefined): boolean {
  const { token } = cursor;
  const isSubscript =
    cursor.touches() && previous !== undefined && (previous.naming !== 'none' || previous.kind === ']');
  cursor.startStatement();
  try {
    const read = token.kind === '{' ? parseDocument(cursor) : attemptArray(cursor, isSubscript ? 'sql' : 'json');
    if (!(read instanceof Fault)) return true;
    if (ranOut(cursor)) return false;
    if (mayReadAsName(cursor, token, read)) cursor.seek(token.end);
    return true;
  } catch (error) {
    if (!(error instanceof Fault || isRangeError(error))) throw error;
    return !ranOut(cursor);
  }
}

/** Whether the reading stopped at the last token, which more text might make another. */
function ranOut({ token, source }: Cursor): boolean {
  return token.end === source.length && token.kind !== ';';
}
