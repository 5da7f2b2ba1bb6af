import { withoutCollation } from '../sql/expression-forms.js';
import type { CreateIndex, Expression, OrderTerm } from '../sql/syntax.js';
import { BINARY } from '../values/collation.js';
import { SheafError } from '../values/error.js';
import type { Ordering } from '../values/order.js';
import type { Index, IndexTerm, Layout, Table, UniqueKey } from './objects.js';
import { collationNamed, findPlace, namesOfExpression } from './place.js';

/** A term sorts by its own COLLATE, or else by that of the column which it is. */
export function defineTerm(table: Layout, { expression, descending }: OrderTerm): IndexTerm {
  const explicit = expression.kind === 'collate' ? collationNamed(expression.collation) : undefined;
  const bare = withoutCollation(expression);
  const names = namesOfExpression(bare);
  const place = names && findPlace(table, names);
  return {
    expression: bare,
    place,
    isEach: hasEachStep(bare),
    collation: explicit ?? place?.field?.collation ?? BINARY,
    collationName: expression.kind === 'collate' ? expression.collation.text : place?.field?.collationName,
    descending,
  };
}

function hasEachStep(expression: Expression): boolean {
  return expression.kind === 'path' && expression.steps.some((step) => step.kind === 'each');
}

export function defineIndex(name: string, tree: number, table: Table, definition: CreateIndex): Index {
  const terms = definition.terms.map((term) => defineTerm(table, term));
  if (terms.filter((term) => term.isEach).length > 1) {
    throw new SheafError(`index ${name} may have only one term with [*]`);
  }
  const { unique: isUnique, where } = definition;
  return { kind: 'index', database: table.database, name, tree, table, isUnique, terms, where, definition };
}

/** The name that SQLite gives to the index of one of the table's unique keys. */
export function keyIndexName(table: Table, key: UniqueKey): string {
  return `sqlite_autoindex_${table.name}_${table.uniqueKeys.indexOf(key) + 1}`;
}

/** The unique keys that have a tree of their own: all but a primary key that the rows themselves are ordered by. */
export function indexedKeys(table: Table): UniqueKey[] {
  return table.uniqueKeys.filter((key) => table.hasRowid || !key.isPrimary);
}

export function defineKeyIndex(tree: number, table: Table, key: UniqueKey): Index {
  const name = keyIndexName(table, key);
  return { kind: 'index', database: table.database, name, tree, table, isUnique: true, terms: key.terms, key };
}

/** The order of an index's tree. */
export function entryOrder(table: Table, terms: readonly IndexTerm[]): Ordering[] {
  return [...terms.map(({ collation, descending }) => ({ collation, descending })), ...table.key];
}

/** Whether its entries depend on what an expression means, and not only on the values in the rows. */
export function isComputed({ terms, where }: Index): boolean {
  return where !== undefined || terms.some(({ place, expression }) => place === undefined && !isPlainPath(expression));
}

/** Names, `[*]` and positions from the start. */
function isPlainPath(expression: Expression): boolean {
  if (expression.kind !== 'path' || expression.base.kind !== 'reference') return false;
  return expression.steps.every((step) => step.kind !== 'element' || step.index.kind === 'literal');
}
