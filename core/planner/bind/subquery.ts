import type { Query } from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import type { Expr } from '../expr.js';
import type { Plan } from '../plan.js';
import { type BoundQuery, bindQuery } from './query.js';
import type { Scope, Typed } from './scope.js';

/** A query inside an expression, which sees the names around it. There a compound compares as its last term does. */
export function bindSubquery(query: Query, scope: Scope): BoundQuery {
  const { restriction } = scope.surroundings;
  if (restriction !== undefined) throw new SheafError(`subqueries prohibited in ${restriction}`);
  const { plan, columns, lastResults } = bindQuery(query, { ...scope.surroundings, isNegated: scope.isNegated }, scope);
  if (lastResults === undefined) return { plan, columns };
  const compared = columns.map((column, position) => {
    const { affinity, collation, isCollationExplicit } = lastResults[position];
    return { ...column, affinity, collation, isCollationExplicit, isMixed: true };
  });
  return { plan, columns: compared };
}

export function bindExists(query: Query, scope: Scope): Typed {
  const { plan } = bindSubquery(query, scope);
  const isDistinct = query.compounds.length === 0 && query.first.kind === 'select' && query.first.distinct;
  const rows = unordered(plan, query.limit !== undefined, isDistinct);
  return { expr: { kind: 'subquery', mode: 'exists', rows: { plan: rows, outputs: [] } } };
}

/** EXISTS ignores ORDER BY and DISTINCT. As in SQLite it does so under an OFFSET too, which then counts repeats. */
function unordered(plan: Plan, hasLimit: boolean, isDistinct: boolean): Plan {
  if (plan.kind === 'limit' && hasLimit) return { ...plan, input: unordered(plan.input, false, isDistinct) };
  if (plan.kind === 'sort') return unordered(plan.input, false, isDistinct);
  return plan.kind === 'distinct' && isDistinct ? plan.input : plan;
}

export function bindScalarSubquery(query: Query, scope: Scope): Typed {
  return scalarOf(bindSubquery(query, scope));
}

export function scalarOf({ plan, columns }: BoundQuery): Typed {
  if (columns.length !== 1) throw new SheafError(`sub-select returns ${columns.length} columns - expected 1`);
  const [{ expr, json, stored, affinity, isMixed, declared, isTextInSqlite }] = columns;
  const first = (output: Expr): Expr => ({ kind: 'subquery', mode: 'scalar', rows: { plan, outputs: [output] } });
  return {
    expr: first(expr),
    json: json && first(json),
    stored: stored && first(stored),
    affinity,
    isMixed,
    declared,
    isTextInSqlite,
  };
}
