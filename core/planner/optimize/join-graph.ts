import { defines, freeVariables, isVolatile, variablesOf } from '../analysis.js';
import type { Expr, Variable } from '../expr.js';
import type { Plan } from '../plan.js';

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

export interface Condition {
  readonly expr: Expr;
  /** The members that must have been read before it can be tested. */
  readonly needs: Members;
}

/** A nest of filters and joins, flattened to what may be read in any order and what must hold. */
export class JoinGraph {
  readonly members: readonly Member[];
  readonly conditions: readonly Condition[];
  readonly #plans: Plan[] = [];

  constructor(root: Plan) {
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
    this.conditions = exprs.map((expr) => ({
      expr,
      needs: isVolatile(expr) ? all : this.membersDefining(variablesOf([expr])),
    }));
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
