import { BINARY } from '../../values/collation.js';
import type { ComparisonOperator } from '../../values/comparison.js';
import type { Expr } from '../expr.js';
import { call, compare, joinTerms, NULL, variable } from '../expr.js';
import { IS_ARRAY, NOT } from '../operators.js';
import { compareValues, memberOf } from './comparison.js';
import type { Typed } from './scope.js';
import { shapeOf } from './shape.js';

/*
 * Comparisons with a path through `[*]`.
 *
 * `items[*].qty` is an array, and a user who writes `items[*].qty > 100` means its elements: the condition holds if it
 * holds for any of them. Only beside another array is it compared as a whole, as in `items[*].qty = [1, 9]`.
 */

/** The path as the array that it is, with no meaning for its elements. */
export function asWhole(path: Typed): Typed {
  return { ...path, elements: undefined };
}

/** Whether the test holds for any element of the path. */
export function anyElement(path: Typed, test: (element: Typed) => Expr): Expr {
  const element = variable('element');
  const predicate = test({ ...asWhole(path), expr: element });
  return { kind: 'any', variable: element, args: [path.elements ?? path.expr, predicate] };
}

/** `whole` if one of the values that the path is compared with is an array, and `byElement` if none is. */
export function byShapeOf(others: readonly Typed[], whole: () => Expr, byElement: () => Expr): Expr {
  const shapes = others.map((other) => (other.elements === undefined ? shapeOf(other) : 'array'));
  if (shapes.some((shape) => shape === 'array' || shape === 'array of arrays')) return whole();
  const unknown = others.filter((_, index) => shapes[index] === 'unknown');
  if (unknown.length === 0) return byElement();
  const hasArray = joinTerms(
    'or',
    unknown.map(({ expr }) => call(IS_ARRAY, expr)),
  );
  return { kind: 'case', args: [hasArray, whole(), byElement()] };
}

/** Applies a test of one value to the subject, or to its elements if it is a path that is compared with no array. */
export function testing(subject: Typed, others: readonly Typed[], test: (value: Typed) => Expr): Expr {
  if (subject.elements === undefined) return test(subject);
  return byShapeOf(
    others,
    () => test(asWhole(subject)),
    () => anyElement(subject, test),
  );
}

/** `path operator other`, where `path` goes through `[*]`. */
export function comparePath(operator: ComparisonOperator, path: Typed, other: Typed): Expr {
  if (operator === '<>' || operator === 'is not')
    return call(NOT, comparePath(operator === '<>' ? '=' : 'is', path, other));
  const whole = (): Expr => compareValues(operator, asWhole(path), asWhole(other));
  return byShapeOf([other], whole, () => {
    if (operator === '=') return memberOf(other, { ...asWhole(path), expr: path.elements ?? path.expr }).expr;
    const any = anyElement(path, (element) => compareValues(operator, element, other));
    if (operator !== 'is') return any;
    // IS is never NULL, and a missing array IS NULL.
    const isPresent = compare('is not', path.elements ?? path.expr, NULL, BINARY);
    const isAny: Expr = { kind: 'and', args: [any, isPresent] };
    return other.expr.kind === 'constant' && other.expr.value !== null ? isAny : { kind: 'or', args: [whole(), isAny] };
  });
}
