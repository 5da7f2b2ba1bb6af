import type { DatabaseName, Field, Index, Table, View } from '../catalog/objects.js';
import type { Expression, Query, Write } from '../sql/syntax.js';
import type { Value } from '../values/value.js';
import { bindExpression } from './bind/expression.js';
import { bindInsert } from './bind/insert.js';
import { bindQuery, rowsOf } from './bind/query.js';
import type { BoundColumn } from './bind/result-columns.js';
import { bindIndex, bindSchemaExpression } from './bind/schema-expression.js';
import type { UndeclaredField } from './bind/scope.js';
import { type Restriction, Scope, StatementBinding, type Surroundings } from './bind/scope.js';
import type { Shape } from './bind/shape.js';
import { bindView } from './bind/source.js';
import { asStoredValue } from './bind/stored-json.js';
import { bindDelete, bindUpdate } from './bind/update.js';
import { type Frame, frameScope, tableOfView } from './bind/write-target.js';
import type { PlanningContext } from './context.js';
import { Optimizer } from './optimize/optimizer.js';
import { Statistics } from './optimize/statistics.js';
import type { Plan } from './plan.js';
import { filter, ONE_ROW, type Rows } from './plan.js';
import { TableSource } from './table-source.js';
import type { RowExpressions, WritePlan } from './write-plan.js';

export interface QueryPlan {
  readonly rows: Rows;
  readonly columns: readonly BoundColumn[];
}

/** Plans one statement, and all that it sets off: constraints, triggers and the actions of foreign keys. */
export class Planner {
  readonly #binding: StatementBinding;
  readonly #optimizer: Optimizer;
  readonly #literals: readonly Value[] | undefined;

  /**
   * `parameters` are the values that the statement is about to run with. Without them, its plans suit any values. If they
   * `areLiterals` of a template, its estimates use them too.
   */
  constructor(
    readonly context: PlanningContext,
    parameters?: readonly Value[],
    areLiterals = false,
  ) {
    this.#literals = areLiterals ? parameters : undefined;
    this.#binding = new StatementBinding(context, parameters);
    this.#optimizer = new Optimizer(new Statistics(context));
  }

  /** The databases whose sequences the plans may advance. */
  get advances(): ReadonlySet<DatabaseName> {
    return this.#binding.advances;
  }

  /** The shapes that the plans take parameters to have, by their positions. */
  get parameterShapes(): ReadonlyMap<number, Shape> {
    return this.#binding.parameterShapes;
  }

  /** What else they take to be true of the parameters, such as the text of one that names a path. */
  get assumptions(): readonly ((parameters: readonly Value[]) => boolean)[] {
    return this.#binding.assumptions;
  }

  /** The fields that the statement reads and their tables do not declare. */
  get undeclaredFields(): UndeclaredField[] {
    return [...this.#binding.undeclared.values()];
  }

  /** The row counts that the plans were chosen for. */
  get rowCounts(): ReadonlyMap<Table, number> {
    return this.#optimizer.statistics.consulted;
  }

  /** About how many rows a step of a plan was expected to give, over all its runs. */
  estimateOf(plan: Plan): number | undefined {
    return this.#optimizer.estimates.get(plan);
  }

  /** Tests of whether the plans suit other values of a template. */
  get guards(): ((literals: readonly Value[]) => boolean)[] {
    return this.#optimizer.statistics.guards.map(({ holds }) => holds);
  }

  query(query: Query, frame?: Frame): QueryPlan {
    const bound = bindQuery(query, ...this.#place(frame));
    return { rows: this.#optimizer.optimize(rowsOf(bound)), columns: bound.columns };
  }

  write(write: Write, frame?: Frame): WritePlan {
    const bound = bindWrite(write, ...this.#place(frame));
    const source = this.#optimizer.optimize(bound.source);
    const perRow = (values: RowExpressions): RowExpressions => {
      this.#optimizer.changing = bound.table;
      const optimized = this.#optimizer.optimize(values, { repeats: Math.max(1, source.rows) });
      this.#optimizer.changing = undefined;
      return { ...optimized, sources: values.sources };
    };
    const returning = bound.returning && { ...bound.returning, values: perRow(bound.returning.values) };
    if (bound.kind === 'delete') return { ...bound, source, returning };
    if (bound.kind === 'update') return { ...bound, source, returning, values: bound.values && perRow(bound.values) };
    const upserts = bound.upserts.map((upsert) => ({ ...upsert, values: upsert.values && perRow(upsert.values) }));
    return { ...bound, source, returning, upserts };
  }

  /** The default of a column, or of a declared field. */
  defaultValue(table: Table, field: Field, expression: Expression): RowExpressions {
    const scope = new Scope({ statement: this.#binding, depth: 0, home: table.database });
    const value = asStoredValue(bindExpression(expression, scope), table, field);
    return { plan: ONE_ROW, outputs: [this.#optimizer.expr(value, 1)], sources: [] };
  }

  /** An expression that names no column, or only the OLD and NEW of a frame. */
  expression(expression: Expression, frame?: Frame): RowExpressions {
    const { expr } = bindExpression(expression, new Scope(...this.#place(frame)));
    return { plan: ONE_ROW, outputs: [this.#optimizer.expr(expr, 1)], sources: [] };
  }

  /** A CHECK or a generated column. `within` is the path to the nested fields that it stands among. */
  schemaExpression(
    table: Table,
    expression: Expression,
    restriction: Restriction,
    within?: readonly string[],
  ): RowExpressions {
    const source = new TableSource(table, table.name);
    return {
      plan: ONE_ROW,
      outputs: [bindSchemaExpression(expression, source, this.#binding, restriction, within)],
      sources: [source],
    };
  }

  /** A row's entry in an index, with the whole array for a `[*]` term. It gives no row if a partial index leaves this one out. */
  indexEntry(index: Index): RowExpressions {
    const source = new TableSource(index.table, index.table.name);
    const { terms, where } = bindIndex(index, source, this.#binding);
    return {
      plan: filter(ONE_ROW, where === undefined ? [] : [where]),
      outputs: [...terms, ...source.key()],
      sources: [source],
    };
  }

  /** A view's columns, in the form of a table that is stored nowhere. */
  describe(view: View): Table {
    const [surroundings] = this.#place(undefined);
    return tableOfView(view, bindView(view, view.name, surroundings).relation, this.context.catalog.main.schemaTable);
  }

  #place(frame: Frame | undefined): [Surroundings, Scope | undefined] {
    // In a frame, the parameters are the rows OLD and NEW.
    this.#optimizer.statistics.literals = frame === undefined ? this.#literals : undefined;
    const scope = frame && frameScope(frame, this.#binding);
    return [scope?.surroundings ?? { statement: this.#binding, depth: 0 }, scope];
  }
}

function bindWrite(write: Write, surroundings: Surroundings, parent: Scope | undefined): WritePlan {
  if (write.kind === 'insert') return bindInsert(write, surroundings, parent);
  return write.kind === 'update' ? bindUpdate(write, surroundings, parent) : bindDelete(write, surroundings, parent);
}
