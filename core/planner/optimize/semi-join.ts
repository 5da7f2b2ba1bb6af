import { defines, freeVariables, hasSubquery, isVolatile, usesRowsOf, variablesOf } from '../analysis.js';
import type { Expr, In, Subquery } from '../expr.js';
import { termsOf } from '../expr.js';
import { filter, type Plan } from '../plan.js';
import { mapPlan } from '../traversal.js';
import { partition } from './pushdown.js';

/**
 * `EXISTS (SELECT … FROM b WHERE b.y = a.x AND …)` runs for each row of `a`. It is true exactly when `a.x IN (SELECT b.y FROM b
 * WHERE …)` is, which runs once, and whose values can then be sought in an index of `a`. This gives the join with that second
 * form in place of each such condition, and the subqueries that it has made, for the optimizer to price beside the first.
 */
export function existsAsIn(root: Plan): { readonly plan: Plan; readonly sets: readonly Expr[] } {
  const sets: Expr[] = [];
  const inCondition = (condition: Expr): Expr => {
    const membership =
      condition.kind === 'subquery' && condition.mode === 'exists' ? asMembership(condition) : undefined;
    if (membership !== undefined) sets.push(membership.args[1]);
    return membership ?? condition;
  };
  const inPlan = (plan: Plan): Plan => {
    if (plan.kind === 'filter') return mapPlan(plan, inPlan, inCondition);
    const isInner = plan.kind === 'join' && (plan.type === 'inner' || plan.type === 'cross');
    return isInner ? mapPlan(plan, inPlan, inCondition) : plan;
  };
  return { plan: inPlan(root), sets };
}

function asMembership(exists: Subquery): In | undefined {
  let { plan } = exists.rows;
  while (plan.kind === 'project') plan = plan.input;
  if (plan.kind !== 'filter' || exists.cost !== undefined || isVolatile(exists) || freeVariables(plan.input).size > 0)
    return undefined;
  const { input } = plan;
  const isInner = (expr: Expr): boolean => [...variablesOf([expr])].every((variable) => defines(input, variable));
  const [own, [link, another]] = partition(
    plan.conditions.flatMap((condition) => termsOf('and', condition)),
    isInner,
  );
  if (link?.kind !== 'compare' || link.operator !== '=' || another !== undefined) return undefined;
  const [inner, outer] = isInner(link.args[0]) ? link.args : link.args.toReversed();
  if (!isInner(inner) || usesRowsOf(input, outer) || hasSubquery(link)) return undefined;
  const set: Subquery = { kind: 'subquery', mode: 'set', rows: { plan: filter(input, own), outputs: [inner] } };
  return { kind: 'in', collation: link.collation, args: [outer, set] };
}
