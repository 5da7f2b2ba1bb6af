import type { Collation } from '../../values/collation.js';
import { MIRRORED } from '../../values/comparison.js';
import type { Step } from '../../values/path.js';
import { EACH } from '../../values/path.js';
import { isVolatile, pathWithin, usesRowsOf, variablesOf } from '../analysis.js';
import { type Expr, type Quantified, termsOf } from '../expr.js';
import { readPathOf } from '../operators.js';
import type { Plan } from '../plan.js';

/** What a condition says of one expression of a table's row, in terms that are known before the table is read. */
export interface Constraint {
  readonly subject: Expr;
  readonly operator: '=' | 'is' | 'in' | '<' | '<=' | '>' | '>=' | 'like' | 'glob';
  readonly args: readonly Expr[];
  /** A pattern has none. */
  readonly collation?: Collation;
  /**
   * Set if the subject is an array, and this holds for at least one of its elements. It is the expression that ranges over
   * them, so constraints that have the same one hold for the same element.
   */
  readonly element?: Expr;
  readonly condition: Expr;
}

export function constraintsOf(conditions: readonly Expr[], table: Plan): Constraint[] {
  const isOwn = (expr: Expr): boolean => usesRowsOf(table, expr);
  const constraints: Constraint[] = [];
  for (const condition of conditions)
    if (condition.kind !== 'or' && !isVolatile(condition)) constraints.push(...readAny(condition, isOwn));
  return constraints;
}

/** The constraints of a condition on a value, or on the elements of an array. */
function readAny(condition: Expr, isOwn: (expr: Expr) => boolean): Constraint[] {
  if (condition.kind === 'any') return onElements(condition, isOwn);
  if (condition.kind !== 'in' || !isOwn(condition.args[1]) || isOwn(condition.args[0])) return read(condition, isOwn);
  const [value, subject] = condition.args;
  return [{ subject, operator: '=', args: [value], collation: condition.collation, element: condition, condition }];
}

/** `ANY l IN lines SATISFIES l.sku = 'a' END` says that an element of `lines[*].sku` is 'a'. */
export function onElements(condition: Quantified, isOwn: (expr: Expr) => boolean): Constraint[] {
  const [array, predicate] = condition.args;
  const isElement = (expr: Expr): boolean => variablesOf([expr]).has(condition.variable);
  return termsOf('and', predicate)
    .flatMap((term) => readAny(term, (expr) => isElement(expr) || isOwn(expr)))
    .flatMap((inner) => {
      const path = pathWithin(condition.variable, inner.subject);
      if (path === undefined || (path.includes(EACH) && inner.element === undefined)) return [];
      const within: readonly Step[] = inner.element === undefined || path.includes(EACH) ? path : [...path, EACH];
      const subject = within.length === 0 ? array : readPathOf(array, [EACH, ...within]);
      return [{ ...inner, subject, element: inner.element ?? condition, condition }];
    });
}

function read(condition: Expr, isOwn: (expr: Expr) => boolean): Constraint[] {
  const on = (
    subject: Expr,
    operator: Constraint['operator'],
    args: readonly Expr[],
    collation?: Collation,
  ): Constraint[] => (isOwn(subject) && !args.some(isOwn) ? [{ subject, operator, args, collation, condition }] : []);

  if (condition.kind === 'in') return on(condition.args[0], 'in', [condition.args[1]], condition.collation);
  if (condition.kind === 'call') {
    const { role } = condition.operator;
    const [pattern, subject, ...escaping] = condition.args;
    return role === 'like' || role === 'glob' ? on(subject, role, [pattern, ...escaping]) : [];
  }
  if (condition.kind !== 'compare') return [];
  const [left, right] = condition.args;
  const { operator, collation } = condition;
  const mirrored = MIRRORED[operator];
  if (operator === '<>' || operator === 'is not' || mirrored === '<>' || mirrored === 'is not') return [];
  return isOwn(left) ? on(left, operator, [right], collation) : on(right, mirrored, [left], collation);
}
