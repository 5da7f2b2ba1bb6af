import type { Collation } from '../../values/collation.js';
import { MIRRORED } from '../../values/comparison.js';
import { isVolatile, usesRowsOf, variablesOf } from '../analysis.js';
import { type Expr, type Quantified, termsOf } from '../expr.js';
import type { Plan } from '../plan.js';

/** What a condition says of one expression of a table's row, in terms that are known before the table is read. */
export interface Constraint {
  readonly subject: Expr;
  readonly operator: '=' | 'is' | 'in' | '<' | '<=' | '>' | '>=' | 'like' | 'glob';
  readonly args: readonly Expr[];
  /** A pattern has none. */
  readonly collation?: Collation;
  /** The subject is an array, and this holds for at least one of its elements. Constraints of one condition share that element. */
  readonly isOnElement?: boolean;
  readonly condition: Expr;
}

export function constraintsOf(conditions: readonly Expr[], table: Plan): Constraint[] {
  const isOwn = (expr: Expr): boolean => usesRowsOf(table, expr);
  const constraints: Constraint[] = [];
  for (const condition of conditions) {
    if (condition.kind === 'or' || isVolatile(condition)) continue;
    if (condition.kind === 'in' && isOwn(condition.args[1]) && !isOwn(condition.args[0])) {
      const [value, subject] = condition.args;
      constraints.push({
        subject,
        operator: '=',
        args: [value],
        collation: condition.collation,
        isOnElement: true,
        condition,
      });
    } else if (condition.kind === 'any') constraints.push(...onElements(condition, isOwn));
    else constraints.push(...read(condition, isOwn));
  }
  return constraints;
}

function onElements(condition: Quantified, isOwn: (expr: Expr) => boolean): Constraint[] {
  const [array, predicate] = condition.args;
  const isElement = (expr: Expr): boolean => variablesOf([expr]).has(condition.variable);
  return termsOf('and', predicate)
    .flatMap((term) => read(term, (expr) => isElement(expr) || isOwn(expr)))
    .filter(({ subject }) => subject === condition.variable)
    .map((constraint) => ({ ...constraint, subject: array, isOnElement: true, condition }));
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
