import { withoutCollation } from '../sql/expression-forms.js';
import { parseStatement } from '../sql/parser.js';
import type { ColumnDefinition, CreateTable, FieldList, OrderTerm, TableConstraint } from '../sql/syntax.js';
import { SheafError } from '../values/error.js';
import { ASCENDING } from '../values/order.js';
import { defineField, fieldsOf, isStrict, lastConstraint, strictnessOf } from './field-definition.js';
import { defineTerm } from './index-definition.js';
import { isSameName } from './names.js';
import type { Check, Column, DatabaseName, ForeignKey, Layout, Table, UniqueKey } from './objects.js';
import { findPlace, namesOfExpression, namesOfTarget, referenceTo } from './place.js';

/** A constraint of the table, of a column or of a nested field, in the one form, with the path to its document. */
type Constraint = TableConstraint & { readonly within: readonly string[]; readonly isInline?: boolean };
type KeyConstraint = Constraint & { readonly kind: 'primary key' | 'unique' };

/** Parses text that is known to be a CREATE TABLE, because Sheaf wrote or stored it. */
export function parseCreateTable(sql: string): CreateTable {
  const { statement } = parseStatement(sql);
  if (statement.kind !== 'create table') throw new Error('a table needs a CREATE TABLE');
  return statement;
}

/** A definition means the same in any database, but for where the table is stored. */
const defined = new WeakMap<CreateTable, Table>();

/** What a CREATE TABLE means. It checks all but the expressions, which need the planner. */
export function defineTable(database: DatabaseName, tree: number, definition: CreateTable): Table {
  const table = defined.get(definition) ?? tableOf(database, tree, definition);
  defined.set(definition, table);
  return { ...table, database, tree };
}

function tableOf(database: DatabaseName, tree: number, definition: CreateTable): Table {
  const name = definition.name.text;
  const constraints = definition.fields === undefined ? [] : constraintsOf(definition.fields, []);
  const keys = constraints.filter(
    (each): each is KeyConstraint => each.kind === 'primary key' || each.kind === 'unique',
  );
  const [primary, second] = keys.filter((key) => key.kind === 'primary key');
  if (second !== undefined) throw new SheafError(`table "${name}" has more than one primary key`);

  const hasRowid = !definition.withoutRowid;
  const keyColumns = keyColumnsOf(definition, primary);
  const keyWidth = hasRowid ? 1 : keyColumns.length;
  if (primary?.autoincrement && !hasRowid) throw new SheafError('AUTOINCREMENT not allowed on WITHOUT ROWID tables');
  if (primary?.autoincrement && keyColumns.length === 0) {
    throw new SheafError('AUTOINCREMENT is only allowed on an INTEGER PRIMARY KEY');
  }

  const layout = layOut(definition, keyColumns, keyWidth, primary);
  const rowidColumn = hasRowid ? layout.columns.all.find((column) => column.slot === 0) : undefined;
  const allKeys = keys.map((key) => defineKey(layout, key, !hasRowid));
  // SQLite takes an INTEGER PRIMARY KEY for the rowid until it reads WITHOUT ROWID, and so numbers that key's index last.
  if (!hasRowid && keyColumnsOf({ ...definition, withoutRowid: false }, primary).length > 0)
    allKeys.sort((a, b) => Number(a.isPrimary) - Number(b.isPrimary));
  const uniqueKeys = withoutRepeats(allKeys.filter((key) => !(key.isPrimary && rowidColumn !== undefined)));
  const primaryKey = (rowidColumn === undefined ? uniqueKeys : allKeys).find((key) => key.isPrimary);
  if (
    primaryKey?.terms.some(({ place }) => layout.columns.all.some((each) => each.generated && each === place.field))
  ) {
    throw new SheafError('generated columns cannot be part of the PRIMARY KEY');
  }

  return {
    kind: 'table',
    database,
    name,
    tree,
    definition,
    ...layout,
    width: Math.max(keyWidth, ...layout.columns.all.map((column) => column.slot + 1), (layout.restSlot ?? 0) + 1),
    key: hasRowid
      ? [ASCENDING]
      : (primaryKey?.terms ?? []).map(({ collation, descending }) => ({ collation, descending })),
    hasRowid,
    rowidColumn,
    autoincrement: primary?.autoincrement ?? false,
    primaryKey,
    uniqueKeys,
    checks: constraints.flatMap((each): Check[] =>
      each.kind === 'check' ? [{ ...each, constraintName: each.name?.text }] : [],
    ),
    foreignKeys: constraints.flatMap((each) => (each.kind === 'foreign key' ? [defineForeignKey(layout, each)] : [])),
  };
}

function constraintsOf(list: FieldList, within: readonly string[]): Constraint[] {
  const inline = list.columns.flatMap((column) => [
    ...(column.fields === undefined ? [] : constraintsOf(column.fields, [...within, column.name.text])),
    ...inlineConstraintsOf(column).map((constraint) => ({ ...constraint, within, isInline: true })),
  ]);
  return [...inline, ...list.constraints.map((constraint) => ({ ...constraint, within }))];
}

function inlineConstraintsOf({ name, constraints }: ColumnDefinition): TableConstraint[] {
  const term = (descending: boolean): OrderTerm[] => [{ expression: referenceTo([name.text]), descending }];
  return constraints.flatMap((constraint): TableConstraint[] => {
    switch (constraint.kind) {
      case 'primary key':
        return [{ ...constraint, terms: term(constraint.descending) }];
      case 'unique':
        return [{ ...constraint, kind: 'unique', terms: term(false), autoincrement: false }];
      case 'check':
        return [{ ...constraint, kind: 'check' }];
      case 'references':
        return [{ ...constraint, kind: 'foreign key', columns: [{ ...constraint, name, steps: [] }] }];
      default:
        return [];
    }
  });
}

/** The declared column that each term of a key is, where it is one. */
function columnsOfKey({ fields }: CreateTable, key: KeyConstraint | undefined): (ColumnDefinition | undefined)[] {
  return (key?.terms ?? []).map((term) => {
    const names = [...(key?.within ?? []), ...(namesOfExpression(withoutCollation(term.expression)) ?? [])];
    return names.length === 1 ? fields?.columns.find((column) => isSameName(column.name.text, names[0])) : undefined;
  });
}

/** The columns that the rows are ordered by. With a rowid, that is its alias or none. */
function keyColumnsOf(definition: CreateTable, primary: KeyConstraint | undefined): ColumnDefinition[] {
  const columns = columnsOfKey(definition, primary);
  if (!definition.withoutRowid) {
    // SQLite has always made an exception of `INTEGER PRIMARY KEY DESC`, and schemas rely on it.
    const isException = primary?.isInline && primary.terms[0].descending;
    const [only] = columns;
    return columns.length === 1 && only && isSameName(only.type.text, 'INTEGER') && !isException ? [only] : [];
  }
  if (primary === undefined) throw new SheafError(`PRIMARY KEY missing on table ${definition.name.text}`);
  if (columns.every((column) => column !== undefined)) return [...new Set(columns)];
  throw new SheafError('the PRIMARY KEY of a WITHOUT ROWID table must be made of its declared columns');
}

function layOut(
  definition: CreateTable,
  keyColumns: readonly ColumnDefinition[],
  keyWidth: number,
  primary: KeyConstraint | undefined,
): Layout {
  const { fields: list, withoutRowid } = definition;
  const strictness = strictnessOf(definition);
  const isOpen = list === undefined || list.open !== undefined;
  const isAlias = !withoutRowid && keyColumns.length > 0;
  const neverNull = withoutRowid || (isStrict(strictness) && !isAlias) ? columnsOfKey(definition, primary) : [];
  let nextSlot = keyWidth + (isOpen ? 1 : 0);
  const columns = (list?.columns ?? []).map((column): Column => {
    const field = defineField(column, strictness, definition.name.text);
    const generated = lastConstraint(column, 'generated');
    if (generated && field.default) throw new SheafError('cannot use DEFAULT on a generated column');
    return {
      ...field,
      slot: keyColumns.includes(column) ? keyColumns.indexOf(column) : nextSlot++,
      notNull: field.notNull ?? (neverNull.includes(column) ? {} : undefined),
      generated,
    };
  });
  if (!isOpen && columns.every((column) => column.generated)) {
    throw new SheafError('must have at least one non-generated column');
  }
  return { columns: fieldsOf(columns, isOpen), restSlot: isOpen ? keyWidth : undefined };
}

function defineKey(layout: Layout, key: KeyConstraint, isClustered: boolean): UniqueKey {
  const isPrimary = key.kind === 'primary key';
  const terms = key.terms.map(({ expression, descending }) => {
    const written = namesOfExpression(withoutCollation(expression));
    if (written === undefined) throw new SheafError('expressions prohibited in PRIMARY KEY and UNIQUE constraints');
    const names = namesWithin(layout, key.within, written);
    const operand = referenceTo(names);
    const term = defineTerm(layout, {
      descending,
      expression: expression.kind === 'collate' ? { ...expression, operand } : operand,
    });
    if (term.place === undefined) throw new SheafError(`no such column: ${names.join('.')}`);
    return { ...term, place: term.place };
  });
  const isFirstOfItsSlot = ({ place }: (typeof terms)[number], index: number): boolean =>
    terms.findIndex((term) => term.place.slot === place.slot) === index;
  return {
    start: key.start,
    constraintName: key.name?.text,
    isPrimary,
    terms: isPrimary && isClustered ? terms.filter(isFirstOfItsSlot) : terms,
    onConflict: key.onConflict,
  };
}

/** Among nested fields, a name means a field beside it if one is declared so, and else starts from the row. */
export function namesWithin(layout: Layout, within: readonly string[], names: readonly string[]): readonly string[] {
  const siblings = within.length === 0 ? undefined : findPlace(layout, within)?.field?.nested;
  return siblings?.all.some((field) => isSameName(field.name, names[0])) ? [...within, ...names] : names;
}

/** Two constraints on the same columns share an index. */
function withoutRepeats(keys: readonly UniqueKey[]): UniqueKey[] {
  const distinct = new Map<string, UniqueKey>();
  for (const key of keys) {
    const identity = JSON.stringify(key.terms.map(({ place, collation }) => [place.slot, place.path, collation.name]));
    const earlier = distinct.get(identity) ?? key;
    if (earlier.onConflict && key.onConflict && earlier.onConflict !== key.onConflict) {
      throw new SheafError('conflicting ON CONFLICT clauses specified');
    }
    const isPrimary = earlier.isPrimary || key.isPrimary;
    distinct.set(identity, {
      ...earlier,
      start: key.isPrimary ? key.start : earlier.start,
      isPrimary,
      onConflict: earlier.onConflict ?? key.onConflict,
    });
  }
  return [...distinct.values()];
}

function defineForeignKey(layout: Layout, constraint: Constraint & { readonly kind: 'foreign key' }): ForeignKey {
  const { references, columns } = constraint;
  if (references.columns !== undefined && references.columns.length !== columns.length) {
    throw new SheafError(
      constraint.isInline
        ? `foreign key on ${columns[0].name.text} should reference only one column of table ${references.table.text}`
        : 'number of columns in foreign key does not match the number of columns in the referenced table',
    );
  }
  const from = columns.map((target) => {
    const place = findPlace(layout, namesWithin(layout, constraint.within, namesOfTarget(target)));
    if (place === undefined) throw new SheafError(`unknown column "${target.name.text}" in foreign key definition`);
    return place;
  });
  return { ...references, start: constraint.start, constraintName: constraint.name?.text, from };
}
