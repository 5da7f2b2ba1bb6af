import { nameKey, REST_NAME, suggestion } from '../../catalog/names.js';
import type { Column, Index, Table } from '../../catalog/objects.js';
import { namesOfExpression, referenceTo } from '../../catalog/place.js';
import { isYieldingRowidName } from '../../catalog/rowid-fields.js';
import { withoutCollation } from '../../sql/expression-forms.js';
import type * as Syntax from '../../sql/syntax.js';
import type { Collation } from '../../values/collation.js';
import { SheafError } from '../../values/error.js';
import { isSameExpr } from '../analysis.js';
import { type Expr, variable } from '../expr.js';
import { filter, ONE_ROW, project, type Rows } from '../plan.js';
import { TableSource } from '../table-source.js';
import type { InsertPlan, InsertTarget, UpsertPlan } from '../write-plan.js';
import { bindAssignments } from './assignment.js';
import { bindElements } from './comparison.js';
import { bindExpression, bindValue } from './expression.js';
import { bindQuery } from './query.js';
import { replacementChecks } from './quoted-words.js';
import { asPlainValues, tableRelation } from './relation.js';
import { bindIndex } from './schema-expression.js';
import type { Typed } from './scope.js';
import { Scope, type Surroundings } from './scope.js';
import { bindCondition } from './select.js';
import { asStoredValue, isFromJson } from './stored-json.js';
import type { TargetName } from './write-target.js';
import { assignsRowid, bindReturning, bindWriteTarget, enterWrite } from './write-target.js';

export function bindInsert(syntax: Syntax.Insert, outer: Surroundings, parent?: Scope): InsertPlan {
  const surroundings = enterWrite(syntax, outer);
  const { table, view } = bindWriteTarget(syntax, surroundings);
  if (view !== undefined && syntax.upserts.length > 0) throw new SheafError('cannot UPSERT a view');
  const alias = syntax.table.alias?.text ?? table.name;
  const { source, targets } = bindRows(syntax, table, new Scope(surroundings, parent));
  return {
    kind: 'insert',
    table,
    view,
    policy: syntax.policy,
    source,
    targets,
    upserts: syntax.upserts.map((upsert) => bindUpsert(upsert, table, alias, targets, new Scope(surroundings, parent))),
    returning: bindReturning(syntax.returning, table, surroundings),
  };
}

function bindRows(
  { source, columns: listed, policy }: Syntax.Insert,
  table: Table,
  scope: Scope,
): Pick<InsertPlan, 'source' | 'targets'> {
  if (source.kind === 'default values')
    return { source: { plan: ONE_ROW, outputs: [] }, targets: targetsOf(listed ?? [], 0, table) };
  if (source.kind === 'documents') {
    const targets: InsertTarget[] = [{ kind: 'document' }];
    return {
      source: bindValues(
        source.documents.map((document) => [document]),
        targets,
        table,
        scope,
      ),
      targets,
    };
  }
  if (source.first.kind === 'values' && source.compounds.length === 0 && source.with === undefined) {
    const targets = targetsOf(listed, source.first.rows[0].length, table);
    return { source: bindValues(source.first.rows, targets, table, scope), targets };
  }
  const { plan, columns } = bindQuery(source, scope.surroundings, scope.parent);
  // Where either side is open there are no positions to go by, so a SELECT's columns go by name.
  const isByName =
    columns.some(({ isRest }) => isRest) || (table.columns.isOpen && columns.length !== storedColumns(table).length);
  const targets = targetsOf(
    listed ?? (isByName ? columns.map(({ name }) => ({ text: name })) : undefined),
    columns.length,
    table,
  );
  const checks = policy === 'replace' ? replacementChecks(source, scope) : [];
  return {
    source: {
      plan: filter(plan, checks),
      outputs: columns.map((column, index) => valueFor(targets[index], column, table)),
    },
    targets,
  };
}

function bindValues(
  rows: readonly (readonly Syntax.Expression[])[],
  targets: readonly InsertTarget[],
  table: Table,
  scope: Scope,
): Rows {
  const bound = rows.map((row) => row.map((item, index) => valueFor(targets[index], bindValue(item, scope), table)));
  if (bound.length === 1) return { plan: ONE_ROW, outputs: bound[0] };
  const columns = rows[0].map((_, index) => variable(`column${index + 1}`));
  return { plan: { kind: 'values', columns, rows: bound }, outputs: columns };
}

function valueFor(target: InsertTarget, value: Typed, table: Table): Expr {
  if (!isFromJson(value)) return value.expr;
  const column = target.kind === 'slot' ? table.columns.all.find(({ slot }) => slot === target.slot) : undefined;
  return asStoredValue(value, table, column);
}

function storedColumns(table: Table): Column[] {
  return table.columns.all.filter((column) => !column.generated);
}

/** Where each of `count` values goes: to the columns that are named, or without names to the table's own in order. */
function targetsOf(names: readonly TargetName[] | undefined, count: number, table: Table): InsertTarget[] {
  if (names !== undefined) {
    const targets = targetsNamed(names, table);
    if (count !== names.length) throw new SheafError(`${count} values for ${names.length} columns`);
    return targets;
  }
  const stored = storedColumns(table);
  if (count !== stored.length)
    throw new SheafError(`table ${table.name} has ${stored.length} columns but ${count} values were supplied`);
  return stored.map(({ slot }) => ({ kind: 'slot', slot }));
}

function targetsNamed(names: readonly TargetName[], table: Table): InsertTarget[] {
  const taken = new Set<number | string>();
  // The first release's dumps quote `rowid`, and give the row's own fields in the column `...`.
  const isDump = names.some(({ text }) => text === REST_NAME);
  return names.map((written): InsertTarget => {
    const name = written.text;
    const column = table.columns.byName.get(nameKey(name));
    if (column?.generated) throw new SheafError(`cannot INSERT into generated column "${column.name}"`);
    if (column === undefined && name === REST_NAME) return { kind: 'document' };
    const slot = column?.slot ?? (assignsRowid(isDump ? { text: name } : written, table) ? 0 : undefined);
    if (slot === undefined && !table.columns.isOpen) throw noColumnNamed(name, table);
    // Of a repeated column the first value counts, but of a repeated rowid the last.
    if (taken.has(slot ?? name) && !(slot === 0 && table.hasRowid)) return { kind: 'nowhere' };
    taken.add(slot ?? name);
    return slot === undefined ? { kind: 'field', name } : { kind: 'slot', slot };
  });
}

export function noColumnNamed(name: string, table: Table): SheafError {
  const known = table.columns.all.map((column) => column.name);
  return new SheafError(`table ${table.name} has no column named ${name}${suggestion(name, known)}`);
}

function bindUpsert(
  { target: written, action }: Syntax.Upsert,
  table: Table,
  alias: string,
  given: readonly InsertTarget[],
  outer: Scope,
): UpsertPlan {
  const sources = [new TableSource(table, alias), new TableSource(table, 'excluded')];
  const [existing, excluded] = sources.map((source) => tableRelation(table, source.alias, (slot) => source.read(slot)));
  const target = written && findConflictTarget(written, sources[0], outer.add(existing));
  const scope = new Scope({ ...outer.surroundings, choosesRows: true }, outer.parent).add(existing);
  if (action.kind === 'merge') {
    // The key that two rows clash on is equal in both.
    const slots = slotsGivenBy(given, table).filter((slot) => target !== 'key' || slot >= table.key.length);
    return { target, action: 'merge', assignments: slots.map((slot) => ({ slot, pathLength: 0, isRemoval: false })) };
  }
  if (action.kind !== 'update') return { target, action: action.kind, assignments: [] };
  if (existing.key !== excluded.key) scope.add({ ...asPlainValues(excluded), isQualifiedOnly: true });
  const { assignments, values, prelude } = bindAssignments(action.assignments, [], table, scope);
  const plan = project(filter(ONE_ROW, bindCondition(action.where, scope)), prelude);
  return { target, action: 'update', assignments, values: { plan, outputs: values, sources } };
}

function slotsGivenBy(targets: readonly InsertTarget[], table: Table): number[] {
  const rest = table.restSlot === undefined ? [] : [table.restSlot];
  const slots = targets.flatMap((target) => {
    if (target.kind === 'document') return [...storedColumns(table).map(({ slot }) => slot), ...rest];
    return target.kind === 'slot' ? [target.slot] : target.kind === 'field' ? rest : [];
  });
  return [...new Set(slots)];
}

function findConflictTarget(
  target: NonNullable<Syntax.Upsert['target']>,
  source: TableSource,
  scope: Scope,
): Index | 'key' {
  const { table } = source;
  const terms = target.terms.map(({ expression: written }) => {
    // No index can be on the rowid, so in an open table a name of the rowid means a field.
    const [name, ...fields] = namesOfExpression(written) ?? [''];
    const isField = table.columns.isOpen && isYieldingRowidName(name) && !table.columns.byName.has(nameKey(name));
    const hasIndex =
      isField &&
      scope.context.catalog.indexesOf(table).some(({ terms }) => terms.some(({ place }) => place?.path[0] === name));
    const expression = hasIndex ? referenceTo([REST_NAME, name, ...fields]) : written;
    const { expr, collation, isCollationExplicit } = bindExpression(expression, scope);
    const bare = withoutCollation(expression);
    return {
      expr: bare.kind === 'path' ? bindElements(bare, scope).expr : expr,
      collation: isCollationExplicit ? collation : undefined,
    };
  });
  const where = target.where && bindExpression(target.where, scope).expr;
  const matches = (exprs: readonly Expr[], order: readonly { readonly collation: Collation }[]): boolean =>
    exprs.length === terms.length &&
    exprs.every((expr, index) =>
      terms.some(
        (term) => isSameExpr(term.expr, expr) && (term.collation ?? order[index].collation) === order[index].collation,
      ),
    );
  if (matches(source.key(), table.key)) return 'key';
  const found = scope.context.catalog.indexesOf(table).find((index) => {
    const bound = index.isUnique ? bindIndex(index, source, scope.surroundings.statement) : undefined;
    return (
      bound &&
      matches(bound.terms, index.terms) &&
      (!bound.where || (where !== undefined && isSameExpr(bound.where, where)))
    );
  });
  if (found !== undefined) return found;
  throw new SheafError('ON CONFLICT clause does not match any PRIMARY KEY or UNIQUE constraint');
}
