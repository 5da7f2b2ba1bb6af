import { BINARY } from '../../values/collation.js';
import { defines, freeVariables, hasSubquery, isVolatile, rejectsNull, usesRowsOf, variablesOf } from '../analysis.js';
import { argsOf, type Expr, type Variable } from '../expr.js';
import { filter, type Join, type Plan, type Project, project, type SortTerm } from '../plan.js';
import { mapPlan, substitute, unchanged } from '../traversal.js';

/** Views that each use a column twice would otherwise double a condition at every level. */
const MAX_INLINED_NODES = 400;

function sizeOf(expr: Expr): number {
  return argsOf(expr).reduce((sum, arg) => sum + sizeOf(arg), 1);
}

/** The expression with the definitions written out, unless that would repeat a subquery or something that varies. */
export function inline(expr: Expr, definitions: Project['definitions']): Expr | undefined {
  const used = variablesOf([expr]);
  const needed = definitions.filter(({ variable }) => used.has(variable));
  if (needed.length === 0) return expr;
  if (needed.some((definition) => hasSubquery(definition.expr) || isVolatile(definition.expr))) return undefined;
  const inlined = substitute(expr, new Map(needed.map((definition) => [definition.variable, definition.expr])));
  return sizeOf(inlined) <= Math.max(MAX_INLINED_NODES, sizeOf(expr)) ? inlined : undefined;
}

/** Lifts a subquery's computed columns above the joins around it, so that its tables are ordered with the others. */
export function pullUpProjections(original: Plan): Plan {
  const plan = mapPlan(original, pullUpProjections, unchanged);
  return plan.kind === 'join' ? lift(plan) : plan;
}

function lift(join: Join): Plan {
  const isInner = join.type === 'inner' || join.type === 'cross';
  for (const side of isInner ? (['left', 'right'] as const) : join.type === 'left' ? (['left'] as const) : []) {
    const below = join[side];
    if (below.kind !== 'project') continue;
    const lateral = freeVariables(side === 'left' ? join.right : join.left);
    if (below.definitions.some(({ variable, expr }) => lateral.has(variable) || isVolatile(expr) || hasSubquery(expr)))
      continue;
    const on = join.on.map((condition) => inline(condition, below.definitions));
    if (on.every((each) => each !== undefined))
      return project(lift({ ...join, [side]: below.input, on }), below.definitions);
  }
  return join;
}

/** Moves each condition as near to the tables as it can go, and makes an outer join inner where a condition does. */
export function pushDownFilters(plan: Plan): Plan {
  return push(plan, []);
}

function push(plan: Plan, conditions: readonly Expr[]): Plan {
  switch (plan.kind) {
    case 'filter':
      return push(plan.input, [...plan.conditions, ...conditions]);
    case 'join':
      return pushIntoJoin(plan, conditions);
    case 'project':
      return pushThrough(plan, conditions, (condition) => inline(condition, plan.definitions));
    case 'sort':
      return pushThrough(plan, conditions, unchanged);
    case 'distinct':
      return pushThrough(plan, conditions, (condition) => ifOnKeys(condition, plan, plan.keys));
    case 'aggregate':
      return pushThrough(plan, conditions, (condition) => ifOnKeys(condition, plan, plan.groups));
    case 'window':
      return pushThrough(plan, conditions, (condition) => ifOnKeys(condition, plan, plan.partitionBy));
    case 'compound': {
      const [movable, fixed] = partition(
        conditions,
        (each) => plan.operator === 'union all' && !isVolatile(each) && !hasSubquery(each),
      );
      const inputs = plan.inputs.map(({ plan: input, outputs }) => {
        const replacements = new Map<Variable, Expr>(plan.columns.map((column, index) => [column, outputs[index]]));
        return {
          plan: push(
            input,
            movable.map((condition) => substitute(condition, replacements)),
          ),
          outputs,
        };
      });
      return filter({ ...plan, inputs }, fixed);
    }
    default:
      return filter(mapPlan(plan, pushDownFilters, unchanged), conditions);
  }
}

function pushThrough(
  plan: Plan & { readonly input: Plan },
  conditions: readonly Expr[],
  lower: (condition: Expr) => Expr | undefined,
): Plan {
  const below: Expr[] = [];
  const above = conditions.filter((condition) => {
    const lowered = isVolatile(condition) ? undefined : lower(condition);
    if (lowered !== undefined) below.push(lowered);
    return lowered === undefined;
  });
  return filter(
    mapPlan(plan, (input) => push(input, below), unchanged),
    above,
  );
}

/** A condition on the keys alone keeps or drops whole groups, provided that their members cannot differ in case. */
function ifOnKeys(condition: Expr, plan: Plan, keys: readonly SortTerm[]): Expr | undefined {
  const isKey = (variable: Variable): boolean => keys.some((key) => key.expr === variable && key.collation === BINARY);
  const own = [...variablesOf([condition])].filter((variable) => defines(plan, variable));
  return keys.length > 0 && own.every(isKey) ? condition : undefined;
}

function pushIntoJoin(join: Join, conditions: readonly Expr[]): Plan {
  const { left, right } = join;
  const needs = (side: Plan): boolean =>
    conditions.some((condition) => rejectsNull(condition, (expr) => expr.kind === 'variable' && defines(side, expr)));
  const keepsLeft = (join.type === 'left' || join.type === 'full') && !needs(right);
  const keepsRight = (join.type === 'right' || join.type === 'full') && !needs(left);
  const isOnly = (other: Plan) => (condition: Expr) => !usesRowsOf(other, condition) && !isVolatile(condition);

  if (!keepsLeft && !keepsRight) {
    const [toLeft, others] = partition([...join.on, ...conditions], isOnly(right));
    const [toRight, on] = partition(others, isOnly(left));
    // A condition on both sides can still show that an outer join within one of them is inner.
    const type = join.type === 'cross' ? 'cross' : 'inner';
    return {
      kind: 'join',
      type,
      left: push(tightened(left, on), toLeft),
      right: push(tightened(right, on), toRight),
      on,
    };
  }
  // WHERE may filter a side whose rows are all kept, and ON a side whose rows are not.
  const [whereLeft, restOfWhere] = partition(conditions, keepsRight ? () => false : isOnly(right));
  const [whereRight, where] = partition(restOfWhere, keepsLeft ? () => false : isOnly(left));
  const [onLeft, restOfOn] = partition(join.on, keepsLeft ? () => false : isOnly(right));
  const [onRight, on] = partition(restOfOn, keepsRight ? () => false : isOnly(left));
  const type = keepsLeft && keepsRight ? 'full' : keepsLeft ? 'left' : 'right';
  return filter(
    {
      kind: 'join',
      type,
      left: push(left, [...whereLeft, ...onLeft]),
      right: push(right, [...whereRight, ...onRight]),
      on,
    },
    where,
  );
}

function tightened(plan: Plan, conditions: readonly Expr[]): Plan {
  if (plan.kind !== 'join' || plan.type === 'right' || plan.type === 'full' || conditions.length === 0) return plan;
  const isNeeded = (): boolean =>
    conditions.some((condition) =>
      rejectsNull(condition, (expr) => expr.kind === 'variable' && defines(plan.right, expr)),
    );
  const left = tightened(plan.left, conditions);
  const type = plan.type === 'left' && isNeeded() ? 'inner' : plan.type;
  return left === plan.left && type === plan.type ? plan : { ...plan, type, left };
}

export function partition<T>(items: readonly T[], test: (item: T) => boolean): [T[], T[]] {
  const [passed, failed]: T[][] = [[], []];
  for (const item of items) (test(item) ? passed : failed).push(item);
  return [passed, failed];
}
