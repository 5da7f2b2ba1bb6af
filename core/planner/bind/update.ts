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
import { limited, sorted, sortTerm } from './ordering.js';
import { enter } from './query.js';
import { Scope, type Surroundings } from './scope.js';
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
    source: { plan: chooseRows(plan, syntax, scope), outputs: identity() },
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
      : { kind: 'join', type: 'inner', left: plan, right: bindFrom(syntax.from, scope)([]), on: [] };
  const rows = chooseRows(joined, syntax, scope);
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

function chooseRows(input: Plan, { where, orderBy, limit }: Syntax.Update | Syntax.Delete, scope: Scope): Plan {
  const terms = orderBy.map((term) => sortTerm(bindExpression(term.expression, scope), term));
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
