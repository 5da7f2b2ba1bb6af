import { truthOf, withoutCollation } from '../../sql/expression-forms.js';
import type * as Syntax from '../../sql/syntax.js';
import { type Affinity, comparisonAffinity, isUnchangedBy } from '../../values/affinity.js';
import { BINARY, type Collation } from '../../values/collation.js';
import type { ComparisonOperator } from '../../values/comparison.js';
import { SheafError } from '../../values/error.js';
import { isVolatile } from '../analysis.js';
import { argsOf, call, compare, constant, type Expr, joinTerms, type Variable, variable } from '../expr.js';
import { fold } from '../folding.js';
import { conversionFor, elementConversionFor, IS_TRUE, NOT, SUBSCRIPT } from '../operators.js';
import { callFunction } from './call.js';
import { arrayOf, bindAll, bindExpression, derived, exprsOf } from './expression.js';
import { resolveBracket } from './name.js';
import type { Scope, Typed } from './scope.js';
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
  const value: Expr = {
    kind: 'subquery',
    mode: 'scalar',
    rows: { plan: query.plan, outputs: [arrayOf(exprsOf(query.columns))] },
  };
  const items = query.columns.map(({ affinity, isMixed, collation, isCollationExplicit }, index) => ({
    expr: call(SUBSCRIPT, row, constant(index)),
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
function isRepeatable(expr: Expr): boolean {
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

/** `tags[*]` has the same elements as `tags`. */
function withoutFinalEach(array: Syntax.Expression): Syntax.Expression {
  if (array.kind === 'collate') return { ...array, operand: withoutFinalEach(array.operand) };
  const isPlainEach =
    array.kind === 'path' && array.steps.findIndex(({ kind }) => kind === 'each') === array.steps.length - 1;
  return isPlainEach ? { ...array, steps: array.steps.slice(0, -1) } : array;
}

/** The array that ANY, ALL or IN ranges over. */
export function bindElements(written: Syntax.Expression, scope: Scope): Typed {
  const array = withoutFinalEach(resolveBracket(written, scope));
  const { expr, affinity, collation, isCollationExplicit } = bindExpression(array, scope);
  // A stored array's elements compare as a column with no declared type does.
  return { expr, affinity: affinity && 'blob', collation, isCollationExplicit };
}

/** Binds an operand that may be `ANY(array)` or `ALL(array)`. If it is, `test` is asked of the array's elements. */
export function quantify(operand: Syntax.Expression, scope: Scope, test: (row: Row) => Typed): Typed {
  if (operand.kind !== 'quantified') return test(bindRow(operand, scope));
  const array = bindElements(operand.array, scope);
  const element = variable('element');
  const predicate = test(rowOf({ ...array, expr: element }));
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

export function bindComparison({ operator, left, right }: Syntax.Comparison, scope: Scope): Typed {
  const [quantified, other] = left.kind === 'quantified' ? [left, right] : [right, left];
  if (
    operator === '=' &&
    quantified.kind === 'quantified' &&
    quantified.quantifier === 'any' &&
    other.kind !== 'quantified'
  ) {
    return memberOf(bindExpression(other, scope), bindElements(quantified.array, scope));
  }
  return quantify(left, scope, (a) =>
    quantify(right, scope, (b) => {
      const truth = truthOf(withoutCollation(right));
      const isTruthTest = operator.startsWith('is') && truth !== undefined && b.items[0].expr.kind === 'constant';
      if (!isTruthTest || a.items.length > 1) return compareRows(operator, a, b);
      const holds = call(IS_TRUE, truth ? a.items[0].expr : call(NOT, a.items[0].expr));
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
      const ends = [compareRows('>=', subject, bindRow(low, scope)), compareRows('<=', subject, bindRow(high, scope))];
      return negatedIf(negated, derived({ kind: 'and', args: exprsOf(ends) }, ends));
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
      const args = [
        ...wanted.items,
        ...subject.items,
        ...(escaping === undefined ? [] : [bindExpression(escaping, scope)]),
      ];
      return negatedIf(negated, callFunction(operator, args, scope));
    }),
  );
}
