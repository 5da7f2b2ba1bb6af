import { BUILT_IN_FUNCTIONS } from '../../functions/registry.js';
import { isVolatile } from '../analysis.js';
import { argsOf, type Expr, type Subquery } from '../expr.js';
import type { Plan } from '../plan.js';
import { partsOf } from '../traversal.js';

/** Over fewer runs than this, keeping the answers saves too little to notice. */
const MIN_RUNS = 100;

/** Whether a correlated subquery should keep its answers by its outer values. No table that it reads may change meanwhile. */
export function isWorthMemoizing(subquery: Subquery, runs: number): boolean {
  return runs >= MIN_RUNS && !isVolatile(subquery) && !hasUserAggregate(subquery);
}

/** One of those may give another result for the same rows. */
function hasUserAggregate(expr: Expr): boolean {
  if (expr.kind !== 'subquery') return argsOf(expr).some(hasUserAggregate);
  return callsUserAggregate(expr.rows.plan) || expr.rows.outputs.some(hasUserAggregate);
}

function callsUserAggregate(plan: Plan): boolean {
  if ('calls' in plan && plan.calls.some(({ definition }) => !BUILT_IN_FUNCTIONS.includes(definition))) return true;
  const { inputs, exprs } = partsOf(plan);
  return inputs.some(callsUserAggregate) || exprs.some(hasUserAggregate);
}
