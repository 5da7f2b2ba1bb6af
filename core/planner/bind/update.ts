import { isRowidName, nameKey, REST_NAME, suggestion } from '../../catalog/names.js';
import type { Field, Table } from '../../catalog/objects.js';
import { findField } from '../../catalog/place.js';
import { fieldNamedBy } from '../../sql/expression-forms.js';
import type * as Syntax from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import { constant, type Expr } from '../expr.js';
import { filter, ONE_ROW, type Plan, type Project, project } from '../plan.js';
import type { Assignment, DeletePlan, UpdatePlan } from '../write-plan.js';
import { bindRow } from './comparison.js';
import { bindExpression, bindValue, exprsOf } from './expression.js';
import { bindFrom } from './from.js';
import { collatedAs, limited, positionNamedBy, sorted, sortTerm } from './ordering.js';
import { enter } from './query.js';
import { checkNamesakes, isRepeated } from './result-columns.js';
import { type Relation, Scope, type Surroundings } from './scope.js';
import { bindCondition } from './select.js';
import { bindReturning, bindWriteTarget } from './write-target.js';

export function bindDelete(syntax: Syntax.Delete, outer: Surroundings, parent?: Scope): DeletePlan {
  const surroundings = enter(syntax, outer);
  const { table, view, relation, plan, identity } = bindWriteTarget(syntax, surroundings);
  const scope = new Scope(surroundings, parent).add(relation);
  return {
    kind: 'delete',
    table,
    view,
    source: { plan: chooseRows(plan, syntax, scope, identity), outputs: identity() },
    deletesAll: syntax.where === undefined && syntax.limit === undefined,
    returning: bindReturning(syntax.returning, table, surroundings),
  };
}

export function bindUpdate(syntax: Syntax.Update, outer: Surroundings, parent?: Scope): UpdatePlan {
  const surroundings = enter(syntax, outer);
  const { table, view, relation, plan, identity, source } = bindWriteTarget(syntax, surroundings);
  const scope = new Scope(surroundings, parent).add(relation);
  const joined: Plan =
    syntax.from === undefined
      ? plan
      : { kind: 'join', type: 'inner', left: plan, right: bindJoined(syntax.from, scope), on: [] };
  const rows = chooseRows(joined, syntax, scope, identity);
  const { assignments, values, prelude } = bindAssignments(syntax.assignments, syntax.unset, table, scope);
  const clauses = {
    table,
    view,
    policy: syntax.policy,
    assignments,
    returning: bindReturning(syntax.returning, table, surroundings),
  };
  if (source === undefined || syntax.from !== undefined) {
    return {
      kind: 'update',
      ...clauses,
      source: { plan: project(rows, prelude), outputs: [...identity(), ...values] },
    };
  }
  return {
    kind: 'update',
    ...clauses,
    source: { plan: rows, outputs: identity() },
    values: { plan: project(ONE_ROW, prelude), outputs: values, sources: [source] },
  };
}

/** The FROM clause of an UPDATE. SQLite reads it as `SELECT *`, so it must be clear in columns that nothing uses too. */
function bindJoined(from: Syntax.From, scope: Scope): Plan {
  const [target] = scope.relations;
  const build = bindFrom(from, scope);
  const relations = scope.relations.slice(1);
  const columns = scope.columns.slice(target.columns.length);
  const isTarget = ({ key, columns: [{ declaration }] }: Relation): boolean =>
    key === target.key && declaration !== undefined && declaration === target.columns[0].declaration;
  if (from.kind === 'table' && isTarget(relations[0]))
    throw new SheafError(`target object/alias may not appear in FROM clause: ${(from.alias ?? from.name).text}`);
  checkNamesakes(relations, columns);
  const ambiguous = columns.find((column) => column.merged !== undefined && isRepeated(column, columns));
  if (ambiguous !== undefined) throw new SheafError(`ambiguous column name: ${ambiguous.name}`);
  return build([]);
}

/** A number in ORDER BY names a part of the row's key, since that is what the write selects. */
function chooseRows(
  input: Plan,
  { where, orderBy, limit }: Syntax.Update | Syntax.Delete,
  scope: Scope,
  identity: () => Expr[],
): Plan {
  const terms = orderBy.map((term, index) => {
    const position = positionNamedBy(term.expression, 'ORDER BY', index, identity().length);
    const value =
      position === undefined
        ? bindExpression(term.expression, scope)
        : collatedAs(term.expression, { expr: identity()[position] });
    return sortTerm(value, term);
  });
  return limited(sorted(filter(input, bindCondition(where, scope)), terms), limit, scope.surroundings, scope);
}

export function bindAssignments(
  written: readonly Syntax.Assignment[],
  unset: readonly Syntax.Target[],
  table: Table,
  scope: Scope,
): { assignments: Assignment[]; values: Expr[]; prelude: Project['definitions'] } {
  const assignments: Assignment[] = [];
  const values: Expr[] = [];
  const prelude: Project['definitions'][number][] = [];
  const assign = (target: Syntax.Target, value: Expr | undefined): void => {
    const { slot, field, path } = bindTarget(target, table, scope);
    assignments.push({ slot, field, pathLength: path.length, isRemoval: value === undefined });
    values.push(...path, ...(value === undefined ? [] : [value]));
  };
  for (const { targets, value } of written) {
    let items: Expr[];
    if (value.kind === 'subquery') {
      const row = bindRow(value, scope);
      prelude.push(...row.prelude.map(({ variable, value: expr }) => ({ variable, expr })));
      items = exprsOf(row.items);
    } else items = (value.kind === 'row' ? value.items : [value]).map((item) => bindValue(item, scope));
    if (items.length !== targets.length)
      throw new SheafError(`${targets.length} columns assigned ${items.length} values`);
    for (const [index, target] of targets.entries()) assign(target, items[index]);
  }
  for (const target of unset) assign(target, undefined);
  return { assignments, values, prelude };
}

function bindTarget(
  { name, steps }: Syntax.Target,
  table: Table,
  scope: Scope,
): { slot: number; field?: string; path: Expr[] } {
  const column = table.columns.byName.get(nameKey(name.text));
  if (column?.generated) throw new SheafError(`cannot UPDATE generated column "${column.name}"`);
  const isRowid = column === undefined && table.hasRowid && isRowidName(name.text);
  const slot = isRowid ? 0 : (column?.slot ?? table.restSlot);
  if (slot === undefined) {
    const known = table.columns.all.map((each) => each.name);
    throw new SheafError(`no such column: ${name.text}${suggestion(name.text, known)}`);
  }
  let field: Field | undefined = column;
  const path = steps.map((step): Expr => {
    if (step.kind === 'each') throw new SheafError(`cannot assign to ${name.text}[*]: name one element`);
    const named = fieldNamedBy(step);
    field = named !== undefined && field?.nested ? findField(field.nested, named, field.name) : undefined;
    if (field !== undefined) return constant(field.name);
    return step.kind === 'field' ? constant(step.name.text) : bindExpression(step.index, scope).expr;
  });
  const isField = column === undefined && !isRowid && (name.text !== REST_NAME || steps.length > 0);
  return isField ? { slot, field: name.text, path: [constant(name.text), ...path] } : { slot, path };
}
