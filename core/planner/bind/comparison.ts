import { truthOf, withoutCollation } from '../../sql/expression-forms.js';
import type * as Syntax from '../../sql/syntax.js';
import { type Affinity, comparisonAffinity, isUnchangedBy } from '../../values/affinity.js';
import { BINARY, type Collation } from '../../values/collation.js';
import type { ComparisonOperator } from '../../values/comparison.js';
import { MIRRORED } from '../../values/comparison.js';
import { SheafError } from '../../values/error.js';
import { Timestamp } from '../../values/timestamp.js';
import { isVolatile } from '../analysis.js';
import { argsOf, call, compare, constant, type Expr, joinTerms, type Variable, variable } from '../expr.js';
import { fold } from '../folding.js';
import { conversionFor, elementConversionFor, IS_TRUE, NOT, pure, SUBSCRIPT } from '../operators.js';
import { callFunction } from './call.js';
import { anyElement, asWhole, comparePath, testing } from './elements.js';
import { arrayOf, asSqliteValue, bindAll, bindExpression, derived, exprsOf, underNot } from './expression.js';
import { resolveBracket } from './name.js';
import { storedIn, storedPositions } from './query.js';
import { needsKindCheck, withKindCheck, withPathCheck, withPatternCheck } from './row-choice-checks.js';
import type { Scope, Typed } from './scope.js';
import { shapeOf } from './shape.js';
import { bindSubquery, scalarOf } from './subquery.js';

/** A row value, or one value as a row of one. */
export interface Row {
  readonly items: readonly Typed[];
  /** What must be evaluated, once, before the items can be. */
  readonly prelude: readonly { readonly variable: Variable; readonly value: Expr }[];
}

export function bindRow(expression: Syntax.Expression, scope: Scope): Row {
  if (expression.kind === 'row') return { items: bindAll(expression.items, scope), prelude: [] };
  if (expression.kind !== 'subquery') return rowOf(bindExpression(expression, scope));
  const query = bindSubquery(expression.query, scope);
  if (query.columns.length === 1) return rowOf(scalarOf(query));
  const row = variable('row');
  const stored = storedPositions([query]);
  const value: Expr = {
    kind: 'subquery',
    mode: 'scalar',
    rows: { plan: query.plan, outputs: [arrayOf([...exprsOf(query.columns), ...stored.map(storedIn(query))])] },
  };
  const items = query.columns.map(({ affinity, isMixed, collation, isCollationExplicit }, index) => ({
    expr: call(SUBSCRIPT, row, constant(index)),
    stored: stored.includes(index)
      ? call(SUBSCRIPT, row, constant(query.columns.length + stored.indexOf(index)))
      : undefined,
    affinity,
    isMixed,
    collation,
    isCollationExplicit,
  }));
  return { items, prelude: [{ variable: row, value }] };
}

export function rowOf(...items: Typed[]): Row {
  return { items, prelude: [] };
}

function withPrelude(prelude: Row['prelude'], body: Expr): Expr {
  return prelude.reduceRight(
    (inner, { variable, value }): Expr => ({ kind: 'let', variable, args: [value, inner] }),
    body,
  );
}

/** Small expressions are simply repeated, which leaves them where an index can be matched to them. */
export function isRepeatable(expr: Expr): boolean {
  const size = (each: Expr): number =>
    each.kind === 'subquery' ? Infinity : argsOf(each).reduce((sum, arg) => sum + size(arg), 1);
  return size(expr) <= 6 && !isVolatile(expr);
}

/** Builds something that uses a row several times, and evaluates the row once. */
export function once(row: Row, build: (row: Row) => Typed): Typed {
  const prelude = [...row.prelude];
  const items = row.items.map((item) => {
    if (isRepeatable(item.expr)) return item;
    const value = variable('value');
    prelude.push({ variable: value, value: item.expr });
    return { ...item, expr: value };
  });
  const built = build(rowOf(...items));
  return { ...built, expr: withPrelude(prelude, built.expr), json: built.json && withPrelude(prelude, built.json) };
}

/** An explicit collation wins, and then a column's; on a tie, the left one. */
export function collationBetween(left: Typed, right: Omit<Typed, 'expr'>): Collation {
  const first = right.isCollationExplicit && !left.isCollationExplicit ? right : left;
  return first.collation ?? right.collation ?? BINARY;
}

export function convertedTo(affinity: Affinity, operand: Typed): Expr {
  const applied = operand.isMixed ? undefined : operand.affinity;
  return isUnchangedBy(applied, affinity) ? operand.expr : call(conversionFor(affinity), operand.expr);
}

export function compareValues(operator: ComparisonOperator, left: Typed, right: Typed): Expr {
  if (left.elements !== undefined) return comparePath(operator, left, right);
  if (right.elements !== undefined) return comparePath(MIRRORED[operator], right, left);
  const affinity = comparisonAffinity(left.affinity, right.affinity);
  return fold(
    compare(operator, convertedTo(affinity, left), convertedTo(affinity, right), collationBetween(left, right)),
  );
}

export function compareRows(operator: ComparisonOperator, left: Row, right: Row): Typed {
  const count = left.items.length;
  if (count !== right.items.length) throw new SheafError('row value misused');
  const operands = [...left.items, ...right.items];
  if (count === 1 || !['<', '<=', '>', '>='].includes(operator)) {
    const terms = left.items.map((item, index) => compareValues(operator, item, right.items[index]));
    const whole = joinTerms(operator === '=' || operator === 'is' ? 'and' : 'or', terms);
    return derived(withPrelude([...left.prelude, ...right.prelude], whole), operands);
  }
  // (a, b) < (x, y) is a <= x AND (a < x OR b < y). Its first term gives an index its range.
  const [strict, loose] = operator.startsWith('<') ? (['<', '<='] as const) : (['>', '>='] as const);
  return once({ items: operands, prelude: [...left.prelude, ...right.prelude] }, ({ items }) => {
    const at = (each: ComparisonOperator, index: number): Expr =>
      compareValues(each, items[index], items[count + index]);
    let rest = at(operator, count - 1);
    for (let index = count - 2; index >= 0; index--) {
      const isKnown = compare('is not', at(loose, index), constant(null), BINARY);
      const later: Expr = { kind: 'case', args: [isKnown, rest, constant(null)] };
      rest = { kind: 'and', args: [at(loose, index), { kind: 'or', args: [at(strict, index), later] }] };
    }
    return derived(rest, operands);
  });
}

/** `compareRows`, with the checks that an UPDATE or a DELETE makes of what it compares. */
export function compareChecked(operator: ComparisonOperator, left: Row, right: Row, scope: Scope): Typed {
  if (left.items.length !== 1 || right.items.length !== 1) return compareRows(operator, left, right);
  const [a, b] = [inUnitOf(right.items[0], left.items[0], scope), inUnitOf(left.items[0], right.items[0], scope)];
  const prelude = [...left.prelude, ...right.prelude];
  const comparison = needsKindCheck(operator, a, b, scope)
    ? once({ items: [a, b], prelude }, ({ items }) =>
        derived(withKindCheck(compareValues(operator, items[0], items[1]), items[0], items[1], scope), items),
      )
    : compareRows(operator, { items: [a], prelude }, rowOf(b));
  return operator.startsWith('is') ? withPathCheck(comparison, a, scope) : comparison;
}

/** A parameter beside `unixepoch()` or `julianday()`, with that function applied to it if it is a timestamp. */
function inUnitOf({ timeFunction }: Typed, operand: Typed, scope: Scope): Typed {
  if (timeFunction === undefined || operand.parameterShape === undefined) return operand;
  const converted = callFunction(timeFunction, [operand], scope).expr;
  return { expr: { kind: 'case', args: [call(IS_TIMESTAMP, operand.expr), converted, operand.expr] } };
}

const IS_TIMESTAMP = pure('is_timestamp', (value) => value instanceof Timestamp, { isPredicate: true });

/** `tags[*]` has the same elements as `tags`. */
export function withoutFinalEach(array: Syntax.Expression): Syntax.Expression {
  if (array.kind === 'collate') return { ...array, operand: withoutFinalEach(array.operand) };
  const isPlainEach =
    array.kind === 'path' && array.steps.findIndex(({ kind }) => kind === 'each') === array.steps.length - 1;
  return isPlainEach ? { ...array, steps: array.steps.slice(0, -1) } : array;
}

/** The array that ANY, ALL or IN ranges over. */
export function bindElements(written: Syntax.Expression, scope: Scope): Typed {
  const array = withoutFinalEach(resolveBracket(written, scope));
  return asElements(bindExpression(array, scope));
}

/** A stored array's elements compare as a column with no declared type does. */
export function asElements({ expr, affinity, collation, isCollationExplicit, parameterShape }: Typed): Typed {
  return { expr, affinity: affinity && 'blob', collation, isCollationExplicit, parameterShape };
}

/** Binds an operand that may be `ANY(array)` or `ALL(array)`. If it is, `test` is asked of the array's elements. */
export function quantify(operand: Syntax.Expression, scope: Scope, test: (row: Row) => Typed): Typed {
  if (operand.kind !== 'quantified') return test(bindRow(operand, scope));
  const array = bindElements(operand.array, scope);
  const element = variable('element');
  const predicate = test(rowOf({ ...array, expr: element, parameterShape: undefined }));
  return { expr: { kind: operand.quantifier, variable: element, args: [array.expr, predicate.expr] } };
}

/** `value = ANY(array)`, in the form that an index on either side can serve. */
export function memberOf(value: Typed, array: Typed): Typed {
  const affinity = comparisonAffinity(value.affinity, array.affinity);
  const members = affinity === 'blob' ? array.expr : call(elementConversionFor(affinity), array.expr);
  return derived({ kind: 'in', collation: collationBetween(value, array), args: [value.expr, members] }, [
    value,
    array,
  ]);
}

/** `value IN array`. A path through `[*]` is in it if one of its elements is, or if it is itself one of the array's arrays. */
export function inArray(value: Typed, array: Typed): Typed {
  if (value.elements === undefined) return memberOf(value, array);
  const any = anyElement(value, (element) => memberOf(element, array).expr);
  const shape = shapeOf(array);
  if (shape === 'array' || shape === 'single') return derived(any, [value, array]);
  return derived({ kind: 'or', args: [any, memberOf(asWhole(value), array).expr] }, [value, array]);
}

export function bindComparison({ operator, left, right }: Syntax.Comparison, scope: Scope): Typed {
  const [quantified, other] = left.kind === 'quantified' ? [left, right] : [right, left];
  if (
    operator === '=' &&
    quantified.kind === 'quantified' &&
    quantified.quantifier === 'any' &&
    other.kind !== 'quantified'
  ) {
    return inArray(bindExpression(other, scope), bindElements(quantified.array, scope));
  }
  return quantify(left, scope, (a) =>
    quantify(right, scope, (b) => {
      const truth = truthOf(withoutCollation(right));
      const isTruthTest = operator.startsWith('is') && truth !== undefined && b.items[0].expr.kind === 'constant';
      if (!isTruthTest || a.items.length > 1) return compareChecked(operator, a, b, scope);
      const test = (value: Typed): Expr => (truth ? asSqliteValue(value) : call(NOT, asSqliteValue(value)));
      const holds = call(IS_TRUE, testing(a.items[0], [], test));
      return negatedIf(operator === 'is not', derived(holds, a.items));
    }),
  );
}

export function negatedIf(isNegated: boolean, typed: Typed): Typed {
  return isNegated ? derived(call(NOT, typed.expr), [typed]) : typed;
}

export function bindBetween({ operand, low, high, negated }: Syntax.Between, scope: Scope): Typed {
  return quantify(operand, scope, (row) =>
    once(row, (subject) => {
      const [from, to] = [bindRow(low, scope), bindRow(high, scope)];
      const between = (tested: Row): Expr => ({
        kind: 'and',
        args: exprsOf([compareChecked('>=', tested, from, scope), compareChecked('<=', tested, to, scope)]),
      });
      const bounds = [...from.items, ...to.items];
      const [first, ...others] = subject.items;
      const holds = underNot(negated, scope, () =>
        others.length > 0 ? between(subject) : testing(first, bounds, (value) => between(rowOf(value))),
      );
      return negatedIf(negated, derived(holds, [...subject.items, ...bounds]));
    }),
  );
}

export function bindMatch(
  { operator, operand, pattern, escape: escaping, negated }: Syntax.Match,
  scope: Scope,
): Typed {
  return quantify(operand, scope, (subject) =>
    quantify(pattern, scope, (wanted) => {
      if (subject.items.length > 1 || wanted.items.length > 1) throw new SheafError('row value misused');
      const escapes = escaping === undefined ? [] : [bindExpression(escaping, scope)];
      const match = (text: Typed, each: Typed): Typed => callFunction(operator, [each, text, ...escapes], scope);
      const [text, given] = [subject.items[0], wanted.items[0]];
      if (text.elements === undefined && given.elements === undefined) {
        const isRepeated = isRepeatable(text.expr) && isRepeatable(given.expr);
        const matches = match(text, given);
        return negatedIf(
          negated,
          isRepeated ? underNot(negated, scope, () => withPatternCheck(matches, text, given, scope)) : matches,
        );
      }
      const holds = testing(text, [], (value) => testing(given, [], (each) => match(value, each).expr));
      return negatedIf(negated, { expr: holds });
    }),
  );
}
