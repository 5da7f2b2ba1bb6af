import type { Cursor } from './cursor.js';
import { Fault } from './fault.js';
import type { TokenKind } from './lexer.js';
import { parseCreate } from './parse-create.js';
import { parseClause } from './parse-expression.js';
import { isName, parseName, parseQualifiedName, parseSignedNumber } from './parse-name.js';
import { parseQueryAfter, parseWith } from './parse-query.js';
import { parseAlterTable } from './parse-table.js';
import { parseWrite } from './parse-write.js';
import type { Drop, Name, Pragma, Statement, TransactionStatement } from './syntax.js';

const ROW_STATEMENTS: readonly TokenKind[] = ['select', 'values', 'with', 'insert', 'replace', 'update', 'delete'];
const NAME_ENDS: readonly TokenKind[] = ['eof', ';', '.'];

/** One statement, with any EXPLAIN before it, up to its semicolon. */
export function parseExplainable(cursor: Cursor): Statement {
  if (!cursor.accept('explain')) return parseCommand(cursor);
  // Before anything but a query or a write, ANALYZE is the statement to be explained.
  const isAnalyzed =
    cursor.at('analyze') && ROW_STATEMENTS.includes(cursor.peek().kind) && !NAME_ENDS.includes(cursor.peek(2).kind);
  if (isAnalyzed) cursor.advance();
  const queryPlan = !isAnalyzed && cursor.acceptPhrase('query', 'plan');
  return { kind: 'explain', queryPlan, isAnalyzed, statement: parseCommand(cursor) };
}

function parseCommand(cursor: Cursor): Statement {
  const { kind, start } = cursor.token;
  switch (kind) {
    case 'select':
    case 'values':
      return parseQueryAfter(cursor, undefined, start);
    case 'with':
    case 'insert':
    case 'replace':
    case 'update':
    case 'delete': {
      const commonTables = parseWith(cursor);
      return parseWrite(cursor, 'statement', commonTables) ?? parseQueryAfter(cursor, commonTables, start);
    }
    case 'attach':
    case 'detach':
      throw new Fault(`Sheaf does not support ${kind.toUpperCase()}`, start);
    case 'analyze':
    case 'reindex':
      cursor.advance();
      return { kind, target: isName(cursor.token) ? parseQualifiedName(cursor) : undefined };
    case 'vacuum':
      cursor.advance();
      return { kind, schema: isName(cursor.token) ? parseName(cursor) : undefined, into: parseClause(cursor, 'into') };
  }
  if (cursor.accept('create')) return parseCreate(cursor);
  if (cursor.accept('drop')) return parseDrop(cursor);
  if (cursor.accept('alter')) return parseAlterTable(cursor);
  if (cursor.accept('pragma')) return parsePragma(cursor);
  return parseTransactionStatement(cursor);
}

function parseDrop(cursor: Cursor): Drop {
  const type = cursor.expectOneOf(['table', 'index', 'view', 'trigger', 'sequence']);
  return { kind: 'drop', type, ifExists: cursor.acceptPhrase('if', 'exists'), ...parseQualifiedName(cursor) };
}

function parsePragma(cursor: Cursor): Pragma {
  const name = parseQualifiedName(cursor);
  const opener = cursor.acceptOneOf(['=', '(']);
  const argument = opener === undefined ? undefined : parsePragmaArgument(cursor);
  if (opener === '(') cursor.expect(')');
  return { kind: 'pragma', ...name, argument };
}

function parsePragmaArgument(cursor: Cursor): string {
  if (cursor.at('on') || cursor.at('delete') || cursor.at('default')) return cursor.advance().text;
  return isName(cursor.token) ? parseName(cursor).text : parseSignedNumber(cursor);
}

function parseTransactionStatement(cursor: Cursor): TransactionStatement {
  if (cursor.accept('begin')) return parseBegin(cursor);
  if (cursor.accept('commit') || cursor.accept('end')) {
    skipTransactionName(cursor);
    return { kind: 'commit' };
  }
  if (cursor.accept('rollback')) {
    skipTransactionName(cursor);
    return { kind: 'rollback', savepoint: cursor.accept('to') ? parseSavepointName(cursor) : undefined };
  }
  if (cursor.accept('savepoint')) return { kind: 'savepoint', name: parseName(cursor) };
  if (cursor.accept('release')) return { kind: 'release', name: parseSavepointName(cursor) };
  throw cursor.unexpected('a statement');
}

function parseBegin(cursor: Cursor): TransactionStatement {
  const locking = cursor.acceptOneOf(['deferred', 'immediate', 'exclusive']) ?? 'deferred';
  skipTransactionName(cursor);
  if (locking === 'deferred' && cursor.acceptPair('read', 'only')) return { kind: 'begin', mode: 'read only' };
  cursor.acceptPair('read', 'write');
  return { kind: 'begin', mode: locking === 'deferred' ? 'deferred' : 'immediate' };
}

/** SQLite lets a transaction have a name, and ignores it. */
function skipTransactionName(cursor: Cursor): void {
  if (!cursor.accept('transaction') || !isName(cursor.token)) return;
  if (!cursor.at('read') || !isName(cursor.peek())) cursor.advance();
}

function parseSavepointName(cursor: Cursor): Name {
  cursor.accept('savepoint');
  return parseName(cursor);
}
