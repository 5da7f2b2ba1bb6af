import { type Column, type GetColumnData, isSQLWrapper, type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import { type ElementOf, type PathIn, type PathStep, subscripts, type ValueAt } from '../../core/driver/index.js';

type DataOf<Source> = Source extends Column ? GetColumnData<Source> : Source extends SQL<infer T> ? T : never;

/**
 * A field or element inside a document or array. It serves in queries and in indexes.
 *
 * @example
 * db.select({ zip: path(users.address, 'zip') }).from(users).where(eq(path(users.address, 'city'), 'Lyon'));
 */
export function path<Source extends Column | SQL, const Path extends PathStep[]>(
  column: Source,
  ...steps: Path & PathIn<DataOf<Source>>
): SQL<ValueAt<DataOf<Source>, Path>> {
  return sql`${column}${sql.raw(subscripts(steps))}`;
}

/**
 * Whether an array has an element that equals the value.
 *
 * @example
 * db.select().from(posts).where(contains(posts.tags, 'sql'));
 */
export function contains<Source extends Column | SQL>(
  array: Source,
  value: ElementOf<DataOf<Source>> | SQLWrapper,
): SQL<boolean> {
  return sql`(${isSQLWrapper(value) ? value : sql.param(value)} = any(${array}))`;
}

/**
 * An index term with an entry for each element of an array, or for a path in each. `contains` uses such an index.
 *
 * @example
 * sqliteTable('posts', { tags: array<string>() }, (table) => [index('posts_by_tag').on(elements(table.tags))]);
 */
export function elements(array: Column | SQL, ...steps: PathStep[]): SQL {
  return sql`${array}${sql.raw(`[*]${subscripts(steps)}`)}`;
}
