import { isSameName, nameKey } from '../../catalog/names.js';
import type { CommonTable, From, QueryCore } from '../../sql/syntax.js';
import { BINARY } from '../../values/collation.js';
import { SheafError } from '../../values/error.js';
import { correlations } from '../analysis.js';
import { type Variable, variable } from '../expr.js';
import type { Plan, SharedTable } from '../plan.js';
import { commonAffinity } from './common-affinity.js';
import { bindCompoundOrder, checkWidth, combine } from './compound.js';
import { limited } from './ordering.js';
import {
  type BoundQuery,
  bindCore,
  bindQuery,
  coresOf,
  enter,
  rowsOf,
  rowsWithStored,
  storedPositions,
} from './query.js';
import { queryRelation } from './relation.js';
import { type CommonTableBinding, type CommonTables, Scope, type Source, type Surroundings } from './scope.js';

export function findCommonTable(name: string, scope: Scope): CommonTableBinding | undefined {
  const key = nameKey(name);
  for (let tables = scope.surroundings.commonTables; tables !== undefined; tables = tables.outer) {
    const found = tables.byName.get(key);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** The tables of one WITH can all name one another. Each is bound only if it is used. */
export function withCommonTables(
  definitions: readonly CommonTable[] | undefined,
  surroundings: Surroundings,
): Surroundings {
  if (definitions === undefined) return surroundings;
  const byName = new Map<string, CommonTableBinding>();
  const commonTables = { byName, outer: surroundings.commonTables };
  for (const definition of definitions)
    byName.set(nameKey(definition.name.text), new Binding(definition, commonTables));
  const inner = { ...surroundings, commonTables };
  if (inner.observer !== undefined) for (const { name } of definitions) observeUnused(name.text, inner);
  return inner;
}

/** An observer must hear of the names in a table that nothing reads. Its faults show if something does. */
function observeUnused(name: string, surroundings: Surroundings): void {
  try {
    const scope = new Scope(surroundings);
    findCommonTable(name, scope)?.bind(name, scope);
  } catch (error) {
    if (!(error instanceof SheafError)) throw error;
  }
}

/** The same columns, as new variables that `define` makes a plan for. */
function renewed(query: BoundQuery, define: (variables: Variable[]) => Plan): BoundQuery {
  const columns = query.columns.map((column) => ({
    ...column,
    expr: variable(column.name),
    json: undefined,
    stored: column.stored && variable(column.name),
  }));
  return {
    plan: define([...columns.map(({ expr }) => expr), ...columns.flatMap(({ stored }) => stored ?? [])]),
    columns,
  };
}

class Binding implements CommonTableBinding {
  readonly #tables: CommonTables;
  #shared: { readonly table: SharedTable; readonly query: BoundQuery } | undefined;
  #isBinding = false;
  /** While a recursive step is bound: the row that it works on, and how deep the step's own FROM clause lies. */
  #current: { readonly row: BoundQuery; readonly depth: number; isUsed: boolean } | undefined;

  constructor(
    readonly definition: CommonTable,
    tables: CommonTables,
  ) {
    this.#tables = tables;
  }

  bind(alias: string, scope: Scope): Source {
    const { name, columns } = this.definition;
    const query = this.#isBinding ? this.#readCurrentRow(scope) : this.#read(scope);
    if (columns !== undefined && columns.length !== query.columns.length) {
      throw new SheafError(`table ${name.text} has ${query.columns.length} values for ${columns.length} columns`);
    }
    return queryRelation(
      query,
      alias,
      columns?.map(({ text }) => text),
    );
  }

  /** All readers share one plan, unless it depends on the rows around it or the user said not to. */
  #read(scope: Scope): BoundQuery {
    const { name, materialized } = this.definition;
    if (this.#shared === undefined) {
      this.#isBinding = true;
      let query: BoundQuery;
      try {
        query = this.#bindBody({ ...scope.surroundings, commonTables: this.#tables }, scope.parent);
      } finally {
        this.#isBinding = false;
        this.#current = undefined;
      }
      const rows = rowsWithStored(query, storedPositions([query]));
      if (materialized === false || correlations(rows).length > 0) return query;
      this.#shared = { query, table: { name: name.text, rows, isMaterialized: materialized === true, readers: 0 } };
    }
    const { query, table } = this.#shared;
    table.readers++;
    return renewed(query, (columns) => ({ kind: 'shared', table, columns }));
  }

  #readCurrentRow(scope: Scope): BoundQuery {
    const current = this.#current;
    const name = this.definition.name.text;
    if (current === undefined) throw new SheafError(`circular reference: ${name}`);
    if (scope.surroundings.depth !== current.depth) throw new SheafError(`recursive reference in a subquery: ${name}`);
    if (current.isUsed) throw new SheafError(`multiple references to recursive table: ${name}`);
    current.isUsed = true;
    return renewed(current.row, (columns) => ({ kind: 'values', columns, rows: [rowsOf(current.row).outputs] }));
  }

  #bindBody(outer: Surroundings, parent: Scope | undefined): BoundQuery {
    const { query, name } = this.definition;
    const cores = coresOf(query);
    const operator = query.compounds.at(-1)?.operator;
    let seedCount = cores.length;
    while (
      seedCount > 1 &&
      query.compounds[seedCount - 2].operator === operator &&
      namesTable(cores[seedCount - 1], name.text)
    )
      seedCount--;
    if (seedCount === cores.length || (operator !== 'union' && operator !== 'union all'))
      return bindQuery(query, outer, parent);

    const surroundings = enter(query, outer);
    const seeds = cores.slice(0, seedCount).map((core) => bindCore(core, surroundings, parent));
    const seed = combine(seeds, query);
    const columns = seed.columns.map(({ name }) => variable(name));
    const row = {
      plan: seed.plan,
      columns: seed.columns.map((column, index) => ({ ...column, expr: columns[index], stored: undefined })),
    };
    const steps = cores.slice(seedCount).map((core) => {
      this.#current = { row, depth: surroundings.depth, isUsed: false };
      const step = bindCore(core, surroundings, parent);
      checkWidth(seed, step, operator);
      checkStep(step.plan);
      return step;
    });
    const collations = columns.map(
      (_, position) => [seed, ...steps].map((arm) => arm.columns[position].collation).find(Boolean) ?? BINARY,
    );
    const plan: Plan = {
      kind: 'recursive',
      seed: rowsOf(seed),
      steps: steps.map(rowsOf),
      columns,
      distinctBy: operator === 'union' ? collations : undefined,
      orderBy: bindCompoundOrder(query.orderBy, [...seeds, ...steps], row.columns),
    };
    const described = row.columns.map((column, position) => ({
      ...column,
      ...commonAffinity([...seeds, ...steps].map(({ results }) => results[position])),
    }));
    return { plan: limited(plan, query.limit, surroundings, parent), columns: described };
  }
}

function namesTable(core: QueryCore, name: string): boolean {
  const isIn = (from: From): boolean => {
    if (from.kind === 'join') return isIn(from.left) || isIn(from.right);
    return from.kind === 'group'
      ? isIn(from.from)
      : from.kind === 'table' && !from.schema && isSameName(from.name.text, name);
  };
  return core.kind === 'select' && core.from !== undefined && isIn(core.from);
}

/** A step sees one row at a time, so it cannot aggregate over them. */
function checkStep(plan: Plan): void {
  const below = plan.kind === 'distinct' ? plan.input : plan;
  const projected = below.kind === 'project' ? below.input : below;
  const { kind } = projected.kind === 'filter' ? projected.input : projected;
  if (kind === 'aggregate') throw new SheafError('recursive aggregate queries not supported');
  if (kind === 'window') throw new SheafError('cannot use window functions in recursive queries');
}
