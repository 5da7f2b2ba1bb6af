import type { Expression, Query, QueryCore, Values } from '../../sql/syntax.js';
import type { Collation } from '../../values/collation.js';
import { SheafError } from '../../values/error.js';
import { LIMITS } from '../../values/limits.js';
import type { Step } from '../../values/path.js';
import type { Expr } from '../expr.js';
import { variable } from '../expr.js';
import type { Plan, Rows } from '../plan.js';
import { withCommonTables } from './common-table.js';
import { bindCompoundOrder, combine } from './compound.js';
import { bindAll, bindExpression, exprsOf } from './expression.js';
import { limited, sorted } from './ordering.js';
import type { BoundColumn } from './result-columns.js';
import { Scope, type Surroundings, type Typed } from './scope.js';
import { bareName, bindSelect } from './select.js';

/** Each column is a variable that the plan defines. */
export interface BoundQuery {
  readonly plan: Plan;
  readonly columns: readonly BoundColumn[];
  /** For a compound, the columns of its last term, as they were written. */
  readonly lastResults?: readonly Typed[];
}

/** One term of a compound. */
export interface BoundCore extends BoundQuery {
  /** The columns as they were written, before they became variables. */
  readonly results: readonly Typed[];
  /** What a term of the compound's ORDER BY names, going by this core. */
  locate(term: Expression): ResultPlace | undefined;
}

/** A result column, or a path inside one, such as an undeclared field of `*`. */
export interface ResultPlace {
  readonly position: number;
  readonly path: readonly Step[];
  /** That of the path's declaration. */
  readonly collation?: Collation;
}

export function rowsOf({ plan, columns }: BoundQuery): Rows {
  return { plan, outputs: exprsOf(columns) };
}

/** The places where any of the queries has a column with a `stored` form. Those forms travel as further columns. */
export function storedPositions(queries: readonly BoundQuery[]): number[] {
  return [...queries[0].columns.keys()].filter((position) => queries.some(({ columns }) => columns[position].stored));
}

export function storedIn({ columns }: BoundQuery): (position: number) => Expr {
  return (position) => columns[position].stored ?? columns[position].expr;
}

/** Its rows, with the stored forms of the columns at these places after its own. */
export function rowsWithStored(query: BoundQuery, positions: readonly number[]): Rows {
  return { plan: query.plan, outputs: [...exprsOf(query.columns), ...positions.map(storedIn(query))] };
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
    bound = {
      plan: sorted(plan, bindCompoundOrder(query.orderBy, cores, columns)),
      // Any term can say how the compound sorts, but only the first says how its columns compare.
      columns: columns.map((column, position) => ({ ...column, collation: cores[0].results[position].collation })),
      lastResults: cores.length > 1 ? cores[cores.length - 1].results : undefined,
    };
  }
  const { plan, columns, lastResults } = bound;
  return { plan: limited(plan, query.limit, surroundings, parent), columns, lastResults };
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
      storedName: expr.name,
      innerName: expr.name,
      collation,
      affinity: rows.length === 1 ? affinity : undefined,
    };
  });
  const locate = (term: Expression): ResultPlace | undefined => {
    const position = columns.findIndex(({ name }) => name === bareName(term, scope));
    return position < 0 ? undefined : { position, path: [] };
  };
  return { plan: { kind: 'values', columns: variables, rows }, columns, results: columns, locate };
}
