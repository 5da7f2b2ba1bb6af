import { nameKey } from '../../catalog/names.js';
import { withoutCollation } from '../../sql/expression-forms.js';
import type { Expression, OrderTerm, Select } from '../../sql/syntax.js';
import { walk } from '../../sql/walk.js';
import { SheafError } from '../../values/error.js';
import { defines, isSameExpr, isVolatile, pathWithin, variablesOf } from '../analysis.js';
import { type Expr, termsOf, type Variable, variable } from '../expr.js';
import { filter, ONE_ROW, project, type SortTerm } from '../plan.js';
import { nearest } from './compound.js';
import { bindAll, bindExpression, bindOperand } from './expression.js';
import { bindFrom } from './from.js';
import { resolveBracket } from './name.js';
import { collatedAs, positionNamedBy, sorted, sortTerm } from './ordering.js';
import type { BoundCore, ResultPlace } from './query.js';
import { type BoundColumn, bindResultColumns, boundColumn } from './result-columns.js';
import { Scope, type Surroundings } from './scope.js';
import { asNestedValue } from './stored-json.js';
import { resolveWindow } from './window.js';

type Definition = { readonly variable: Variable; readonly expr: Expr };

/** One SELECT. `orderBy` is the query's, when this is its only term. */
export function bindSelect(
  select: Select,
  orderBy: readonly OrderTerm[],
  surroundings: Surroundings,
  parent?: Scope,
): BoundCore {
  const scope = new Scope(surroundings, parent);
  const buildFrom =
    select.from === undefined ? (where: readonly Expr[]) => filter(ONE_ROW, where) : bindFrom(select.from, scope);
  for (const { name, spec } of select.windows)
    scope.namedWindows.set(nameKey(name.text), resolveWindow(spec, scope.namedWindows));

  const results = scope.in({ allowsAggregates: true, allowsWindows: true }, () =>
    bindResultColumns(select.columns, scope),
  );
  for (const column of select.columns.toReversed()) {
    if (column.kind === 'expression' && column.alias) scope.aliases.set(nameKey(column.alias.text), column.expression);
  }
  const isGrouped = select.groupBy.length > 0 || scope.aggregates.length > 0;
  if (select.having !== undefined && !isGrouped) throw new SheafError('HAVING clause on a non-aggregate query');

  let plan = scope.in({ aliases: 'yield' }, () => buildFrom(bindCondition(select.where, scope)));
  const early: Definition[] = [];
  const groups = scope.in({ aliases: 'win' }, () =>
    select.groupBy.map((term, index) => bindGroup(term, index, results, early, scope)),
  );
  const having = scope.in({ allowsAggregates: true, aliases: 'win' }, () => bindCondition(select.having, scope));
  // Without FROM there is one row to sort, and SQLite lets any term pass.
  const isOneRow = select.from === undefined;
  const order = scope.in({ allowsAggregates: isGrouped || isOneRow, allowsWindows: true, aliases: 'win' }, () =>
    orderBy.map((term, index) => {
      const position =
        positionNamedBy(term.expression, 'ORDER BY', index, results.length) ??
        aliasPosition(term.expression, results, scope);
      return position ?? bindExpression(term.expression, scope);
    }),
  );

  if (surroundings.observer !== undefined) {
    // It must hear of the names in windows that nothing uses.
    for (const { spec } of select.windows) {
      const terms = [...spec.partitionBy, ...spec.orderBy.map(({ expression }) => expression)];
      scope.in({ allowsAggregates: true, aliases: 'win' }, () => bindAll(terms, scope));
    }
  }

  if (isGrouped) {
    // SQLite groups by sorting, in the directions of ORDER BY if that has as many terms. It shows in the order of ties.
    const directed = groups.map((group, index) => ({
      ...group,
      descending: orderBy.length === groups.length && orderBy[index].descending,
    }));
    plan = filter(
      { kind: 'aggregate', input: project(plan, early), groups: directed, calls: scope.aggregates },
      having,
    );
  }
  for (const window of scope.windows.toReversed()) plan = { kind: 'window', input: plan, ...window };

  const definitions: Definition[] = [];
  const columns = results.map((result): BoundColumn => {
    if (result.expr.kind === 'variable' && defines(plan, result.expr)) return result;
    definitions.push({ variable: variable(result.name), expr: result.expr });
    return boundColumn(result, result, definitions[definitions.length - 1].variable);
  });
  for (const [position, column] of columns.entries()) {
    if (surroundings.write === undefined || column.json === undefined) continue;
    const stored = variable(column.name);
    definitions.push({ variable: stored, expr: asNestedValue(column) });
    columns[position] = { ...column, stored };
  }
  plan = project(plan, definitions);
  if (select.distinct) plan = { kind: 'distinct', input: plan, keys: columns.map((column) => sortTerm(column)) };

  const terms = order.map((target, index) => {
    if (typeof target === 'number')
      return sortTerm(collatedAs(orderBy[index].expression, columns[target]), orderBy[index]);
    const same = results.findIndex((result) => isSameExpr(result.expr, target.expr));
    return sortTerm(same < 0 ? target : { ...target, expr: columns[same].expr }, orderBy[index]);
  });
  return {
    plan: isOneRow ? plan : sorted(plan, terms),
    columns,
    results,
    locate: (term) => locate(term, results, scope),
  };
}

export function bindCondition(condition: Expression | undefined, scope: Scope): Expr[] {
  return termsOf('and', condition && bindOperand(condition, scope));
}

/** The `nameKey` of a term that is one name, give or take a COLLATE. */
export function bareName(term: Expression, scope: Scope): string | undefined {
  const bare = resolveBracket(withoutCollation(term), scope);
  return bare.kind === 'reference' && bare.names.length === 1 ? nameKey(bare.names[0].text) : undefined;
}

function aliasPosition(term: Expression, results: readonly BoundColumn[], scope: Scope): number | undefined {
  const key = bareName(term, scope);
  const position = key === undefined ? -1 : results.findIndex(({ aliasKey }) => aliasKey === key);
  return position < 0 ? undefined : position;
}

/** A result that varies must be computed once, before grouping, or the group would show another value than it has. */
function bindGroup(
  term: Expression,
  index: number,
  results: BoundColumn[],
  early: Definition[],
  scope: Scope,
): SortTerm {
  const isColumn = scope.columns.some(({ key }) => key === bareName(term, scope));
  const position =
    positionNamedBy(term, 'GROUP BY', index, results.length) ??
    (isColumn ? undefined : aliasPosition(term, results, scope));
  if (position === undefined) return sortTerm(bindExpression(term, scope));

  const used = variablesOf([results[position].expr]);
  if ([...scope.aggregates, ...scope.windows.flatMap(({ calls }) => calls)].some((call) => used.has(call.variable))) {
    throw new SheafError('aggregate functions are not allowed in the GROUP BY clause');
  }
  if (isVolatile(results[position].expr)) {
    early.push({ variable: variable(results[position].name), expr: results[position].expr });
    results[position] = { ...results[position], expr: early[early.length - 1].variable, json: undefined };
  }
  return sortTerm(collatedAs(term, results[position]));
}

function locate(term: Expression, results: readonly BoundColumn[], scope: Scope): ResultPlace | undefined {
  const named = aliasPosition(term, results, scope);
  if (named !== undefined) return { position: named, path: [] };
  const known = scope.aggregates.length;
  try {
    const { expr, collation } = scope.in({ allowsAggregates: true, aliases: 'win' }, () =>
      bindExpression(withoutCollation(term), scope),
    );
    const places = results.flatMap((result, position) => {
      const path = pathWithin(result.expr, expr);
      return path === undefined ? [] : [{ position, path, collation }];
    });
    if (places.length > 0) return nearest(places);
  } catch (error) {
    // It may yet make sense to another of the SELECTs.
    if (!(error instanceof SheafError)) throw error;
  } finally {
    scope.aggregates.length = known;
  }
  const { observer } = scope.surroundings;
  const retract = (part: Expression): void => {
    for (const name of part.kind === 'reference' ? part.names : []) observer?.(name, undefined);
  };
  walk(term, { expression: retract });
  return undefined;
}
