import type { CompoundOperator, Expression, OrderTerm, Query, QueryCore, Values } from '../../sql/syntax.js';
import type { Affinity } from '../../values/affinity.js';
import { BINARY } from '../../values/collation.js';
import { SheafError } from '../../values/error.js';
import { LIMITS } from '../../values/limits.js';
import { isNumeric } from '../../values/value.js';
import { variable } from '../expr.js';
import type { Plan, Rows, SortTerm } from '../plan.js';
import { withCommonTables } from './common-table.js';
import { bindAll, bindExpression, exprsOf } from './expression.js';
import { collatedAs, limited, ordinal, positionNamedBy, sorted, sortTerm } from './ordering.js';
import type { BoundColumn } from './result-columns.js';
import { Scope, type Surroundings, type Typed } from './scope.js';
import { bindSelect } from './select.js';

/** Each column is a variable that the plan defines. */
export interface BoundQuery {
  readonly plan: Plan;
  readonly columns: readonly BoundColumn[];
}

/** One term of a compound. */
export interface BoundCore extends BoundQuery {
  /** The columns as they were written, before they became variables. */
  readonly results: readonly Typed[];
  positionOf(term: Expression): number | undefined;
}

export function rowsOf({ plan, columns }: BoundQuery): Rows {
  return { plan, outputs: exprsOf(columns) };
}

/** The surroundings of what is inside a query: one level deeper, and with its common tables. */
export function enter(query: Pick<Query, 'with'>, outer: Surroundings): Surroundings {
  if (outer.depth >= LIMITS.queryDepth) {
    throw new SheafError(`subqueries, views and common tables nest more than ${LIMITS.queryDepth} deep`);
  }
  const { statement } = outer;
  if (statement.queries.has(query) && ++statement.queryRepeats > LIMITS.queryRepeats) {
    throw new SheafError(`views and common tables are used more than ${LIMITS.queryRepeats} times`, 'SQLITE_TOOBIG');
  }
  statement.queries.add(query);
  return withCommonTables(query.with, { ...outer, depth: outer.depth + 1 });
}

export function bindQuery(query: Query, outer: Surroundings, parent?: Scope): BoundQuery {
  const surroundings = enter(query, outer);
  let bound: BoundQuery;
  if (query.compounds.length === 0 && query.first.kind === 'select') {
    bound = bindSelect(query.first, query.orderBy, surroundings, parent);
  } else {
    const cores = coresOf(query).map((core) => bindCore(core, surroundings, parent));
    const { plan, columns } = combine(cores, query);
    bound = { plan: sorted(plan, bindCompoundOrder(query.orderBy, cores, columns)), columns };
  }
  return { plan: limited(bound.plan, query.limit, surroundings, parent), columns: bound.columns };
}

export function coresOf({ first, compounds }: Query): QueryCore[] {
  return [first, ...compounds.map(({ core }) => core)];
}

export function bindCore(core: QueryCore, surroundings: Surroundings, parent?: Scope): BoundCore {
  return core.kind === 'select'
    ? bindSelect(core, [], surroundings, parent)
    : bindValues(core, new Scope(surroundings, parent));
}

function bindValues(values: Values, scope: Scope): BoundCore {
  const results = bindAll(values.rows[0], scope);
  const rows = values.rows.map((row, index) =>
    index === 0 ? exprsOf(results) : row.map((item) => bindExpression(item, scope).expr),
  );
  const variables = results.map((_, index) => variable(`column${index + 1}`));
  const columns = variables.map((expr, index) => {
    const { collation, affinity } = results[index];
    return {
      expr,
      name: expr.name,
      innerName: expr.name,
      collation,
      affinity: rows.length === 1 ? affinity : undefined,
    };
  });
  return { plan: { kind: 'values', columns: variables, rows }, columns, results: columns, positionOf: () => undefined };
}

/** Joins the cores from left to right, with the query's first operators. */
export function combine(cores: readonly BoundCore[], { compounds }: Query): BoundQuery {
  const [first] = cores;
  if (cores.length === 1) return first;
  cores.slice(1).forEach((core, index) => {
    checkWidth(first, core, compounds[index].operator);
  });
  const described = first.columns.map(({ name, innerName, isRest, declared }, position) => {
    const arms = cores.map(({ results }) => results[position]);
    const collation = arms.find((arm) => arm.collation !== undefined)?.collation;
    return { name, innerName, isRest, declared, collation, affinity: commonAffinity(arms) };
  });
  const collations = described.map(({ collation }) => collation ?? BINARY);

  let whole = rowsOf(first);
  for (let next = 1; next < cores.length; ) {
    const { operator } = compounds[next - 1];
    const inputs = [whole, rowsOf(cores[next++])];
    while (operator !== 'intersect' && next < cores.length && compounds[next - 1].operator === operator)
      inputs.push(rowsOf(cores[next++]));
    const columns = described.map(({ name }) => variable(name));
    whole = { plan: { kind: 'compound', operator, inputs, columns, collations }, outputs: columns };
  }
  return {
    plan: whole.plan,
    columns: described.map((column, position) => ({ ...column, expr: whole.outputs[position] })),
  };
}

export function checkWidth(left: BoundQuery, right: BoundQuery, operator: CompoundOperator): void {
  const subject = `SELECTs to the left and right of ${operator.toUpperCase()}`;
  if (left.columns.length !== right.columns.length)
    throw new SheafError(`${subject} do not have the same number of result columns`);
  if (left.columns.some(({ isRest }, position) => isRest && !right.columns[position].isRest))
    throw new SheafError(`${subject} do not both have an open table's fields in the same place: list the columns`);
}

/** The first affinity among the arms, unless another arm may hold values that it would convert. */
function commonAffinity(arms: readonly Typed[]): Affinity | undefined {
  const affinity = arms.find((arm) => arm.affinity !== undefined)?.affinity;
  const fits = ({ affinity: own, expr }: Typed): boolean => {
    if (own !== undefined)
      return own === affinity || ![own, affinity].some((each) => each === 'text' || each === 'blob');
    if (expr.kind !== 'constant')
      return affinity !== 'text' && expr.kind === 'call' && /^[-+*/%]$/.test(expr.operator.name);
    return expr.value === null || (affinity === 'text' ? typeof expr.value === 'string' : isNumeric(expr.value));
  };
  if (affinity === undefined || !arms.every(fits)) return affinity && 'blob';
  return arms.every((arm) => (arm.affinity ?? affinity) === affinity) ? affinity : 'numeric';
}

export function bindCompoundOrder(
  orderBy: readonly OrderTerm[],
  cores: readonly BoundCore[],
  columns: readonly Typed[],
): (SortTerm & { readonly position: number })[] {
  return orderBy.map((term, index) => {
    let position = positionNamedBy(term.expression, 'ORDER BY', index, columns.length);
    for (const core of cores) position ??= core.positionOf(term.expression);
    if (position === undefined)
      throw new SheafError(`${ordinal(index + 1)} ORDER BY term does not match any column in the result set`);
    return { ...sortTerm(collatedAs(term.expression, columns[position]), term), position };
  });
}
