import type { Table } from '../catalog/objects.js';
import { compare } from '../values/order.js';
import { EACH, type Step } from '../values/path.js';
import { dataTypeOf, isNested } from '../values/value.js';
import { argsOf, type Expr, type Variable } from './expr.js';
import type { Plan, Rows, SortTerm } from './plan.js';
import type { TableSource } from './table-source.js';
import { partsOf, substitute } from './traversal.js';

/** What is known of a whole plan. A table stands for all its variables, since the binder may yet ask it for more. */
interface Summary {
  readonly defined: ReadonlySet<Variable | TableSource>;
  /** The variables that it uses and does not define: those of the rows around it. */
  readonly free: ReadonlySet<Variable>;
  readonly isVolatile: boolean;
}

const summaries = new WeakMap<Plan, Summary>();

function summarize(plan: Plan): Summary {
  let summary = summaries.get(plan);
  if (summary !== undefined) return summary;
  const { inputs, exprs } = partsOf(plan);
  const defined = new Set(ownDefinitions(plan));
  const used = variablesOf(exprs);
  let hasVolatile = exprs.some(isVolatile);
  for (const input of inputs.map(summarize)) {
    for (const each of input.defined) defined.add(each);
    for (const each of input.free) used.add(each);
    hasVolatile ||= input.isVolatile;
  }
  for (const each of used) if (defined.has(each.origin?.source ?? each)) used.delete(each);
  summary = { defined, free: used, isVolatile: hasVolatile };
  summaries.set(plan, summary);
  return summary;
}

function ownDefinitions(plan: Plan): readonly (Variable | TableSource)[] {
  if ('columns' in plan) return plan.columns;
  if ('calls' in plan) return plan.calls.map((call) => call.variable);
  if (plan.kind === 'project') return plan.definitions.map((definition) => definition.variable);
  return plan.kind === 'scan' ? [plan.source] : [];
}

export function defines(plan: Plan, variable: Variable): boolean {
  if (plan.kind === 'scan') return variable.origin?.source === plan.source;
  if (plan.kind === 'filter' || plan.kind === 'sort' || plan.kind === 'limit' || plan.kind === 'distinct')
    return defines(plan.input, variable);
  return summarize(plan).defined.has(variable.origin?.source ?? variable);
}

const NO_VARIABLES: ReadonlySet<Variable> = new Set();

export function freeVariables(plan: Plan): ReadonlySet<Variable> {
  if (plan.kind === 'scan' && plan.seeks === undefined) return NO_VARIABLES;
  return summarize(plan).free;
}

/** Whether the plan could give other rows if it ran again. */
function isVolatilePlan(plan: Plan): boolean {
  return summarize(plan).isVolatile;
}

/** The variables that the expressions need from the rows around them. */
export function variablesOf(exprs: readonly Expr[], into = new Set<Variable>()): Set<Variable> {
  for (const expr of exprs) {
    if (expr.kind === 'variable') into.add(expr);
    else if (expr.kind === 'subquery') for (const each of correlations(expr.rows)) into.add(each);
    else if ('args' in expr) {
      variablesOf(expr.args, into);
      if ('variable' in expr) into.delete(expr.variable);
    }
  }
  return into;
}

export function correlations({ plan, outputs }: Rows): Variable[] {
  return [...variablesOf(outputs, new Set(freeVariables(plan)))].filter((variable) => !defines(plan, variable));
}

export function usesRowsOf(plan: Plan, expr: Expr): boolean {
  if (expr.kind === 'variable') return defines(plan, expr);
  if (expr.kind === 'constant' || expr.kind === 'parameter') return false;
  for (const variable of variablesOf([expr])) if (defines(plan, variable)) return true;
  return false;
}

/** Whether evaluating it again could give another value. A subquery without correlations runs once, whatever it calls. */
export function isVolatile(expr: Expr): boolean {
  if (expr.kind === 'subquery') {
    return (isVolatilePlan(expr.rows.plan) || expr.rows.outputs.some(isVolatile)) && correlations(expr.rows).length > 0;
  }
  return (expr.kind === 'call' && expr.operator.isVolatile === true) || argsOf(expr).some(isVolatile);
}

/** Whether it has one value for the whole statement. */
export function isInvariant(expr: Expr): boolean {
  if (expr.kind === 'subquery') return correlations(expr.rows).length === 0;
  if (expr.kind === 'variable' || (expr.kind === 'call' && expr.operator.isVolatile)) return false;
  return argsOf(expr).every(isInvariant);
}

export function hasSubquery(expr: Expr): boolean {
  return expr.kind === 'subquery' || argsOf(expr).some(hasSubquery);
}

/** Every table that the rows are read from, at any depth. */
export function tablesRead({ plan, outputs }: Rows, into = new Set<Table>()): Set<Table> {
  const inExpr = (expr: Expr): void => {
    if (expr.kind === 'subquery') tablesRead(expr.rows, into);
    else argsOf(expr).forEach(inExpr);
  };
  const { inputs, exprs } = partsOf(plan);
  if ('source' in plan) into.add(plan.source.table);
  if (plan.kind === 'shared') tablesRead(plan.table.rows, into);
  for (const input of inputs) tablesRead({ plan: input, outputs: [] }, into);
  exprs.forEach(inExpr);
  outputs.forEach(inExpr);
  return into;
}

/** Whether two expressions always have the same value. It may say no to be safe. */
export function isSameExpr(a: Expr, b: Expr): boolean {
  if (a === b) return true;
  switch (a.kind) {
    case 'constant':
      return (
        b.kind === a.kind &&
        dataTypeOf(a.value) === dataTypeOf(b.value) &&
        !isNested(a.value) &&
        compare(a.value, b.value) === 0
      );
    case 'parameter':
      return b.kind === a.kind && a.index === b.index;
    case 'list':
      return b.kind === a.kind && areSameExprs(a.items, b.items);
    case 'call':
      return (
        b.kind === a.kind && a.operator.key === b.operator.key && !a.operator.isVolatile && areSameExprs(a.args, b.args)
      );
    case 'compare':
      return (
        b.kind === a.kind && a.operator === b.operator && a.collation === b.collation && areSameExprs(a.args, b.args)
      );
    case 'in':
      return b.kind === a.kind && a.collation === b.collation && areSameExprs(a.args, b.args);
    case 'and':
    case 'or':
    case 'case':
    case 'coalesce':
      return b.kind === a.kind && areSameExprs(a.args, b.args);
    case 'let':
    case 'any':
    case 'all':
    case 'map':
      return (
        b.kind === a.kind &&
        'isTwoValued' in a === 'isTwoValued' in b &&
        areSameExprs(
          a.args,
          b.args.map((arg) => substitute(arg, new Map([[b.variable, a.variable]]))),
        )
      );
    default:
      return false;
  }
}

/** The path along which `part` reads into `whole`, if that is all that it does. */
export function pathWithin(whole: Expr, part: Expr): readonly Step[] | undefined {
  if (isSameExpr(whole, part)) return [];
  if (part.kind === 'call' && part.operator.path !== undefined) {
    const start = pathWithin(whole, part.args[0]);
    return start === undefined || start.includes(EACH) ? undefined : [...start, ...part.operator.path];
  }
  const origin = part.kind === 'variable' ? part.origin : undefined;
  const root = whole.kind === 'variable' ? whole.origin : undefined;
  if (origin === undefined || root?.source !== origin.source || root.slot !== origin.slot) return undefined;
  const isPrefix = root.path.every((step, index) => step !== EACH && step === origin.path[index]);
  return isPrefix ? origin.path.slice(root.path.length) : undefined;
}

export function areSameExprs(a: readonly Expr[], b: readonly Expr[]): boolean {
  return a.length === b.length && a.every((expr, index) => isSameExpr(expr, b[index]));
}

export function areSameTerms(a: readonly SortTerm[], b: readonly SortTerm[]): boolean {
  const isSame = (x: SortTerm, y: SortTerm): boolean =>
    x.collation === y.collation &&
    x.descending === y.descending &&
    !x.nullsGreatest === !y.nullsGreatest &&
    isSameExpr(x.expr, y.expr);
  return a.length === b.length && a.every((term, index) => isSame(term, b[index]));
}

/** Whether the condition cannot hold while every expression that `isNull` picks out is NULL. */
export function rejectsNull(condition: Expr, isNull: (expr: Expr) => boolean): boolean {
  const becomesNull = (expr: Expr): boolean => {
    if (isNull(expr) || (expr.kind === 'constant' && expr.value === null)) return true;
    if (expr.kind === 'call') return expr.operator.isStrict === true && expr.args.some(becomesNull);
    return expr.kind === 'compare' && !expr.operator.startsWith('is') && expr.args.some(becomesNull);
  };
  if (condition.kind === 'and') return condition.args.some((term) => rejectsNull(term, isNull));
  if (condition.kind === 'or') return condition.args.every((term) => rejectsNull(term, isNull));
  if (condition.kind === 'in') return condition.args.some(becomesNull);
  if (condition.kind === 'compare' && condition.operator === 'is not') {
    const [left, right] = condition.args;
    return right.kind === 'constant' && right.value === null && becomesNull(left);
  }
  return becomesNull(condition);
}
