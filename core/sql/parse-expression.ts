import type { ComparisonOperator } from '../values/comparison.js';
import { LIMITS } from '../values/limits.js';
import type { Cursor } from './cursor.js';
import { LimitFault } from './fault.js';
import type { Token, TokenKind } from './lexer.js';
import { literal, signed } from './parse-literal.js';
import { isName, parseCollation } from './parse-name.js';
import { parseInValue, parseOperand } from './parse-operand.js';
import { parseSubquery, startsQuery } from './parse-query.js';
import type { Expression, In, Match } from './syntax.js';

// SQLite's levels of precedence, loosest first.
const OR = 1;
const AND = 2;
const NOT = 3;
const EQUALITY = 4;
const ORDERING = 5;
const BITWISE = 6;
const SUM = 7;
const PRODUCT = 8;
const CONCATENATION = 9;
const COLLATE = 10;
const PREFIX = 11;

const MATCH_OPERATORS = ['like', 'ilike', 'glob', 'regexp', 'match'] as const;

const LEVELS: readonly (readonly [number, readonly TokenKind[]])[] = [
  [OR, ['or']],
  [AND, ['and']],
  // After an operand, NOT begins NOT IN, NOT LIKE, NOT BETWEEN or NOT NULL.
  [EQUALITY, ['=', '<>', 'is', 'isnull', 'notnull', 'in', 'between', 'not', ...MATCH_OPERATORS]],
  [ORDERING, ['<', '<=', '>', '>=']],
  [BITWISE, ['&', '|', '^', '<<', '>>', '@>']],
  [SUM, ['+', '-']],
  [PRODUCT, ['*', '/', '%']],
  [CONCATENATION, ['||', '->', '->>']],
  [COLLATE, ['collate']],
];
const PRECEDENCE = new Map(LEVELS.flatMap(([level, kinds]) => kinds.map((kind) => [kind, level] as const)));

const EXPRESSION_STARTS: readonly TokenKind[] = [
  ...(['digits', 'number', 'blob', 'parameter', 'null'] as const),
  ...(['(', '{', '+', '-', '~', 'not', 'case', 'exists', 'all'] as const),
];

export const TOO_DEEP = `Expression tree is too large (maximum depth ${LIMITS.expressionDepth})`;

/**
 * An expression whose operators bind at least as tightly as `level`.
 *
 * Depth is counted on the way down, to bound this recursion. Height is counted on the way up, because a chain like
 * `1 + 1 + 1` grows a tall tree in a loop, and whoever reads the tree will recurse.
 */
export function parseExpression(cursor: Cursor, level = OR): Expression {
  const { nesting } = cursor;
  const { start } = cursor.token;
  if (++nesting.expressions > LIMITS.expressionDepth) throw new LimitFault(TOO_DEEP, start);
  const siblingHeight = nesting.height;
  nesting.height = 0;

  let expression = parsePrefixed(cursor) ?? parseOperand(cursor);
  for (;;) {
    if (++nesting.height > LIMITS.expressionDepth) throw new LimitFault(TOO_DEEP, start);
    const precedence = precedenceAt(cursor);
    if (precedence < level) break;
    expression = parseOperation(cursor, expression, precedence, start);
  }

  nesting.expressions--;
  if (siblingHeight > nesting.height) nesting.height = siblingHeight;
  return expression;
}

/** The precedence of the operator that is next, or 0 if there is none. */
function precedenceAt(cursor: Cursor): number {
  const { kind } = cursor.token;
  if (kind === ',' || kind === ')') return 0;
  // To SQLite, `SELECT a ilike FROM t` has an alias.
  if (kind === 'ilike' && !startsExpression(cursor.peek())) return 0;
  return PRECEDENCE.get(kind) ?? 0;
}

export function startsExpression(token: Token): boolean {
  return isName(token) || EXPRESSION_STARTS.includes(token.kind);
}

function parsePrefixed(cursor: Cursor): Expression | undefined {
  const { kind, start } = cursor.token;
  if (kind !== '-' && kind !== '+' && kind !== '~' && kind !== 'not') return undefined;
  cursor.advance();
  const operand = parseExpression(cursor, kind === 'not' ? NOT : PREFIX);
  if (kind === '-' || kind === '+') return signed(cursor, kind, operand, start);
  return { kind: 'unary', operator: kind, operand, start, end: cursor.end };
}

function parseOperation(cursor: Cursor, left: Expression, precedence: number, start: number): Expression {
  const operator = cursor.token.kind;
  switch (operator) {
    case 'and':
    case 'or': {
      const operands = [left];
      while (cursor.accept(operator)) operands.push(parseExpression(cursor, precedence + 1));
      return { kind: 'logical', operator, operands, start, end: cursor.end };
    }
    case '=':
    case '<>':
    case '<':
    case '<=':
    case '>':
    case '>=':
      cursor.advance();
      if ((operator === '=' || operator === '<>') && atQuantifiedQuery(cursor, operator)) {
        cursor.advance();
        return parseIn(cursor, left, operator === '<>', start);
      }
      return comparison(cursor, operator, left, parseExpression(cursor, precedence + 1), start);
    case '+':
    case '-':
    case '*':
    case '/':
    case '%':
    case '||':
    case '&':
    case '|':
    case '^':
    case '<<':
    case '>>':
    case '->':
    case '->>': {
      cursor.advance();
      const right = parseExpression(cursor, precedence + 1);
      return { kind: 'binary', operator, left, right, start, end: cursor.end };
    }
    case '@>': {
      cursor.advance();
      const part = parseExpression(cursor, precedence + 1);
      return { kind: 'contains', whole: left, part, start, end: cursor.end };
    }
    case 'collate':
      cursor.advance();
      return { kind: 'collate', operand: left, collation: parseCollation(cursor), start, end: cursor.end };
    default:
      return parsePredicate(cursor, left, start);
  }
}

function comparison(
  cursor: Cursor,
  operator: ComparisonOperator,
  left: Expression,
  right: Expression,
  start: number,
): Expression {
  return { kind: 'comparison', operator, left, right, start, end: cursor.end };
}

/** `= ANY (SELECT …)` is IN, and `<> ALL (SELECT …)` is NOT IN. */
function atQuantifiedQuery(cursor: Cursor, operator: '=' | '<>'): boolean {
  const quantified = operator === '=' ? cursor.at('any') : cursor.at('all') || cursor.at('every');
  return quantified && cursor.peek().kind === '(' && startsQuery(cursor.peek(2));
}

/** The operators that are spelled in words. */
function parsePredicate(cursor: Cursor, operand: Expression, start: number): Expression {
  if (cursor.accept('is')) {
    const negated = cursor.accept('not') !== cursor.acceptPhrase('distinct', 'from');
    return comparison(cursor, negated ? 'is not' : 'is', operand, parseExpression(cursor, EQUALITY + 1), start);
  }
  const negated = cursor.accept('not');
  if (cursor.accept('in')) return parseIn(cursor, operand, negated, start);
  if (cursor.accept('between')) {
    const low = parseExpression(cursor, AND + 1);
    cursor.expect('and');
    const high = parseExpression(cursor, EQUALITY + 1);
    return { kind: 'between', negated, operand, low, high, start, end: cursor.end };
  }
  if (negated ? cursor.at('null') : cursor.at('isnull') || cursor.at('notnull')) {
    const word = cursor.advance();
    return comparison(
      cursor,
      word.kind === 'isnull' ? 'is' : 'is not',
      operand,
      literal(null, word.start, word.end),
      start,
    );
  }
  return parseMatch(cursor, operand, negated, start);
}

function parseMatch(cursor: Cursor, operand: Expression, negated: boolean, start: number): Match {
  const operator = cursor.acceptOneOf(MATCH_OPERATORS);
  if (operator === undefined) throw cursor.unexpected('IN, LIKE, BETWEEN or NULL');
  const pattern = parseExpression(cursor, EQUALITY + 1);
  const escapeWith = cursor.accept('escape') ? parseExpression(cursor, EQUALITY + 1) : undefined;
  return { kind: 'match', operator, negated, operand, pattern, escape: escapeWith, start, end: cursor.end };
}

function parseIn(cursor: Cursor, operand: Expression, negated: boolean, start: number): In {
  return { kind: 'in', negated, operand, set: parseInSet(cursor), start, end: cursor.end };
}

function parseInSet(cursor: Cursor): In['set'] {
  if (!cursor.at('(')) return { kind: 'value', value: parseInValue(cursor) };
  if (startsQuery(cursor.peek())) return { kind: 'query', query: parseSubquery(cursor) };
  const items = parseArguments(cursor);
  // SQLite reads `IN ((SELECT …))` as all the rows, not as a list of one scalar.
  if (items.length === 1 && items[0].kind === 'subquery') return { kind: 'query', query: items[0].query };
  return { kind: 'list', items };
}

/** Any number of expressions in parentheses. */
export function parseArguments(cursor: Cursor): Expression[] {
  cursor.expect('(');
  const items = cursor.at(')') ? [] : cursor.list(parseExpression);
  cursor.expect(')');
  return items;
}

/** The expression after a keyword such as WHERE, if that keyword is next. */
export function parseClause(cursor: Cursor, keyword: TokenKind): Expression | undefined {
  return cursor.accept(keyword) ? parseExpression(cursor) : undefined;
}

/** An item of VALUES or SET, where DEFAULT may stand. */
export function parseStoredValue(cursor: Cursor): Expression {
  if (!cursor.at('default')) return parseExpression(cursor);
  const { start, end } = cursor.advance();
  return { kind: 'default', start, end };
}
