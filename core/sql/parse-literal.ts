import { parseNumberPrefix } from '../values/number-text.js';
import { integer, MIN_INTEGER, type Value } from '../values/value.js';
import type { Cursor } from './cursor.js';
import { Fault } from './fault.js';
import { isHex, type Token, unquote, withoutSeparators } from './lexer.js';
import { cite } from './position.js';
import type { Expression, Literal } from './syntax.js';

/** Any run of this many digits is a safe integer. */
const SAFE_DIGITS = 15;
const LEADING_ZEROS = /^0+(?=.)/;
const MAGNITUDE_OF_MIN_INTEGER = /^0*9223372036854775808$/;

export function literal(value: Value, start: number, end: number): Literal {
  return { kind: 'literal', value, start, end };
}

/** NULL, a number, a string or a blob, if one is next. */
export function parseLiteral(cursor: Cursor): Literal | undefined {
  const value = valueOfToken(cursor.token);
  if (value === undefined) return undefined;
  const { start, end } = cursor.advance();
  return literal(value, start, end);
}

function valueOfToken(token: Token): Value | undefined {
  switch (token.kind) {
    case 'digits':
      return token.text.length <= SAFE_DIGITS ? Number(token.text) : numberOf(token);
    case 'number':
      return numberOf(token);
    case 'string':
      return unquote(token);
    case 'blob':
      return Buffer.from(token.text.slice(2, -1), 'hex');
    case 'null':
      return null;
    default:
      return undefined;
  }
}

function numberOf(token: Token): Value {
  const text = withoutSeparators(token.text);
  if (isHex(text)) {
    const digits = text.slice(2).replace(LEADING_ZEROS, '');
    if (digits.length > 16) throw new Fault(`hex literal too big: ${cite(text)}`, token.start);
    return integer(BigInt.asIntN(64, BigInt(`0x${digits}`)));
  }
  return parseNumberPrefix(text);
}

/** The node for a sign that stood at `start`. The least integer is one literal, since its digits alone are a real. */
export function signed(cursor: Cursor, operator: '+' | '-', operand: Expression, start: number): Expression {
  const { source, end } = cursor;
  if (operator === '-' && operand.kind === 'literal' && (operand.value === 2 ** 63 || operand.value === MIN_INTEGER)) {
    const text = withoutSeparators(source.slice(operand.start, operand.end));
    if (MAGNITUDE_OF_MIN_INTEGER.test(text)) return literal(MIN_INTEGER, start, end);
    // SQLite refuses this when it compiles a statement, so a schema may hold it.
    if (text[0] === '0' && isHex(text) && !cursor.inSchema)
      throw new Fault(`hex literal too big: -${cite(text)}`, start);
  }
  return { kind: 'unary', operator, operand, start, end };
}
