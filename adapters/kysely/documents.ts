import { type Expression, isExpression, type RawBuilder, type SqlBool, sql } from 'kysely';
import { type ElementOf, type PathIn, type PathStep, subscripts, type ValueAt } from '../../core/driver/index.js';

/**
 * A field or element inside a document or array. It serves in queries, as the target of `set`, and in indexes.
 *
 * @example
 * db.selectFrom('users').selectAll().where((eb) => eb(path(eb.ref('address'), 'city'), '=', 'Lyon'));
 */
export function path<T, const Path extends PathStep[]>(
  column: Expression<T>,
  ...steps: Path & PathIn<T>
): RawBuilder<ValueAt<T, Path>> {
  return sql`${column}${sql.raw(subscripts(steps))}`;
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
  return sql`(${isExpression(value) ? value : sql.val(value)} = any(${array}))`;
}

/**
 * An index term with an entry for each element of an array, or for a path in each. `contains` uses such an index.
 *
 * @example
 * db.schema.createIndex('posts_by_tag').on('posts').expression(elements('tags'));
 */
export function elements(array: string | Expression<unknown>, ...steps: PathStep[]): RawBuilder<unknown> {
  return sql`${typeof array === 'string' ? sql.id(array) : array}${sql.raw(`[*]${subscripts(steps)}`)}`;
}
