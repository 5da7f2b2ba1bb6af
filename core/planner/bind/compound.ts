import type { CompoundOperator, Expression, OrderTerm, Query } from '../../sql/syntax.js';
import { BINARY } from '../../values/collation.js';
import { SheafError } from '../../values/error.js';
import { variable } from '../expr.js';
import { readPathOf } from '../operators.js';
import type { SortTerm } from '../plan.js';
import { commonAffinity } from './common-affinity.js';
import { collatedAs, describeTerm, positionNamedBy, sortTerm } from './ordering.js';
import { type BoundCore, type BoundQuery, type ResultPlace, rowsWithStored, storedPositions } from './query.js';
import type { Typed } from './scope.js';

/** Joins the cores from left to right, with the query's first operators. */
export function combine(cores: readonly BoundCore[], { compounds }: Query): BoundQuery {
  const [first] = cores;
  if (cores.length === 1) return first;
  cores.slice(1).forEach((core, index) => {
    checkWidth(first, core, compounds[index].operator);
  });
  const described = first.columns.map(({ name, storedName, innerName, isRest, declared }, position) => {
    const arms = cores.map(({ results }) => results[position]);
    const collation = arms.find((arm) => arm.collation !== undefined)?.collation;
    const isTextInSqlite = arms.some((arm) => arm.isTextInSqlite);
    return { name, storedName, innerName, isRest, declared, collation, isTextInSqlite, ...commonAffinity(arms) };
  });
  // Any other operator would compare the further columns too.
  const stored = compounds.every(({ operator }) => operator === 'union all') ? storedPositions(cores) : [];
  const carried = [...described, ...stored.map((position) => described[position])];
  const collations = carried.map(({ collation }) => collation ?? BINARY);

  let whole = rowsWithStored(first, stored);
  for (let next = 1; next < cores.length; ) {
    const { operator } = compounds[next - 1];
    const inputs = [whole, rowsWithStored(cores[next++], stored)];
    while (operator !== 'intersect' && next < cores.length && compounds[next - 1].operator === operator)
      inputs.push(rowsWithStored(cores[next++], stored));
    const columns = carried.map(({ name }) => variable(name));
    whole = { plan: { kind: 'compound', operator, inputs, columns, collations }, outputs: columns };
  }
  return {
    plan: whole.plan,
    columns: described.map((column, position) => ({
      ...column,
      expr: whole.outputs[position],
      stored: stored.includes(position) ? whole.outputs[described.length + stored.indexOf(position)] : undefined,
    })),
  };
}

export function checkWidth(left: BoundQuery, right: BoundQuery, operator: CompoundOperator): void {
  const subject = `SELECTs to the left and right of ${operator.toUpperCase()}`;
  if (left.columns.length !== right.columns.length)
    throw new SheafError(`${subject} do not have the same number of result columns`);
  if (left.columns.some(({ isRest }, position) => isRest && !right.columns[position].isRest))
    throw new SheafError(`${subject} do not both have an open table's fields in the same place: list the columns`);
}

/** The place with the shortest path, so that a column wins over a field. On a tie, the first. */
export function nearest(places: readonly ResultPlace[]): ResultPlace {
  return places.reduce((best, place) => (place.path.length < best.path.length ? place : best));
}

function placeOf(term: Expression, index: number, cores: readonly BoundCore[]): ResultPlace {
  const position = positionNamedBy(term, 'ORDER BY', index, cores[0].columns.length);
  if (position !== undefined) return { position, path: [] };
  const places: ResultPlace[] = [];
  for (const core of cores) {
    const place = core.locate(term);
    if (place?.path.length === 0) return place;
    if (place !== undefined) places.push(place);
  }
  if (places.length > 0) return nearest(places);
  throw new SheafError(`${describeTerm('ORDER BY', index)} does not match any column in the result set`);
}

export function bindCompoundOrder(
  orderBy: readonly OrderTerm[],
  cores: readonly BoundCore[],
  columns: readonly Typed[],
): (SortTerm & ResultPlace)[] {
  return orderBy.map((term, index) => {
    const { position, path, collation } = placeOf(term.expression, index, cores);
    const column = columns[position];
    const value = path.length === 0 ? column : { expr: readPathOf(column.expr, path), collation };
    return { ...sortTerm(collatedAs(term.expression, value), term), position, path };
  });
}
