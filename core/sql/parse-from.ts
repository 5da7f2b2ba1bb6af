import { LIMITS } from '../values/limits.js';
import type { Cursor } from './cursor.js';
import { Fault, LimitFault } from './fault.js';
import type { Token, TokenKind } from './lexer.js';
import { parseArguments, parseClause } from './parse-expression.js';
import { isName, parseAlias, parseColumnList, parseName, parseQualifiedName } from './parse-name.js';
import { enterSubquery, leaveSubquery, parseSubquery, startsQuery } from './parse-query.js';
import { cite } from './position.js';
import type { From, FromQuery, FromTable, Join } from './syntax.js';

type JoinOperator = Pick<Join, 'type' | 'natural'>;

const JOIN_WORDS: ReadonlySet<TokenKind> = new Set(['natural', 'left', 'right', 'full', 'outer', 'inner', 'cross']);
const INNER_JOIN: JoinOperator = { type: 'inner', natural: false };

export function parseFrom(cursor: Cursor): From {
  let from = parseSource(cursor);
  if (cursor.at('on') || cursor.at('using')) throw strayConstraint(cursor);
  for (let tables = 1; ; tables++) {
    const { start } = cursor.token;
    const operator = parseJoinOperator(cursor);
    if (operator === undefined) return from;
    if (tables === LIMITS.joinTables) throw new LimitFault(`at most ${LIMITS.joinTables} tables in a join`, start);
    const { type, natural } = operator;
    const right = parseSource(cursor);
    const { on, using } = parseJoinConstraint(cursor);
    if (natural && (on ?? using)) throw new Fault('a NATURAL join may not have an ON or USING clause', start);
    from = { kind: 'join', type, natural, left: from, right, on, using };
  }
}

function parseJoinConstraint(cursor: Cursor): Pick<Join, 'on' | 'using'> {
  return cursor.accept('using') ? { using: parseColumnList(cursor, parseName) } : { on: parseClause(cursor, 'on') };
}

function strayConstraint(cursor: Cursor): Fault {
  const { kind, start } = cursor.token;
  parseJoinConstraint(cursor);
  if (cursor.at('do')) return cursor.unexpected('a WHERE clause between FROM and ON CONFLICT');
  return new Fault(`a JOIN clause is required before ${kind.toUpperCase()}`, start);
}

function parseJoinOperator(cursor: Cursor): JoinOperator | undefined {
  if (cursor.accept(',') || cursor.accept('join')) return INNER_JOIN;
  if (!JOIN_WORDS.has(cursor.token.kind)) return undefined;
  const words: Token[] = [];
  while (words.length < 3 && isName(cursor.token)) words.push(cursor.advance());
  cursor.expect('join');
  const operator = joinOperatorOf(words.map((word) => word.kind));
  if (operator !== undefined) return operator;
  throw new Fault(`unknown join type: ${cite(words.map((word) => word.text).join(' '))}`, words[0].start);
}

/** SQLite takes the words in any order, and repeated, as long as they do not contradict one another. */
function joinOperatorOf(words: readonly TokenKind[]): JoinOperator | undefined {
  if (!words.every((word) => JOIN_WORDS.has(word))) return undefined;
  const natural = words.includes('natural');
  const left = words.includes('left') || words.includes('full');
  const right = words.includes('right') || words.includes('full');
  if (!left && !right) {
    return words.includes('outer') ? undefined : { type: words.includes('cross') ? 'cross' : 'inner', natural };
  }
  if (words.includes('inner') || words.includes('cross')) return undefined;
  if (left && right) return { type: 'full', natural };
  return { type: left ? 'left' : 'right', natural };
}

function parseSource(cursor: Cursor): From {
  if (cursor.at('(')) {
    if (startsQuery(cursor.peek()))
      return { kind: 'subquery', query: parseSubquery(cursor), ...parseAliasWithColumns(cursor) };
    enterSubquery(cursor);
    const from = parseFrom(cursor);
    leaveSubquery(cursor);
    return { kind: 'group', from, alias: parseAlias(cursor) };
  }
  const { schema, name } = parseQualifiedName(cursor);
  if (cursor.at('('))
    return { kind: 'function', schema, name, args: parseArguments(cursor), ...parseAliasWithColumns(cursor) };
  return { kind: 'table', schema, name, alias: parseAlias(cursor), indexedBy: parseIndexedBy(cursor) };
}

function parseAliasWithColumns(cursor: Cursor): Pick<FromQuery, 'alias' | 'columns'> {
  const alias = parseAlias(cursor);
  return alias !== undefined && cursor.at('(') ? { alias, columns: parseColumnList(cursor, parseName) } : { alias };
}

export function parseIndexedBy(cursor: Cursor): FromTable['indexedBy'] {
  if (cursor.acceptPhrase('indexed', 'by')) return parseName(cursor);
  return cursor.acceptPhrase('not', 'indexed') ? false : undefined;
}
