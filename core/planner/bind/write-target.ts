import { fieldsOf } from '../../catalog/field-definition.js';
import { isRowidName, isSameName, nameKey } from '../../catalog/names.js';
import type { Column, DatabaseName, Table, View } from '../../catalog/objects.js';
import { isYieldingRowidName, mayHaveRowidField } from '../../catalog/rowid-fields.js';
import type { Name, ResultColumn, Target, Write } from '../../sql/syntax.js';
import { STORING } from '../../values/affinity.js';
import { BINARY } from '../../values/collation.js';
import { SheafError } from '../../values/error.js';
import type { Expr } from '../expr.js';
import { ONE_ROW, type Plan } from '../plan.js';
import { TableSource } from '../table-source.js';
import type { WritePlan } from '../write-plan.js';
import { exprsOf } from './expression.js';
import { enter } from './query.js';
import { tableRelation } from './relation.js';
import { bindResultColumns } from './result-columns.js';
import {
  type NameObserver,
  type Relation,
  Scope,
  type StatementBinding,
  type Surroundings,
  type Typed,
} from './scope.js';
import { bindTable, bindView } from './source.js';

/** The table or view that a write changes, as something to select from. */
export interface WriteTarget {
  readonly table: Table;
  readonly view?: View;
  readonly relation: Relation;
  readonly plan: Plan;
  readonly source?: TableSource;
  /** What tells a row from the others: a table's key, or all of a view's row. */
  identity(): Expr[];
}

/** The surroundings of the clauses of a write. */
export function enterWrite(write: Write, outer: Surroundings): Surroundings {
  return enter(write, { ...outer, write: write.kind, choosesRows: write.kind !== 'insert' });
}

export type TargetName = Pick<Name, 'text' | 'quote'>;

/**
 * Whether a write that names this, which is no declared column, sets the rowid. Query builders quote the fields of the
 * objects that they are given, and a field must never set the key. So in an open table only `_rowid_`, and `rowid`
 * without quotes, do.
 */
export function assignsRowid({ text, quote }: TargetName, table: Table): boolean {
  if (!table.hasRowid || !isRowidName(text)) return false;
  return !table.columns.isOpen || !isYieldingRowidName(text) || (nameKey(text) === 'rowid' && quote === undefined);
}

/** The target without the name of its table, if it starts with that. As in a query, the table wins over a field of its name. */
export function withoutTableName(target: Target, { key, database, columns }: Relation): Target {
  const names = [target.name];
  for (const step of target.steps.slice(0, 2)) {
    if (step.kind !== 'field') break;
    names.push(step.name);
  }
  const [first, second] = names.map(({ text }) => nameKey(text));
  const count =
    names.length > 2 && first === database && second === key ? 2 : names.length > 1 && first === key ? 1 : 0;
  if (count === 0) return target;
  const name = names[count];
  const isColumn =
    isRowidName(name.text) || columns.some((column) => column.isRest || column.key === nameKey(name.text));
  const isOwnColumn = columns.some((column) => column.key === first);
  return isColumn || !isOwnColumn ? { ...target, name, steps: target.steps.slice(count) } : target;
}

export function bindWriteTarget({ kind, table: from }: Write, surroundings: Surroundings): WriteTarget {
  const { catalog } = surroundings.statement.context;
  const object = catalog.relation(from, surroundings.home);
  if (object.kind === 'table') {
    if (object === catalog[object.database].schemaTable)
      throw new SheafError(`table ${object.name} may not be modified`);
    const { relation, plan } = bindTable(object, from, surroundings);
    return { table: object, relation, plan, source: plan.source, identity: () => plan.source.key() };
  }
  if (!catalog.triggersOn(object).some(({ definition }) => definition.event === kind)) {
    throw new SheafError(`cannot modify ${object.name} because it is a view`);
  }
  const { relation, plan } = bindView(object, from.alias?.text ?? object.name, surroundings);
  const identity = (): Expr[] => relation.columns.map((column) => column.value().expr);
  return { table: tableOfView(object, relation, catalog.main.schemaTable), view: object, relation, plan, identity };
}

/** A table with the view's columns, so that its INSTEAD OF triggers have rows as any others do. */
export function tableOfView(view: View, relation: Relation, blank: Table): Table {
  const columns = relation.columns.flatMap(({ name, isRest, value }, slot): Column[] => {
    const typed = value();
    const { affinity = 'blob', collation = BINARY } = typed;
    const declaredType = typeShownFor(typed);
    return isRest ? [] : [{ name, slot, declaredType, type: { affinity, convert: STORING[affinity] }, collation }];
  });
  const isOpen = columns.length < relation.columns.length;
  return {
    ...blank,
    database: view.database,
    name: view.name,
    columns: fieldsOf(columns, isOpen),
    width: relation.columns.length,
    key: [],
    hasRowid: false,
    restSlot: isOpen ? columns.length : undefined,
  };
}

/** The type that SQLite reports for a column of a view: the one declared for its source, or else one with its affinity. */
function typeShownFor({ affinity, declared, name }: Typed): string {
  if (affinity === undefined) return '';
  if (declared === undefined && name === 'rowid') return 'INTEGER';
  if (declared?.field.declaredType && declared.field.type.affinity === affinity) return declared.field.declaredType;
  return affinity === 'integer' || affinity === 'numeric' ? affinity.slice(0, 3).toUpperCase() : affinity.toUpperCase();
}

export function bindReturning(
  returning: readonly ResultColumn[] | undefined,
  table: Table,
  surroundings: Surroundings,
): WritePlan['returning'] {
  if (returning === undefined) return undefined;
  const isField = ({ text }: Name): boolean =>
    !isSameName(text, table.name) && (table.columns.isOpen || table.columns.byName.has(nameKey(text)));
  if (returning.some((column) => column.kind === 'star' && column.table !== undefined && !isField(column.table))) {
    throw new SheafError('RETURNING may not use "TABLE.*" wildcards');
  }
  const source = new TableSource(table, table.name);
  const scope = new Scope(surroundings).add({
    ...tableRelation(table, table.name, (slot) => source.read(slot)),
    // The statement may itself write the table's first `oid`.
    mayHaveRowidField: (name) =>
      nameKey(name) === 'oid' || mayHaveRowidField(table, surroundings.statement.context.view(table.database)),
  });
  const columns = bindResultColumns(returning, scope);
  return { columns, values: { plan: ONE_ROW, outputs: exprsOf(columns), sources: [source] } };
}

/** What a trigger's statements, or a foreign key's, run on. Their parameters are the old row and then the new one. */
export interface Frame {
  readonly table: Table;
  readonly event: 'insert' | 'update' | 'delete';
  readonly home: DatabaseName;
  /** A foreign key compares with the parent's affinity. A trigger's OLD and NEW have none. */
  readonly hasAffinity: boolean;
}

export function frameScope(
  { table, event, home, hasAffinity }: Frame,
  statement: StatementBinding,
  observer?: NameObserver,
): Scope {
  const scope = new Scope({ statement, observer, depth: 0, home, isInTrigger: true, choosesRows: !hasAffinity });
  const add = (alias: string, offset: number): void => {
    const relation = tableRelation(table, alias, (slot) => ({ kind: 'parameter', index: offset + slot }), hasAffinity);
    scope.add({ ...relation, key: nameKey(alias), database: undefined, isQualifiedOnly: true });
  };
  if (event !== 'insert') add('old', 0);
  if (event !== 'delete') add('new', table.width);
  return scope;
}
