import { type Expr, mapArgs, type Variable } from './expr.js';
import { readPathOf } from './operators.js';
import type { Plan, Rows, Seek, SeekTerm } from './plan.js';

type MapPlan = (plan: Plan) => Plan;
type MapExpr = (expr: Expr) => Expr;

/** The list with each item replaced. It is the same list if none changed. */
function mapList<Item>(list: readonly Item[], replace: (item: Item) => Item): readonly Item[] {
  let copy: Item[] | undefined;
  for (let i = 0; i < list.length; i++) {
    const item = replace(list[i]);
    if (item === list[i]) continue;
    copy ??= list.slice();
    copy[i] = item;
  }
  return copy ?? list;
}

/** The object with some properties replaced. It is the same object if none changed, and so keeps what is known of it. */
function changed<Whole extends object>(whole: Whole, changes: Partial<Whole>): Whole {
  for (const key in changes) if (changes[key] !== whole[key]) return { ...whole, ...changes };
  return whole;
}

function mapTerms<Term extends { readonly expr: Expr }>(terms: readonly Term[], replace: MapExpr): readonly Term[] {
  return mapList(terms, (term) => {
    const expr = replace(term.expr);
    return expr === term.expr ? term : { ...term, expr };
  });
}

function mapSeek(seek: Seek, expr: MapExpr): Seek {
  const term = (each: SeekTerm): SeekTerm => changed(each, { args: mapList(each.args, expr) });
  return changed(seek, { prefix: mapList(seek.prefix, term), last: seek.last && term(seek.last) });
}

/** The operator with its inputs and its own expressions replaced. This is the one place that knows where those are. */
export function mapPlan(plan: Plan, input: MapPlan, expr: MapExpr): Plan {
  switch (plan.kind) {
    case 'scan':
      return plan.seeks === undefined
        ? plan
        : changed(plan, { seeks: mapList(plan.seeks, (seek) => mapSeek(seek, expr)) });
    case 'values':
      return expr === unchanged ? plan : changed(plan, { rows: mapList(plan.rows, (row) => mapList(row, expr)) });
    case 'function':
      return changed(plan, { args: mapList(plan.args, expr) });
    case 'filter':
      return changed(plan, { input: input(plan.input), conditions: mapList(plan.conditions, expr) });
    case 'project':
      return changed(plan, { input: input(plan.input), definitions: mapTerms(plan.definitions, expr) });
    case 'join':
      return changed(plan, { left: input(plan.left), right: input(plan.right), on: mapList(plan.on, expr) });
    case 'hash': {
      const keys = mapList(plan.keys, (key) => changed(key, { stored: expr(key.stored), probe: expr(key.probe) }));
      const stored = input(plan.input);
      const indexed = plan.indexed && changed(plan.indexed, { plan: input(plan.indexed.plan) });
      return changed(plan, { input: stored, keys, indexed });
    }
    case 'aggregate': {
      const calls = mapList(plan.calls, (call) =>
        changed(call, {
          args: mapList(call.args, expr),
          filter: call.filter && expr(call.filter),
          orderBy: mapTerms(call.orderBy, expr),
        }),
      );
      return changed(plan, { input: input(plan.input), groups: mapTerms(plan.groups, expr), calls });
    }
    case 'window': {
      const calls = mapList(plan.calls, (call) =>
        changed(call, {
          args: mapList(call.args, expr),
          filter: call.filter && expr(call.filter),
          offsets: mapList(call.offsets, expr),
        }),
      );
      const partitionBy = mapTerms(plan.partitionBy, expr);
      return changed(plan, { input: input(plan.input), partitionBy, orderBy: mapTerms(plan.orderBy, expr), calls });
    }
    case 'sort':
      return changed(plan, {
        input: input(plan.input),
        terms: mapTerms(plan.terms, expr),
        top: plan.top && mapList(plan.top, expr),
      });
    case 'limit':
      return changed(plan, { input: input(plan.input), count: expr(plan.count), offset: expr(plan.offset) });
    case 'distinct':
      return changed(plan, { input: input(plan.input), keys: mapTerms(plan.keys, expr) });
    case 'compound':
      return changed(plan, { inputs: mapList(plan.inputs, (rows) => mapRows(rows, input, expr)) });
    case 'recursive':
      return changed(plan, {
        seed: mapRows(plan.seed, input, expr),
        steps: mapList(plan.steps, (rows) => mapRows(rows, input, expr)),
      });
    case 'shared':
    case 'count':
      return plan;
  }
}

export function mapRows(rows: Rows, input: MapPlan, expr: MapExpr): Rows {
  return changed(rows, { plan: input(rows.plan), outputs: mapList(rows.outputs, expr) });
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
