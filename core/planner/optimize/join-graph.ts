import { defines, freeVariables, hasSubquery, isVolatile, variablesOf } from '../analysis.js';
import type { Expr, Variable } from '../expr.js';
import { argsOf } from '../expr.js';
import type { Plan } from '../plan.js';
import type { Classified } from './equivalence.js';
import { withEquivalences } from './equivalence.js';
import { partition } from './pushdown.js';

/** A set of a graph's members, one bit each. */
export type Members = bigint;

/** A table, subquery or function that takes part in a join. */
export interface Member {
  readonly bit: Members;
  readonly plan: Plan;
  /** Those that must come before it. */
  readonly after: Members;
  /** Set on the right side of a LEFT JOIN: the conditions that decide whether a row matches. */
  readonly on?: readonly Expr[];
}

/** A condition with a correlated subquery. It costs too much to be tested as early as it can be, so it has a place in the join order. */
export interface CostlyCondition {
  readonly bit: Members;
  readonly expr: Expr;
  /** The members that must come before it. */
  readonly after: Members;
}

export interface Condition extends Classified {
  /** The members that must have been read before it can be tested. */
  readonly needs: Members;
}

/** A nest of filters and joins, flattened to what may be read in any order and what must hold. */
export class JoinGraph {
  readonly members: readonly Member[];
  readonly conditions: readonly Condition[];
  readonly costly: readonly CostlyCondition[];
  readonly #plans: Plan[] = [];

  /** `prepare` is given each condition first, and optimizes the subqueries that do not depend on the join. */
  constructor(root: Plan, prepare: (condition: Expr) => Expr) {
    const pending: { readonly plan: Plan; after: Members; readonly on?: readonly Expr[] }[] = [];
    const exprs: Expr[] = [];
    const add = (plan: Plan, on?: readonly Expr[]): Members => {
      pending.push({ plan, after: 0n, on });
      return 1n << BigInt(this.#plans.push(plan) - 1);
    };
    const collect = (plan: Plan): Members => {
      if (plan.kind === 'filter') {
        const below = collect(plan.input);
        for (const condition of plan.conditions) exprs.push(condition);
        return below;
      }
      if (plan.kind !== 'join' || plan.type === 'right' || plan.type === 'full') return add(plan);
      const left = collect(plan.left);
      if (plan.type === 'left') {
        const { right, on } = plan;
        return (
          left |
          (right.kind === 'filter' && right.input.kind === 'scan'
            ? add(right.input, [...right.conditions, ...on])
            : add(right, on))
        );
      }
      const start = pending.length;
      const right = collect(plan.right);
      if (plan.type === 'cross') for (const member of pending.slice(start)) member.after |= left;
      for (const condition of plan.on) exprs.push(condition);
      return left | right;
    };
    const all = collect(root);

    this.members = pending.map(({ plan, after, on }, index) => {
      const bit = 1n << BigInt(index);
      const needed = this.membersDefining(variablesOf(on ?? [], new Set(freeVariables(plan))));
      // An outer join that names no other table still may not come first, with nothing to its left.
      return {
        bit,
        plan,
        on,
        after: (after | needed | (on !== undefined && (needed & ~bit) === 0n ? bit - 1n : 0n)) & ~bit,
      };
    });
    const isOwn = (variable: Variable): boolean =>
      pending.some(({ plan, on }) => on === undefined && plan.kind === 'scan' && defines(plan, variable));
    const prepared = exprs.map(prepare);
    const classified = pending.length > 1 ? withEquivalences(prepared, isOwn) : prepared.map((expr) => ({ expr }));
    const conditions = classified.map(
      (each): Condition => ({
        ...each,
        needs: isVolatile(each.expr) ? all : this.membersDefining(variablesOf([each.expr])),
      }),
    );
    const [costly, others] = partition(conditions, (condition) => this.#isCostly(condition));
    this.conditions = others;
    this.costly = costly.map(({ expr, needs }, index) => ({
      expr,
      after: needs,
      bit: 1n << BigInt(pending.length + index),
    }));
  }

  /** One that could give a seek its key, as in `b.id = (SELECT … WHERE x = a.x)`, is left with the tables. */
  #isCostly({ expr, needs }: Condition): boolean {
    const runsForEachRow = (each: Expr): boolean =>
      each.kind === 'subquery' ? this.membersDefining(variablesOf([each])) !== 0n : argsOf(each).some(runsForEachRow);
    if (needs === 0n || isVolatile(expr) || !runsForEachRow(expr)) return false;
    if (expr.kind !== 'in' && (expr.kind !== 'compare' || expr.operator !== '=')) return true;
    const [left, right] = expr.args.map((arg) => this.membersDefining(variablesOf([arg])));
    const [key, sought] = hasSubquery(expr.args[0]) ? [right, left] : [left, right];
    return key === 0n || (key & sought) !== 0n;
  }

  membersDefining(variables: ReadonlySet<Variable>): Members {
    let members = 0n;
    for (const variable of variables) {
      const index = this.#plans.findIndex((plan) => defines(plan, variable));
      if (index >= 0) members |= 1n << BigInt(index);
    }
    return members;
  }
}
