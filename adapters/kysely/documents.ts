import { type Expression, isExpression, type OperationNode, type RawBuilder, RawNode, type SqlBool, sql } from 'kysely';
import { type ElementOf, type PathIn, type PathStep, subscripts, type ValueAt } from '../../core/driver/index.js';
import type { CheckedPath, IfPathIn, PartOf, ValuesAt } from '../path-types.js';
import { takesSubscript } from '../subscript-base.js';

/**
 * A field or element inside a document or array. It serves in queries, as the target of `set`, and in indexes.
 *
 * @example
 * db.selectFrom('users').selectAll().where((eb) => eb(path(eb.ref('address'), 'city'), '=', 'Lyon'));
 */
export function path<T, const Path extends PathStep[]>(
  column: Expression<T>,
  ...steps: Path & PathIn<T>
): RawBuilder<ValueAt<T, Path>>;
/** For a path that leads nowhere, this form's error names the wrong step. */
export function path<T, const Path extends PathStep[]>(
  column: Expression<T>,
  ...steps: CheckedPath<T, Path>
): RawBuilder<ValueAt<T, Path>>;
export function path(column: Expression<unknown>, ...steps: PathStep[]): RawBuilder<unknown> {
  return sql`${asBase(column)}${sql.raw(subscripts(steps))}`;
}

/**
 * Whether an array has an element that equals the value.
 *
 * @example
 * db.selectFrom('posts').selectAll().where((eb) => contains(eb.ref('tags'), 'sql'));
 */
export function contains<T>(
  array: Expression<T>,
  value: NoInfer<ElementOf<T> | Expression<ElementOf<T> | null>>,
): RawBuilder<SqlBool> {
  return sql`(${expressionOf(value)} = any(${array}))`;
}

/**
 * An index term with an entry for each element of an array, or for a path in each. `contains` uses such an index.
 *
 * @example
 * db.schema.createIndex('posts_by_tag').on('posts').expression(elements('tags'));
 */
export function elements<T, const Path extends PathStep[]>(
  array: Expression<T>,
  ...steps: Path
): IfPathIn<ElementOf<T>, Path, RawBuilder<ValuesAt<T, Path>>>;
/** A column that is given by its name has no type, so the steps are not checked. */
export function elements(array: string | Expression<unknown>, ...steps: PathStep[]): RawBuilder<unknown>;
export function elements(array: string | Expression<unknown>, ...steps: PathStep[]): unknown {
  return sql`${typeof array === 'string' ? sql.id(array) : asBase(array)}${sql.raw(`[*]${subscripts(steps)}`)}`;
}

/**
 * Whether a document or array has these fields or elements, at every depth. It is `@>`, typed to take a part of the value.
 *
 * @example
 * db.selectFrom('orders').selectAll().where((eb) => matches(eb.ref('lines'), [{ sku: 'a' }]));
 */
export function matches<T>(
  whole: Expression<T>,
  part: NoInfer<PartOf<T> | Expression<PartOf<T>>>,
): RawBuilder<SqlBool> {
  return sql`(${whole} @> ${expressionOf(part)})`;
}

/**
 * A table's row as one document.
 *
 * @example
 * db.selectFrom('orders').select((eb) => rowDocument(eb.table('orders')).as('order'));
 */
export function rowDocument<Row>(table: Expression<Row>): RawBuilder<Row> {
  return sql`document(${table}.*)`;
}

export function expressionOf(value: unknown): Expression<unknown> {
  return isExpression(value) ? value : sql.val(value);
}

/** The operand in a form that a subscript can follow. */
function asBase(operand: Expression<unknown>): Expression<unknown> {
  return endsInName(operand.toOperationNode()) ? operand : sql`ARRAY[${operand}][0]`;
}

function endsInName(node: OperationNode | undefined): boolean {
  if (node === undefined) return false;
  if (!RawNode.is(node)) return ['ReferenceNode', 'ColumnNode', 'IdentifierNode'].includes(node.kind);
  const last = node.sqlFragments.at(-1);
  return last ? takesSubscript(last) : endsInName(node.parameters.at(-1));
}
