import { isSameName, nameKey } from '../../catalog/names.js';
import type { Index, SchemaObject, Table, Trigger } from '../../catalog/objects.js';
import { namesWithin } from '../../catalog/table-definition.js';
import type { Assignment, Expression, FieldList, Insert, Name, Query, Write } from '../../sql/syntax.js';
import type { PlanningContext } from '../context.js';
import { NULL } from '../expr.js';
import { TableSource } from '../table-source.js';
import { bindRow } from './comparison.js';
import type { ExpandedTarget } from './element-assignment.js';
import { expandTarget } from './element-assignment.js';
import { bindValue } from './expression.js';
import { bindFrom } from './from.js';
import { bindQuery, enter } from './query.js';
import { tableRelation } from './relation.js';
import { type NameObserver, type Relation, Scope, StatementBinding, type Surroundings } from './scope.js';
import { bindSource, bindView } from './source.js';
import { frameScope, tableOfView, withoutTableName } from './write-target.js';

/**
 * Tells the observer what the names in an object's definition mean, and fails if a table, or a column in an expression,
 * is unknown. Like SQLite's ALTER TABLE it checks little else: not that a trigger's INSERT fits its table, for one.
 */
export function observeNames(object: SchemaObject, context: PlanningContext, observer: NameObserver): void {
  const surroundings = { statement: new StatementBinding(context), depth: 0, home: object.database, observer };
  if (object.kind === 'table') observeTable(object, surroundings);
  else if (object.kind === 'index') observeIndex(object, surroundings);
  else if (object.kind === 'view') bindQuery(object.definition.query, surroundings);
  else if (object.kind === 'trigger') observeTrigger(object, surroundings);
}

function bindEach(expressions: readonly (Expression | undefined)[], scope: Scope): void {
  for (const expression of expressions) {
    if (expression?.kind === 'row' || expression?.kind === 'subquery') bindRow(expression, scope);
    else if (expression !== undefined) bindValue(expression, scope);
  }
}

function rowScope(table: Table, surroundings: Surroundings): Scope {
  const source = new TableSource(table, table.name);
  const relation = tableRelation(table, table.name, (slot) => source.read(slot));
  return new Scope(surroundings).add({ ...relation, namesake: table });
}

function observeTable(table: Table, surroundings: Surroundings): void {
  const { observer, statement } = surroundings;
  const { name, fields } = table.definition;
  observer?.(name, table);
  for (const [position, column] of (fields?.columns ?? []).entries())
    observer?.(column.name, table.columns.all[position]);
  if (fields !== undefined) observeFields(table, fields, [], surroundings);
  for (const key of table.foreignKeys) {
    const parent = statement.context.catalog.find('table', key.table.text, table.database);
    observer?.(key.table, parent);
    for (const target of key.columns ?? [])
      observer?.(target.name, parent?.columns.byName.get(nameKey(target.name.text)));
  }
}

function observeFields(table: Table, list: FieldList, within: readonly string[], surroundings: Surroundings): void {
  const scope = rowScope(table, surroundings);
  scope.qualify = (names) => namesWithin(table, within, names);
  for (const { name, fields, constraints } of list.columns) {
    if (fields !== undefined) observeFields(table, fields, [...within, name.text], surroundings);
    for (const each of constraints)
      if (each.kind === 'check' || each.kind === 'generated') bindEach([each.expression], scope);
  }
  const expressions = list.constraints.flatMap((constraint): Expression[] => {
    if (constraint.kind === 'check') return [constraint.expression];
    if (constraint.kind !== 'foreign key') return constraint.terms.map(({ expression }) => expression);
    return constraint.columns.map(({ name, start, end }) => ({ kind: 'reference', names: [name], start, end }));
  });
  bindEach(expressions, scope);
}

function observeIndex({ table, definition }: Index, surroundings: Surroundings): void {
  if (definition === undefined) return;
  surroundings.observer?.(definition.table, table);
  bindEach([...definition.terms.map(({ expression }) => expression), definition.where], rowScope(table, surroundings));
}

function observeTrigger(trigger: Trigger, surroundings: Surroundings): void {
  const { observer, statement } = surroundings;
  const { catalog } = statement.context;
  const { table: subjectName, event, columns = [], when, body } = trigger.definition;
  const subject = catalog.subjectOf(trigger);
  if (subject === undefined) return;
  const table =
    subject.kind === 'table'
      ? subject
      : tableOfView(subject, bindView(subject, subject.name, surroundings).relation, catalog.main.schemaTable);
  observer?.(subjectName.name, table);
  for (const name of columns) observer?.(name, table.columns.byName.get(nameKey(name.text)));
  const frame = frameScope({ table, event, home: trigger.database, hasAffinity: false }, statement, observer);
  bindEach([when], new Scope(frame.surroundings, frame));
  for (const step of body) {
    if (step.kind === 'query') bindQuery(step, frame.surroundings, frame);
    else observeWrite(step, frame);
  }
}

function observeWrite(write: Write, frame: Scope): void {
  const surroundings = enter(write, frame.surroundings);
  const scope = new Scope(surroundings, frame);
  const { relation } = bindSource(write.table, new Scope(frame.surroundings, frame));
  scope.add(relation);
  if (write.kind === 'insert') {
    observeInsert(write, relation, scope);
    return;
  }
  if (write.kind === 'update') {
    if (write.from !== undefined) bindFrom(write.from, scope)([]);
    observeAssignments([...write.assignments, { targets: write.unset }], relation, scope);
  }
  const { where, orderBy, limit } = write;
  bindEach([where, ...orderBy.map(({ expression }) => expression), limit?.count, limit?.offset], scope);
}

function observeInsert({ columns = [], source, upserts }: Insert, relation: Relation, scope: Scope): void {
  const outside = new Scope(scope.surroundings, scope.parent);
  for (const name of columns) observeTarget(name, relation, scope);
  if (source.kind === 'documents') bindEach(source.documents, outside);
  else if (source.kind === 'query') observeSource(source, outside);
  if (relation.key !== 'excluded')
    scope.add({ ...relation, key: 'excluded', namesake: undefined, isQualifiedOnly: true });
  for (const { target, action } of upserts) {
    bindEach([...(target?.terms ?? []).map(({ expression }) => expression), target?.where], scope);
    if (action.kind !== 'update') continue;
    observeAssignments(action.assignments, relation, scope);
    bindEach([action.where], scope);
  }
}

/** Plain VALUES may hold DEFAULT, which is no part of a query. */
function observeSource(query: Query, scope: Scope): void {
  const { first, compounds } = query;
  if (first.kind === 'values' && compounds.length === 0 && query.with === undefined) bindEach(first.rows.flat(), scope);
  else bindQuery(query, scope.surroundings, scope.parent);
}

function observeAssignments(
  assignments: readonly (Pick<Assignment, 'targets'> & Partial<Assignment>)[],
  relation: Relation,
  scope: Scope,
): void {
  for (const { targets, value } of assignments) {
    let inner = scope;
    for (const written of targets) {
      const target = expandTarget(written);
      const { name, steps }: ExpandedTarget = withoutTableName(target, relation);
      if (name !== target.name) scope.surroundings.observer?.(target.name, relation.namesake);
      observeTarget(name, relation, scope);
      inner = scope;
      for (const step of steps) {
        if (step.kind === 'element') bindEach([step.index], inner);
        if (step.variable !== undefined) inner = inner.naming(step.variable.text, { expr: NULL });
      }
      bindEach([target.loop?.condition], inner);
    }
    bindEach([value], inner);
  }
}

function observeTarget(name: Name, { columns }: Relation, { surroundings }: Scope): void {
  surroundings.observer?.(name, columns.find((column) => isSameName(column.name, name.text))?.declaration);
}
