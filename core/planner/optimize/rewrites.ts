import { isTrue } from '../../values/convert.js';
import { hasSubquery, isSameExpr, isVolatile, variablesOf } from '../analysis.js';
import { argsOf, call, type Expr, isLeaf, joinTerms, mapArgs, termsOf } from '../expr.js';
import { HAS_FIELD, NOT } from '../operators.js';
import { filter, type Plan, project } from '../plan.js';
import type { TableSource } from '../table-source.js';
import { mapPlan, unchanged } from '../traversal.js';
import { pullUpProjections, pushDownFilters } from './pushdown.js';

export type Rewrite = (plan: Plan) => Plan;

/** Rewrites run in this order, on the statement and on each subquery. Each returns a plan with the same answers. */
export const REWRITES: readonly Rewrite[] = [
  inlineCommonTables,
  simplifyConditions,
  pullUpProjections,
  pushDownFilters,
];

/** A common table with one reader is just a subquery, which the other rewrites can then see into. */
function inlineCommonTables(plan: Plan): Plan {
  if (plan.kind !== 'shared' || plan.table.readers > 1 || plan.table.isMaterialized) {
    return mapPlan(plan, inlineCommonTables, unchanged);
  }
  const { rows } = plan.table;
  const definitions = plan.columns.map((variable, index) => ({ variable, expr: rows.outputs[index] }));
  return project(inlineCommonTables(rows.plan), definitions);
}

/** Puts conditions in the forms that indexes serve. A condition need only be right about when it is true. */
function simplifyConditions(plan: Plan): Plan {
  const simplified = mapPlan(plan, simplifyConditions, unchanged);
  if (simplified.kind === 'filter') return filter(simplified.input, simplifyAll(simplified.conditions));
  return simplified.kind === 'join' ? { ...simplified, on: simplifyAll(simplified.on) } : simplified;
}

function simplifyAll(conditions: readonly Expr[]): Expr[] {
  const terms: Expr[] = [];
  for (const condition of conditions) for (const term of simplify(condition)) terms.push(term);
  return terms;
}

function simplify(condition: Expr): Expr[] {
  if (condition.kind === 'and') return simplifyAll(condition.args);
  if (condition.kind === 'or') return factorOut(termsOf('or', condition).map(simplify));
  if (condition.kind === 'constant' && isTrue(condition.value)) return [];
  return [...rowidFieldSeeks(condition), withoutUnknownBranches(condition)];
}

/** `oid = x`, where `oid` is a row's own field or else its rowid, needs one of the two to equal `x`. Indexes serve that. */
function rowidFieldSeeks(condition: Expr): Expr[] {
  if ((condition.kind !== 'compare' || condition.operator !== '=') && condition.kind !== 'in') return [];
  const [subject, other] = condition.args;
  if (subject.kind !== 'case' || subject.args.length !== 3 || isVolatile(condition) || hasSubquery(other)) return [];
  const [test, ...choices] = subject.args;
  if (test.kind !== 'call' || test.operator !== HAS_FIELD) return [];
  return [{ kind: 'or', args: choices.map((choice) => ({ ...condition, args: [choice, other] })) }];
}

/** `CASE WHEN a THEN TRUE WHEN b THEN NULL ELSE FALSE END` holds exactly when `a` does. IN is bound to that. */
function withoutUnknownBranches(condition: Expr): Expr {
  if (condition.kind === 'let')
    return mapArgs(condition, (arg) => (arg === condition.args[1] ? withoutUnknownBranches(arg) : arg));
  if (condition.kind !== 'case' || condition.args.length !== 5) return condition;
  const [test, whenTrue, , whenUnknown, otherwise] = condition.args;
  const is = (expr: Expr, value: boolean | null): boolean => expr.kind === 'constant' && expr.value === value;
  return is(whenTrue, true) && is(whenUnknown, null) && is(otherwise, false) ? test : condition;
}

/** `(a AND b) OR (a AND c)` is `a AND (b OR c)`. */
function factorOut(branches: readonly Expr[][]): Expr[] {
  const isIn = (terms: readonly Expr[], term: Expr): boolean => terms.some((each) => isSameExpr(each, term));
  const common = branches[0].filter((term) => !isVolatile(term) && branches.every((branch) => isIn(branch, term)));
  const rest = branches.map((branch) =>
    joinTerms(
      'and',
      branch.filter((term) => !isIn(common, term)),
    ),
  );
  const membership = asMembership(rest);
  if (membership !== undefined || rest.length < 2) return [...common, membership ?? rest[0]];
  const implies = impliedFilters(rest.map((branch) => termsOf('and', branch)));
  return [...common, ...implies, { kind: 'or', args: rest, implies }];
}

/**
 * `(a.x = 1 AND b.y = 2) OR (a.x = 3 AND b.y = 4)` can be tested only after the join. But it implies `a.x = 1 OR a.x = 3`, and the
 * like for `b`, each of which filters one table or picks its index.
 */
function impliedFilters(branches: readonly (readonly Expr[])[]): Expr[] {
  const sourcesOf = (exprs: readonly Expr[]): Set<TableSource | undefined> =>
    new Set([...variablesOf(exprs)].map(({ origin }) => origin?.source));
  const sources = sourcesOf(branches.flat());
  if (sources.size < 2) return [];
  return [...sources].flatMap((source) => {
    const isOwn = (term: Expr): boolean => {
      const used = sourcesOf([term]);
      return source !== undefined && used.size === 1 && used.has(source) && cannotFail(term);
    };
    const own = branches.map((terms) => terms.filter(isOwn));
    return own.every((terms) => terms.length > 0) ? factorOut(own) : [];
  });
}

/** Whether a condition may be tested on rows that the others of its branch would have kept from it. */
function cannotFail(expr: Expr): boolean {
  if (expr.kind === 'subquery') return false;
  const isSafe =
    expr.kind !== 'call' ||
    expr.operator === NOT ||
    expr.operator.isConversion ||
    expr.operator.role === 'like' ||
    expr.operator.role === 'glob';
  return isSafe && argsOf(expr).every(cannotFail);
}

/** `x = 1 OR x = 2` is `x IN (1, 2)`. */
function asMembership(branches: readonly Expr[]): Expr | undefined {
  const [first] = branches;
  if (first.kind !== 'compare' || branches.length < 2) return undefined;
  const [subject] = first.args;
  const items = [];
  let conversion: (Expr & { kind: 'call' }) | undefined;
  for (const branch of branches) {
    if (branch.kind !== 'compare' || branch.operator !== '=' || branch.collation !== first.collation) return undefined;
    const [left, right] = branch.args;
    const isConverted = right.kind === 'call' && right.operator.forEach !== undefined;
    const item = isConverted ? right.args[0] : right;
    if (branch === first && isConverted) conversion = right;
    if (
      !isLeaf(item) ||
      !isSameExpr(left, subject) ||
      conversion?.operator.key !== (isConverted ? right.operator.key : undefined)
    )
      return undefined;
    items.push(item);
  }
  const list: Expr = { kind: 'list', items };
  const members = conversion?.operator.forEach === undefined ? list : call(conversion.operator.forEach, list);
  return { kind: 'in', collation: first.collation, args: [subject, members] };
}
