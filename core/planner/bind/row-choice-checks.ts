import { BINARY } from '../../values/collation.js';
import type { ComparisonOperator } from '../../values/comparison.js';
import type { Present } from '../../values/convert.js';
import { describeValue, toDouble, toText } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import { EACH, elementsOf, stepInArray } from '../../values/path.js';
import { Timestamp } from '../../values/timestamp.js';
import type { Value } from '../../values/value.js';
import { isArray, isNested, isNumeric } from '../../values/value.js';
import type { Expr, Operator } from '../expr.js';
import { call, compare, constant, isLeaf, NULL } from '../expr.js';
import { pure } from '../operators.js';
import { filter } from '../plan.js';
import { asSqliteValue } from './expression.js';
import type { BoundQuery } from './query.js';
import type { Scope, Typed } from './scope.js';
import { isScalar } from './shape.js';
import { scalarOf } from './subquery.js';

/*
 * Checks that stop a write from choosing its rows by a mix-up of types.
 *
 * A query may compare any value with any other, since all values have one order. So `tags > 100` is true of every array,
 * and `state <> ?` of every row if the parameter is an array. A query that does this by mistake shows too many rows. A
 * DELETE loses them. So each such comparison of a write gets a second term, which is true or throws.
 */

const ORDERINGS: readonly ComparisonOperator[] = ['<', '<=', '>', '>='];

/** Numbers in this range are Julian days or epoch seconds. As milliseconds they would all be before April 1973. */
const LEAST_OTHER_UNIT = 1e6;
const GREATEST_OTHER_UNIT = 1e11;

const ELEMENT_ADVICE =
  "to test an array's elements, write ANY(array), IN or array[*].field; to pass such rows over, test datatype() first";

function mismatch(a: Value, b: Value, advice: string): SheafError {
  return new SheafError(
    `a write cannot compare ${describeValue(a)} with ${describeValue(b)}: ${advice}`,
    'SQLITE_MISMATCH',
  );
}

function check(name: string, apply: (...args: Present[]) => void): Operator {
  const passes = (...args: Value[]): boolean => {
    if (args.every((arg) => arg !== null)) apply(...args);
    return true;
  };
  return pure(name, passes, { isPredicate: true, role: 'check' });
}

/** `isText` says that `other` comes from a column where SQLite would hold arrays, documents and dates as text. */
function checkBeside(value: Present, other: Present, isText: boolean): void {
  if (isNested(value)) {
    const isAlike = isNested(other) ? isArray(value) === isArray(other) : isText && /^[[{]/.test(toText(other));
    if (!isAlike) throw mismatch(value, other, ELEMENT_ADVICE);
  } else if (value instanceof Timestamp && isNumeric(other)) {
    const number = toDouble(other);
    if (number < LEAST_OTHER_UNIT || number >= GREATEST_OTHER_UNIT || value.milliseconds < GREATEST_OTHER_UNIT) return;
    throw mismatch(value, other, 'the number would be read as milliseconds; for seconds, compare it with unixepoch(x)');
  } else if (value instanceof Timestamp && typeof other === 'string' && !isText && !/^[+-]?\d{4}/.test(other)) {
    throw mismatch(value, other, "write the date as 'YYYY-MM-DD', or as datetime('now')");
  }
}

const SAME_KIND = check('same_kind', (a, b, isFirstText, isSecondText) => {
  checkBeside(a, b, isSecondText === true);
  checkBeside(b, a, isFirstText === true);
});

/** Whether it can only be one of SQLite's own values, or be read as one. */
function isPlain(operand: Typed): boolean {
  const { expr, affinity, isTextInSqlite } = operand;
  if (expr.kind === 'constant') return !isNested(expr.value) && !(expr.value instanceof Timestamp);
  return isTextInSqlite === true || (affinity !== 'timestamp' && isScalar(operand));
}

/** JSON columns keep SQLite's answers, and a path through `[*]` is compared by its elements. */
function isExempt({ elements, isTextInSqlite, affinity }: Typed): boolean {
  return elements !== undefined || (isTextInSqlite === true && affinity !== 'timestamp');
}

function isText({ affinity, isTextInSqlite }: Typed): Expr {
  return constant(affinity === 'text' || isTextInSqlite === true);
}

function mayBeMixed(operands: readonly Typed[], scope: Scope): boolean {
  return scope.surroundings.choosesRows === true && !operands.every(isPlain) && !operands.some(isExempt);
}

/** Whether the comparison could choose a row only because its sides are of different kinds. */
export function needsKindCheck(operator: ComparisonOperator, left: Typed, right: Typed, scope: Scope): boolean {
  if (!mayBeMixed([left, right], scope)) return false;
  if (ORDERINGS.includes(operator)) return true;
  // A CHECK that lets unlike values through loses nothing.
  if (scope.surroundings.restriction !== undefined) return false;
  // A write that compares two columns, as a trigger does with OLD and NEW, asks whether they differ in any way.
  const isGiven = ({ expr, name }: Typed): boolean => isLeaf(expr) && name === undefined;
  return (operator === '<>' || operator === 'is not') !== scope.isNegated && (isGiven(left) || isGiven(right));
}

export function withKindCheck(comparison: Expr, left: Typed, right: Typed, scope: Scope): Expr {
  return checked(
    comparison,
    call(SAME_KIND, asSqliteValue(left), asSqliteValue(right), isText(left), isText(right)),
    scope,
  );
}

/** AND stops at a false term, so the check is made only where the condition's answer may choose the row. */
function checked(condition: Expr, test: Expr, scope: Scope): Expr {
  return { kind: 'and', args: scope.isNegated ? [test, condition] : [condition, test] };
}

const SHORT_LIST = 16;

const AMONG_ITS_KIND = check('same_kind_in', (subject, members, isSubjectText) => {
  // This runs for each row, and a long list is nearly always of one kind.
  const all = elementsOf(members);
  const [first] = all;
  const isAlike = (member: Value): boolean => isNested(member) === isNested(subject);
  if (typeof members === 'string' && members.startsWith('['))
    throw mismatch(subject, members, 'bind the array itself, or read its text with json_each()');
  for (const member of all.length <= SHORT_LIST ? all : [first]) {
    if (member === null || (isAlike(member) && !(member instanceof Timestamp || subject instanceof Timestamp)))
      continue;
    checkBeside(member, subject, isSubjectText === true);
    checkBeside(subject, member, false);
  }
});

/** `subject IN members`, checked if it stands under a NOT. */
export function withMemberCheck(membership: Typed, subject: Typed, members: Expr, scope: Scope): Typed {
  const { choosesRows, restriction } = scope.surroundings;
  if (!choosesRows || restriction !== undefined || !scope.isNegated || isExempt(subject)) return membership;
  const isKnown = members.kind === 'list' && members.items.every((expr) => isPlain({ expr }));
  if (isKnown && isPlain(subject)) return membership;
  const test = call(AMONG_ITS_KIND, asSqliteValue(subject), members, isText(subject));
  return { ...membership, expr: checked(membership.expr, test, scope) };
}

/** `subject IN (query)`, checked against the query's first row if it stands under a NOT. `bindAgain` gives a plan of its own. */
export function withQueryCheck(
  membership: Typed,
  subject: Typed,
  column: Typed,
  bindAgain: () => BoundQuery,
  scope: Scope,
): Typed {
  if (!scope.isNegated || !mayBeMixed([subject, column], scope)) return membership;
  const { plan, columns } = bindAgain();
  const present = filter(plan, [compare('is not', columns[0].expr, NULL, BINARY)]);
  return { ...membership, expr: withKindCheck(membership.expr, subject, scalarOf({ plan: present, columns }), scope) };
}

const MATCHES_TEXT = check('matches_text', (subject, pattern) => {
  // A pattern that starts with a wildcard searches the JSON text of an array, and may well be meant to.
  if (isNested(pattern) || (isNested(subject) && !/^[%*[{]/.test(toText(pattern))))
    throw mismatch(subject, pattern, ELEMENT_ADVICE);
});

/** `subject LIKE pattern`, checked if it stands under a NOT. */
export function withPatternCheck(match: Typed, subject: Typed, pattern: Typed, scope: Scope): Typed {
  if (!scope.isNegated || scope.surroundings.restriction || !mayBeMixed([subject, pattern], scope)) return match;
  return { ...match, expr: checked(match.expr, call(MATCHES_TEXT, subject.expr, pattern.expr), scope) };
}

const HAS_FIELDS = check('has_fields', (parent, field) => {
  if (!isArray(parent) || typeof stepInArray(toText(field)) === 'number') return;
  const advice = `for the field of each element, write [*].${toText(field)}`;
  throw new SheafError(`a write cannot read a field of ${describeValue(parent)}: ${advice}`, 'SQLITE_MISMATCH');
});

/** `IS` and `IS NOT` can choose a row whose path is NULL, which `items.sku` always is where `items` is an array. */
export function withPathCheck(comparison: Typed, { expr }: Typed, scope: Scope): Typed {
  const origin = expr.kind === 'variable' ? expr.origin : undefined;
  const field = origin?.path.at(-1);
  const { choosesRows, restriction } = scope.surroundings;
  if (!choosesRows || restriction !== undefined || origin === undefined || typeof field !== 'string') return comparison;
  const parent = origin.path.slice(0, -1);
  if (parent.includes(EACH) || (parent.length === 0 && origin.slot === origin.source.table.restSlot)) return comparison;
  const test = call(HAS_FIELDS, origin.source.read(origin.slot, parent), constant(field));
  return { ...comparison, expr: checked(comparison.expr, test, scope) };
}

const MEASURABLE = pure('as_measurable', (value) => {
  if (!isArray(value)) return value;
  throw new SheafError(`length() would measure the JSON text of ${describeValue(value)}: use len()`, 'SQLITE_MISMATCH');
});

/** The argument of `length()`. */
export function withLengthCheck(argument: Typed, scope: Scope): Typed {
  const isChecked = scope.surroundings.restriction === undefined && mayBeMixed([argument], scope);
  return isChecked ? { ...argument, expr: call(MEASURABLE, argument.expr) } : argument;
}
