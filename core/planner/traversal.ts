import { type Expr, mapArgs, type Variable } from './expr.js';
import { readPathOf } from './operators.js';
import type { Plan, Rows, Seek, SeekTerm } from './plan.js';

type MapPlan = (plan: Plan) => Plan;
type MapExpr = (expr: Expr) => Expr;

/** The operator with its inputs and its own expressions replaced. This is the one place that knows where those are. */
export function mapPlan(plan: Plan, input: MapPlan, expr: MapExpr): Plan {
  const all = (exprs: readonly Expr[]): Expr[] => exprs.map((each) => expr(each));
  const terms = <Term extends { readonly expr: Expr }>(list: readonly Term[]): Term[] =>
    list.map((term) => ({ ...term, expr: expr(term.expr) }));
  const rows = (each: Rows): Rows => mapRows(each, input, expr);

  switch (plan.kind) {
    case 'scan': {
      const term = (each: SeekTerm): SeekTerm => ({ ...each, args: all(each.args) });
      const seek = (each: Seek): Seek => ({
        ...each,
        prefix: each.prefix.map(term),
        last: each.last && term(each.last),
      });
      return plan.seeks === undefined ? plan : { ...plan, seeks: plan.seeks.map(seek) };
    }
    case 'values':
      return { ...plan, rows: plan.rows.map(all) };
    case 'function':
      return { ...plan, args: all(plan.args) };
    case 'filter':
      return { ...plan, input: input(plan.input), conditions: all(plan.conditions) };
    case 'project':
      return { ...plan, input: input(plan.input), definitions: terms(plan.definitions) };
    case 'join':
      return { ...plan, left: input(plan.left), right: input(plan.right), on: all(plan.on) };
    case 'hash': {
      const keys = plan.keys.map((key) => ({ ...key, stored: expr(key.stored), probe: expr(key.probe) }));
      return { ...plan, input: input(plan.input), keys };
    }
    case 'aggregate': {
      const calls = plan.calls.map((call) => ({
        ...call,
        args: all(call.args),
        filter: call.filter && expr(call.filter),
        orderBy: terms(call.orderBy),
      }));
      return { ...plan, input: input(plan.input), groups: terms(plan.groups), calls };
    }
    case 'window': {
      const calls = plan.calls.map((call) => ({
        ...call,
        args: all(call.args),
        filter: call.filter && expr(call.filter),
        offsets: all(call.offsets),
      }));
      return {
        ...plan,
        input: input(plan.input),
        partitionBy: terms(plan.partitionBy),
        orderBy: terms(plan.orderBy),
        calls,
      };
    }
    case 'sort':
      return { ...plan, input: input(plan.input), terms: terms(plan.terms), top: plan.top && all(plan.top) };
    case 'limit':
      return { ...plan, input: input(plan.input), count: expr(plan.count), offset: expr(plan.offset) };
    case 'distinct':
      return { ...plan, input: input(plan.input), keys: terms(plan.keys) };
    case 'compound':
      return { ...plan, inputs: plan.inputs.map(rows) };
    case 'recursive':
      return { ...plan, seed: rows(plan.seed), steps: plan.steps.map(rows) };
    case 'shared':
    case 'count':
      return plan;
  }
}

export function mapRows({ plan, outputs }: Rows, input: MapPlan, expr: MapExpr): Rows {
  return { plan: input(plan), outputs: outputs.map((output) => expr(output)) };
}

export function unchanged<T>(value: T): T {
  return value;
}

/** An operator's inputs and its own expressions. */
export function partsOf(plan: Plan): { readonly inputs: Plan[]; readonly exprs: Expr[] } {
  const inputs: Plan[] = [];
  const exprs: Expr[] = [];
  mapPlan(
    plan,
    (input) => inputs[inputs.push(input) - 1],
    (expr) => exprs[exprs.push(expr) - 1],
  );
  return { inputs, exprs };
}

/** Replaces variables, inside subqueries too. */
export function substitute(expr: Expr, replacements: ReadonlyMap<Variable, Expr>): Expr {
  const inExpr = (each: Expr): Expr => {
    if (each.kind === 'variable') return replacements.get(each) ?? each;
    if (each.kind === 'call' && each.operator.path) return readPathOf(inExpr(each.args[0]), each.operator.path);
    return each.kind === 'subquery' ? { ...each, rows: mapRows(each.rows, inPlan, inExpr) } : mapArgs(each, inExpr);
  };
  const inPlan = (plan: Plan): Plan => mapPlan(plan, inPlan, inExpr);
  return inExpr(expr);
}
