import type { Table } from '../../catalog/objects.js';
import { AGGREGATE_FUNCTIONS } from '../../functions/aggregates.js';
import { areSameTerms, correlations, isInvariant, isSameExpr, variablesOf } from '../analysis.js';
import { compare, constant, type Expr, mapArgs, NULL } from '../expr.js';
import type { Sort } from '../plan.js';
import {
  type Aggregate,
  filter,
  type Hash,
  type Join,
  type Plan,
  type Rows,
  type SharedTable,
  type SortTerm,
} from '../plan.js';
import { mapPlan, unchanged } from '../traversal.js';
import { COST } from './costs.js';
import { chooseJoin } from './join-order.js';
import { hashKeys } from './join-step.js';
import { isWorthMemoizing } from './memoization.js';
import { inline, pushDownFilters } from './pushdown.js';
import { REWRITES } from './rewrites.js';
import { distinctValues } from './selectivity.js';
import type { Statistics } from './statistics.js';

/** What the operators above a plan want of it. */
export interface Demand {
  /** About how many times it will run. */
  readonly repeats: number;
  /** An order that would save a sort. */
  readonly order?: readonly SortTerm[];
  /** About how many rows will be taken before it is stopped. */
  readonly limit?: number;
  /** The count and offset of a limit straight above it. */
  readonly top?: readonly Expr[];
}

export interface Choice {
  readonly plan: Plan;
  /** About how many rows it gives. */
  readonly rows: number;
  /** About what one run costs. */
  readonly cost: number;
  /** Whether they come in the order that was wanted. */
  readonly isOrdered?: boolean;
}

const FIRST_ROW: readonly Expr[] = [constant(1), constant(0)];

// Guesses, where nothing is known.
const UNKNOWN_LIMIT = 50;
const FUNCTION_ROWS = 10;
const RECURSIVE_ROWS = 200;

/** Turns bound plans into fast ones: the rewrites first, and then choices by cost, from the top down. */
export class Optimizer {
  /** A table that is written between one run of the plan and the next, so that no copy of its rows may be kept. */
  changing: Table | undefined;
  /** About how many rows each step of the chosen plans gives, over all its runs. */
  readonly estimates = new Map<Plan, number>();
  readonly #subqueries = new Map<Expr, Expr>();
  readonly #shared = new Map<SharedTable, { readonly table: SharedTable; readonly rows: number }>();

  constructor(readonly statistics: Statistics) {}

  optimize({ plan, outputs }: Rows, demand: Demand = { repeats: 1 }): Rows & Pick<Choice, 'rows' | 'cost'> {
    const chosen = this.choose(
      REWRITES.reduce((before, rewrite) => rewrite(before), plan),
      demand,
    );
    const times = demand.repeats * Math.min(chosen.rows, demand.limit ?? Infinity);
    return {
      plan: chosen.plan,
      rows: chosen.rows,
      cost: chosen.cost,
      outputs: outputs.map((output) => this.expr(output, times)),
    };
  }

  /** Optimizes the subqueries of an expression that will be evaluated about `times` times. */
  expr(expr: Expr, times: number): Expr {
    if (expr.kind !== 'subquery') return mapArgs(expr, (arg) => this.expr(arg, times));
    let optimized = this.#subqueries.get(expr);
    if (optimized === undefined) {
      const repeats = correlations(expr.rows).length > 0 ? Math.max(1, times) : 1;
      const rows = this.optimize(expr.rows, expr.mode === 'set' ? { repeats } : { repeats, limit: 1, top: FIRST_ROW });
      // Only the rewritten plan shows what its common tables call.
      const isMemoized = this.changing === undefined && isWorthMemoizing({ ...expr, rows }, repeats);
      optimized = { ...expr, rows, isMemoized, expectedRows: rows.rows, cost: rows.cost };
      this.#subqueries.set(expr, optimized).set(optimized, optimized);
    }
    return optimized;
  }

  /** Like `expr`, but it plans again the correlated subqueries that have been planned before. Those nested in them are kept. */
  afresh(expr: Expr, times: number): Expr {
    if (expr.kind !== 'subquery') return mapArgs(expr, (arg) => this.afresh(arg, times));
    if (!isInvariant(expr) && expr.cost === undefined) this.#subqueries.delete(expr);
    return this.expr(expr, times);
  }

  /** Optimizes the subqueries that run once, so that estimates can use their sizes. */
  invariantParts(expr: Expr): Expr {
    if (expr.kind !== 'subquery') return mapArgs(expr, (arg) => this.invariantParts(arg));
    return isInvariant(expr) ? this.expr(expr, 1) : expr;
  }

  /** Notes an estimate, for EXPLAIN ANALYZE. */
  expect(plan: Plan, rows: number): Plan {
    this.estimates.set(plan, rows);
    return plan;
  }

  choose(plan: Plan, demand: Demand): Choice {
    const choice = this.#choose(plan, demand);
    this.expect(choice.plan, choice.rows * demand.repeats);
    return choice;
  }

  #choose(plan: Plan, demand: Demand): Choice {
    const { repeats } = demand;
    /** The operator over its chosen input, with its own expressions optimized. */
    const over = (operator: Plan, input: Choice, times = input.rows): Plan =>
      mapPlan(
        operator,
        () => input.plan,
        (expr) => this.expr(expr, repeats * times),
      );

    switch (plan.kind) {
      case 'scan':
      case 'filter':
        return chooseJoin(plan, demand, this);
      case 'join':
        return plan.type === 'right' || plan.type === 'full'
          ? this.#keepingRight(plan, repeats)
          : chooseJoin(plan, demand, this);
      case 'project': {
        const order = demand.order?.flatMap((term) =>
          [inline(term.expr, plan.definitions)].flatMap((expr) => (expr ? [{ ...term, expr }] : [])),
        );
        const input = this.choose(
          plan.input,
          order?.length === demand.order?.length ? { ...demand, order } : { repeats },
        );
        return { ...input, plan: over(plan, input, Math.min(input.rows, demand.limit ?? Infinity)) };
      }
      case 'sort': {
        const { limit, top } = demand.order === undefined ? demand : { limit: undefined, top: undefined };
        const input = this.choose(plan.input, { repeats, order: plan.terms, limit });
        const presorted =
          input.isOrdered || limit === undefined ? undefined : this.#presorted(plan, input, limit, repeats);
        if (presorted !== undefined && top !== undefined)
          return { ...presorted, plan: over({ ...plan, top, isPresorted: true }, presorted), isOrdered: false };
        const isOrdered =
          demand.order !== undefined && areSameTerms(demand.order, plan.terms.slice(0, demand.order.length));
        return {
          plan: input.isOrdered ? input.plan : over({ ...plan, top }, input),
          rows: input.rows,
          cost: input.cost + (input.isOrdered ? 0 : input.rows * COST.sortRow),
          isOrdered,
        };
      }
      case 'limit': {
        const known = [plan.count, plan.offset].map((expr) =>
          expr.kind === 'constant' && typeof expr.value === 'number' ? expr.value : UNKNOWN_LIMIT,
        );
        const limit = known[0] < 0 ? Infinity : known[0] + Math.max(0, known[1]);
        const input = this.choose(plan.input, { repeats, limit, top: [plan.count, plan.offset] });
        return { plan: over(plan, input, 1), rows: Math.min(input.rows, limit), cost: input.cost };
      }
      case 'distinct': {
        const input = this.choose(plan.input, { repeats, order: demand.order });
        return { ...input, plan: over(plan, input), rows: this.#groupCount(plan.keys, input.rows) };
      }
      case 'aggregate':
        return this.#aggregate(plan, demand, over);
      case 'window':
      case 'hash': {
        const input = this.choose(plan.input, { repeats });
        const own = plan.kind === 'window' ? [...plan.partitionBy, ...plan.orderBy] : [];
        return {
          plan: over(plan, input),
          rows: input.rows,
          cost: input.cost + input.rows * COST.sortRow,
          isOrdered: demand.order && areSameTerms(demand.order, own.slice(0, demand.order.length)),
        };
      }
      case 'compound': {
        const inputs = plan.inputs.map(({ plan: input, outputs }) => ({ ...this.choose(input, { repeats }), outputs }));
        const total = (part: 'rows' | 'cost'): number => inputs.reduce((sum, input) => sum + input[part], 0);
        return { plan: { ...plan, inputs }, rows: total('rows'), cost: total('cost') };
      }
      case 'recursive': {
        const chosen = (rows: Rows, times: number): Rows => ({
          ...rows,
          plan: this.choose(rows.plan, { repeats: times }).plan,
        });
        const steps = plan.steps.map((step) => chosen(step, repeats * RECURSIVE_ROWS));
        return {
          plan: { ...plan, seed: chosen(plan.seed, repeats), steps },
          rows: RECURSIVE_ROWS,
          cost: RECURSIVE_ROWS * COST.sortRow,
        };
      }
      case 'shared': {
        const { table, rows } = this.#sharedTable(plan.table);
        return { plan: { ...plan, table }, rows, cost: rows * COST.scanRow };
      }
      case 'values':
      case 'function':
      case 'count': {
        const rows = plan.kind === 'values' ? plan.rows.length : FUNCTION_ROWS;
        return { plan: mapPlan(plan, unchanged, (expr) => this.expr(expr, repeats)), rows, cost: rows * COST.scanRow };
      }
    }
  }

  /** The input of a sort under a limit, in the order of the first term alone, if that costs less than reading all of it. */
  #presorted({ input, terms }: Sort, unsorted: Choice, limit: number, repeats: number): Choice | undefined {
    if (terms.length < 2 || limit > unsorted.rows / 8 || !['scan', 'filter', 'join'].includes(input.kind))
      return undefined;
    const ties = unsorted.rows / distinctValues(terms[0].expr, this.statistics);
    const choice = this.choose(input, { repeats, order: terms.slice(0, 1), limit: 2 * limit + ties });
    return choice.isOrdered ? choice : undefined;
  }

  #sharedTable(original: SharedTable): { readonly table: SharedTable; readonly rows: number } {
    let known = this.#shared.get(original);
    if (known === undefined) {
      const optimized = this.optimize(original.rows);
      known = { table: { ...original, rows: optimized }, rows: optimized.rows };
      this.#shared.set(original, known);
    }
    return known;
  }

  /** RIGHT and FULL joins hold all of their right side, to know which of its rows never matched. */
  #keepingRight(join: Join, repeats: number): Choice {
    const [left, right] = [this.choose(join.left, { repeats }), this.choose(join.right, { repeats })];
    const on = join.on.map((condition) => this.expr(condition, repeats * left.rows));
    const hash: Hash = { kind: 'hash', input: right.plan, keys: hashKeys(on, right.plan) };
    return {
      plan: { ...join, left: left.plan, right: hash, on },
      rows: left.rows + right.rows,
      cost: left.cost + right.cost,
    };
  }

  #aggregate(plan: Aggregate, { repeats, order }: Demand, over: (operator: Plan, input: Choice) => Plan): Choice {
    const [call] = plan.calls;
    const isLone =
      plan.groups.length === 0 &&
      plan.calls.length === 1 &&
      !call.filter &&
      AGGREGATE_FUNCTIONS.includes(call.definition);
    const name = isLone ? call.definition.name : undefined;
    if (
      name === 'count' &&
      call.args.length === 0 &&
      plan.input.kind === 'scan' &&
      plan.input.source.variables.length === 0
    ) {
      return {
        plan: { kind: 'count', source: plan.input.source, columns: [call.variable] },
        rows: 1,
        cost: COST.scanRow,
      };
    }
    if (
      (name === 'min' || name === 'max') &&
      (plan.input.kind === 'filter' ? plan.input.input : plan.input).kind === 'scan'
    ) {
      // If an index has the values in order, the first that is not NULL is the answer.
      const [expr] = call.args;
      const { collation } = call.site;
      const present = pushDownFilters(filter(plan.input, [compare('is not', expr, NULL, collation)]));
      const input = this.choose(present, {
        repeats,
        limit: 1,
        order: [{ expr, collation, descending: name === 'max' }],
      });
      const first: Plan = { kind: 'limit', input: input.plan, count: FIRST_ROW[0], offset: FIRST_ROW[1] };
      if (input.isOrdered) return { plan: over(plan, { plan: first, rows: 1, cost: 0 }), rows: 1, cost: input.cost };
    }
    const input = this.choose(plan.input, { repeats });
    const isOrdered = order?.every(
      (term, index) =>
        term.collation === plan.groups[index]?.collation && isSameExpr(term.expr, plan.groups[index].expr),
    );
    const groups = isOrdered ? plan.groups.map((group, index) => order?.[index] ?? group) : keyFirst(plan.groups);
    return {
      plan: over({ ...plan, groups }, input),
      rows: this.#groupCount(plan.groups, input.rows),
      cost: input.cost + input.rows * COST.hashProbe,
      isOrdered,
    };
  }

  #groupCount(keys: readonly SortTerm[], rows: number): number {
    return Math.max(
      1,
      Math.min(
        rows,
        keys.reduce((product, { expr }) => product * distinctValues(expr, this.statistics), 1),
      ),
    );
  }
}

/** Where the terms are one table's key and more of its columns, SQLite gives the groups in the order of that key. */
function keyFirst(groups: readonly SortTerm[]): readonly SortTerm[] {
  const sources = new Set([...variablesOf(groups.map(({ expr }) => expr))].map(({ origin }) => origin?.source));
  const [source] = sources;
  if (sources.size > 1 || source?.table.key.length !== 1) return groups;
  const key = groups.findIndex(({ expr }) => expr.kind === 'variable' && expr.origin?.slot === 0);
  return key <= 0 ? groups : [groups[key], ...groups.toSpliced(key, 1)];
}
