import type { Field } from '../../catalog/objects.js';
import type { ComparisonOperator } from '../../values/comparison.js';
import { describeValue } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import { Timestamp } from '../../values/timestamp.js';
import { isArray, isNested, isNumeric } from '../../values/value.js';
import { isSameExpr } from '../analysis.js';
import type { Expr, Operator } from '../expr.js';
import { call, isLeaf } from '../expr.js';
import { pure, TO_SQLITE } from '../operators.js';
import type { Scope, Typed } from './scope.js';
import { isScalar } from './shape.js';

/*
 * Checks that stop an UPDATE or a DELETE from acting on a mix-up of types. A query may sort any value against any other,
 * and read any as text. A write that does so by mistake loses data, so it is refused, with the form that says what is meant.
 */

const ORDERINGS: readonly ComparisonOperator[] = ['<', '<=', '>', '>='];

/**
 * Whether the comparison could select a row only because one side is an array or a document and the other is not:
 * `tags > 100` is true of every array, and `id <> ?` of every row if the parameter is one.
 */
export function needsKindCheck(operator: ComparisonOperator, left: Typed, right: Typed, scope: Scope): boolean {
  const { write } = scope.surroundings;
  if (write !== 'update' && write !== 'delete') return false;
  const operands = [left, right];
  if (
    operands.every(isScalar) ||
    operands.some(({ elements, affinity }) => elements !== undefined || affinity === 'text')
  )
    return false;
  if (operands.some(({ isTextInSqlite, affinity }) => isTextInSqlite && affinity !== 'timestamp')) return false;
  if (ORDERINGS.includes(operator)) return true;
  const selectsUnequal = (operator === '<>' || operator === 'is not') !== (scope.clause.isNegated === true);
  const isScalarColumn = (operand: Typed): boolean => operand.declared !== undefined && isScalar(operand);
  return selectsUnequal && operands.some(isScalarColumn) && operands.some(({ expr }) => isLeaf(expr));
}

/** AND stops at a false term, so the check is made only where the comparison's answer may select the row. */
export function withKindCheck(comparison: Expr, left: Typed, right: Typed, scope: Scope): Expr {
  const check = call(SAME_KIND, left.expr, right.expr);
  return { kind: 'and', args: scope.clause.isNegated ? [check, comparison] : [comparison, check] };
}

const SAME_KIND: Operator = pure(
  'same_kind',
  (a, b) => {
    if (a === null || b === null || (isArray(a) === isArray(b) && isNested(a) === isNested(b))) return true;
    const advice =
      'to test the elements of an array, write ANY(array) or IN; to pass such rows over, test datatype() first';
    throw new SheafError(
      `a write cannot compare ${describeValue(a)} with ${describeValue(b)}: ${advice}`,
      'SQLITE_MISMATCH',
    );
  },
  { isPredicate: true, role: 'check' },
);

/** The value to assign, checked if it is computed from the old value by reading that as text or as a number. */
export function withTypeCheck(value: Expr, old: () => Expr, declared: Field | undefined): Expr {
  const affinity = declared?.type.affinity;
  if (value.kind !== 'call' || affinity === 'text' || affinity === 'integer' || affinity === 'real') return value;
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
