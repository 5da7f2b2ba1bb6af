import { LIMITS } from '../values/limits.js';
import type { Cursor } from './cursor.js';
import { Fault, LimitFault } from './fault.js';
import { parseCall } from './parse-call.js';
import { mayRunOn, parseArray, parseBracketed, parseDocument } from './parse-document.js';
import { attemptComprehension, atVariable, parseSatisfies } from './parse-elements.js';
import { parseClause, parseExpression, TOO_DEEP } from './parse-expression.js';
import { literal, parseLiteral } from './parse-literal.js';
import { isName, nameOf, parseFieldName, parseName, parseType } from './parse-name.js';
import { atSpread, parsePath } from './parse-path.js';
import { parseSubquery, startsQuery } from './parse-query.js';
import type { Call, Case, Cast, Expression, Name, Quantified, Raise } from './syntax.js';

/** Everything that operators apply to, with the path that follows it. */
export function parseOperand(cursor: Cursor): Expression {
  const { token } = cursor;
  const { start, end } = token;
  switch (token.kind) {
    case 'word':
    case 'quoted':
      return parseNamed(cursor, nameOf(cursor.advance()));
    case 'parameter': {
      if (token.text[0] === '#' && /\d/.test(token.text[1])) throw cursor.unexpected();
      const index = cursor.parameters.add(cursor.advance());
      return parsePath(cursor, { kind: 'parameter', index, start, end }, start);
    }
    case 'digits':
    case 'number':
    case 'string':
    case 'blob':
    case 'null':
      break;
    case '(':
      return parsePath(cursor, parseParenthesized(cursor), start);
    case '{':
      return parsePath(cursor, parseDocument(cursor), start, 'subscripts');
    case 'bracketed': {
      const read = parseBracketed(cursor);
      return 'kind' in read ? parsePath(cursor, read, start, 'subscripts') : parseNamed(cursor, read);
    }
    default:
      return parseKeywordOperand(cursor);
  }
  const value = parseLiteral(cursor);
  if (value === undefined) throw cursor.unexpected('an expression');
  // SQLite takes a string for a name before a dot.
  return token.kind === 'string' && cursor.at('.') ? parseNamed(cursor, nameOf(token)) : value;
}

function parseKeywordOperand(cursor: Cursor): Expression {
  const { token } = cursor;
  const { start, end } = token;
  switch (token.kind) {
    case 'case':
      return parseCase(cursor);
    case 'cast':
      return parsePath(cursor, parseCast(cursor), start);
    case 'exists':
      cursor.advance();
      return { kind: 'exists', query: parseSubquery(cursor), start, end: cursor.end };
    case 'raise':
      return parseRaise(cursor);
    case 'current_date':
    case 'current_time':
    case 'current_timestamp':
      return { kind: 'call', name: nameOf(cursor.advance()), args: [], start, end };
    case 'any':
    case 'all':
    case 'every':
      if (cursor.peek().kind === '(') return parseQuantified(cursor);
      if (token.kind !== 'all' && atVariable(cursor)) return parseSatisfies(cursor);
      break;
    case 'array': {
      if (cursor.source[end] === '[')
        return parsePath(cursor, parseArray(cursor, start, end, 'sql'), start, 'subscripts');
      const comprehension = attemptComprehension(cursor);
      if (comprehension !== undefined) return comprehension;
      break;
    }
    case 'next':
      if (cursor.peek().kind === 'value' && cursor.peek(2).kind === 'for') return parseNextValue(cursor);
      break;
  }
  if (!isName(token)) throw cursor.unexpected('an expression');
  return parseNamed(cursor, nameOf(cursor.advance()));
}

/** The call or the reference that begins with a name. */
function parseNamed(cursor: Cursor, first: Name): Expression {
  const { start } = first;
  if (cursor.at('(')) return parsePath(cursor, parseCall(cursor, first), start);
  const names = [first];
  while (!atSpread(cursor, start) && cursor.accept('.')) {
    if (names.length > LIMITS.documentDepth) throw new LimitFault(TOO_DEEP, start);
    names.push(parseFieldName(cursor));
  }
  return parsePath(cursor, { kind: 'reference', names, start, end: cursor.end }, start, 'subscripts');
}

/** What follows IN without parentheses: a table, a table function, or an operand that gives an array. */
export function parseInValue(cursor: Cursor): Expression {
  const { token } = cursor;
  if (token.kind === 'parameter' || (token.kind === 'bracketed' && mayRunOn(token))) return parseOperand(cursor);
  if (!isName(token)) throw cursor.unexpected('"(", a table or an array');
  if (cursor.peek().kind === '.' && isName(cursor.peek(2)) && cursor.peek(3).kind === '(') {
    // A table function is the same in every schema.
    cursor.advance();
    cursor.advance();
    return parseNamed(cursor, parseName(cursor));
  }
  const { kind } = token;
  const isOperand = kind === 'bracketed' || kind === 'array' || (kind === 'cast' && cursor.peek().kind === '(');
  return isOperand ? parseOperand(cursor) : parseNamed(cursor, parseName(cursor));
}

function parseParenthesized(cursor: Cursor): Expression {
  const { nesting } = cursor;
  const { start } = cursor.token;
  if (startsQuery(cursor.peek())) return { kind: 'subquery', query: parseSubquery(cursor), start, end: cursor.end };
  cursor.advance();

  // Parentheses around one expression leave no node, so they add nothing to its depth or height.
  if (++nesting.parentheses > LIMITS.expressionDepth) throw new LimitFault(TOO_DEEP, start);
  nesting.expressions--;
  const first = parseExpression(cursor);
  nesting.expressions++;
  nesting.parentheses--;
  if (cursor.accept(')')) {
    nesting.height--;
    return first;
  }

  const items = [first];
  while (cursor.accept(',')) items.push(parseExpression(cursor));
  return { kind: 'row', items, start, end: cursor.expect(')').end };
}

function parseCase(cursor: Cursor): Case {
  const { start } = cursor.advance();
  const operand = cursor.at('when') ? undefined : parseExpression(cursor);
  const branches: Case['branches'][number][] = [];
  do {
    cursor.expect('when');
    const when = parseExpression(cursor);
    cursor.expect('then');
    branches.push({ when, result: parseExpression(cursor) });
  } while (cursor.at('when'));
  const otherwise = parseClause(cursor, 'else');
  return { kind: 'case', operand, branches, otherwise, start, end: cursor.expect('end').end };
}

function parseCast(cursor: Cursor): Cast {
  const { start } = cursor.advance();
  cursor.expect('(');
  const operand = parseExpression(cursor);
  cursor.expect('as');
  return { kind: 'cast', operand, type: parseType(cursor).text, start, end: cursor.expect(')').end };
}

function parseRaise(cursor: Cursor): Raise {
  const { start } = cursor.advance();
  cursor.expect('(');
  const action = cursor.expectOneOf(['ignore', 'rollback', 'abort', 'fail']);
  if (action !== 'ignore') cursor.expect(',');
  const message = action === 'ignore' ? undefined : parseExpression(cursor);
  return { kind: 'raise', action, message, start, end: cursor.expect(')').end };
}

function parseQuantified(cursor: Cursor): Quantified {
  const { kind, start } = cursor.advance();
  cursor.expect('(');
  if (startsQuery(cursor.token)) {
    const advice = 'a subquery can follow only "= ANY" and "<> ALL"; otherwise use EXISTS, min() or max()';
    throw new Fault(`${kind.toUpperCase()} takes an array here: ${advice}`, start);
  }
  const array = parseExpression(cursor);
  return { kind: 'quantified', quantifier: kind === 'any' ? 'any' : 'all', array, start, end: cursor.expect(')').end };
}

function parseNextValue(cursor: Cursor): Call {
  const { start } = cursor.token;
  cursor.acceptPhrase('next', 'value', 'for');
  const name = { text: 'nextval', start, end: cursor.end };
  const sequence = parseName(cursor);
  return { kind: 'call', name, args: [literal(sequence.text, sequence.start, sequence.end)], start, end: cursor.end };
}
