import type { Field } from '../../catalog/objects.js';
import { describeValue } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import { Timestamp } from '../../values/timestamp.js';
import { isNested, isNumeric } from '../../values/value.js';
import { isSameExpr } from '../analysis.js';
import type { Expr, Operator } from '../expr.js';
import { call } from '../expr.js';
import { pure, TO_SQLITE } from '../operators.js';

/*
 * Checks that stop an update from changing the type of a value by reading it as text or as a number.
 */

/** The value to assign, checked if it is computed from the old value by reading that as text or as a number. */
export function withTypeCheck(value: Expr, old: () => Expr, declared: Field | undefined): Expr {
  const affinity = declared?.type.affinity;
  if (value.kind !== 'call' || affinity === 'text' || affinity === 'integer' || affinity === 'real') return value;
  const [first] = value.args;
  if (value.operator.name === 'datetime' && affinity !== 'timestamp' && first !== undefined && isSameExpr(first, old()))
    return call(STAYS_TIMESTAMP, first, value);
  const operands = convertedOperands(value);
  if (operands.length === 0) return value;
  const before = old();
  if (!operands.some((operand) => isSameExpr(operand, before))) return value;
  // A JSON column parses the text again, as SQLite's JSON functions would.
  return affinity === 'json' ? value : call(KEEPS_TYPE, before, value);
}

/** The values that the expression reads as text, or as the number that SQLite finds in their text. */
function convertedOperands(expr: Expr): Expr[] {
  if (expr.kind !== 'call') return [];
  const { operator, args } = expr;
  const isConverting = operator.readsText || operator.name === '||' || operator === TO_SQLITE;
  return [...(isConverting ? args : []), ...args.flatMap(convertedOperands)];
}

/** `SET due = datetime(due, '+1 day')` moves a timestamp, though `datetime()` gives text. */
const STAYS_TIMESTAMP: Operator = pure('stays_timestamp', (old, value) =>
  old instanceof Timestamp && typeof value === 'string' ? (Timestamp.parse(value) ?? value) : value,
);

const KEEPS_TYPE: Operator = pure('keeps_type', (old, value) => {
  const isToText = isNested(old) && typeof value === 'string';
  if (!isToText && !(old instanceof Timestamp && isNumeric(value))) return value;
  const advice = isToText
    ? 'wrap it in json() to keep it as a value, or CAST it AS TEXT if text is meant'
    : "use datetime(x, '+1 day') to move it, or unixepoch(x) for its seconds";
  throw new SheafError(
    `the update would turn ${describeValue(old)} into ${describeValue(value)}: ${advice}`,
    'SQLITE_MISMATCH',
  );
});
