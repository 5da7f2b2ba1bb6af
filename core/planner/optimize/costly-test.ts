import { isInvariant } from '../analysis.js';
import type { Expr, Subquery } from '../expr.js';
import { argsOf } from '../expr.js';
import type { Plan } from '../plan.js';
import { partsOf } from '../traversal.js';
import type { CostlyCondition } from './join-graph.js';
import type { MemberReader } from './join-step.js';
import type { Optimizer } from './optimizer.js';
import { selectivity } from './selectivity.js';

/** A costly condition, priced. The numbers of rows are for one run of the join. */
export interface CostlyTest extends CostlyCondition {
  /** The share of rows that pass it. */
  readonly share: number;
  costOf(rows: number): number;
  /** The condition, with its subqueries optimized for so many rows. */
  planned(rows: number): Expr;
}

/**
 * The best plan for a subquery depends on how often it runs, which depends on its place in the join, which depends on its cost.
 * So it is first planned for as many runs as any of its tables could give. Only if that plan builds a hash table can fewer
 * runs be served better, and only then is it planned again.
 */
export function priceTest(
  condition: CostlyCondition,
  readers: readonly MemberReader[],
  repeats: number,
  optimizer: Optimizer,
): CostlyTest {
  const needed = readers.filter(({ member }) => member.bit & condition.after);
  const most = Math.max(1, ...needed.map((reader) => reader.step(0n).fanOut));
  const forMost = optimizer.expr(condition.expr, repeats * most);
  const share = selectivity([forMost], optimizer.statistics);
  const [amortized, subqueries] = [costOfRun(forMost), correlatedIn(forMost)];
  if (!subqueries.some(({ rows }) => buildsHashTable(rows.plan)))
    return { ...condition, share, costOf: (rows) => rows * amortized, planned: () => forMost };

  const alone = costOfRun(optimizer.afresh(condition.expr, 1));
  return {
    ...condition,
    share,
    costOf: (rows) => Math.min(rows * alone, Math.max(rows, most) * amortized),
    planned: (rows) => optimizer.afresh(condition.expr, repeats * rows),
  };
}

function correlatedIn(expr: Expr): Subquery[] {
  if (expr.kind === 'subquery') return isInvariant(expr) ? [] : [expr];
  return argsOf(expr).flatMap(correlatedIn);
}

function costOfRun(expr: Expr): number {
  return correlatedIn(expr).reduce((sum, { cost = 0 }) => sum + cost, 0);
}

function buildsHashTable(plan: Plan): boolean {
  return plan.kind === 'hash' || partsOf(plan).inputs.some(buildsHashTable);
}
