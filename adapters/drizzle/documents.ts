import {
  Column,
  type GetColumnData,
  is,
  isSQLWrapper,
  Name,
  SQL,
  type SQLWrapper,
  StringChunk,
  sql,
  type Table,
} from 'drizzle-orm';
import { type ElementOf, type PathIn, type PathStep, subscripts, type ValueAt } from '../../core/driver/index.js';
import type { CheckedPath, IfPathIn, PartOf, ValuesAt } from '../path-types.js';
import { takesSubscript } from '../subscript-base.js';

export type DataOf<Source> = Source extends Column ? GetColumnData<Source> : Source extends SQL<infer T> ? T : never;

/**
 * A field or element inside a document or array. It serves in queries and in indexes.
 *
 * @example
 * db.select({ zip: path(users.address, 'zip') }).from(users).where(eq(path(users.address, 'city'), 'Lyon'));
 */
export function path<Source extends Column | SQL, const Path extends PathStep[]>(
  column: Source,
  ...steps: Path & PathIn<DataOf<Source>>
): SQL<ValueAt<DataOf<Source>, Path>>;
/** For a path that leads nowhere, this form's error names the wrong step. */
export function path<Source extends Column | SQL, const Path extends PathStep[]>(
  column: Source,
  ...steps: CheckedPath<DataOf<Source>, Path>
): SQL<ValueAt<DataOf<Source>, Path>>;
export function path(column: Column | SQL, ...steps: PathStep[]): SQL {
  return sql`${asBase(column)}${sql.raw(subscripts(steps))}`;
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
  return sql`(${expressionOf(value)} = any(${array}))`;
}

/**
 * An index term with an entry for each element of an array, or for a path in each. `contains` uses such an index.
 *
 * @example
 * sqliteTable('posts', { tags: array<string>() }, (table) => [index('posts_by_tag').on(elements(table.tags))]);
 */
export function elements<Source extends Column | SQL, const Path extends PathStep[]>(
  array: Source,
  ...steps: Path
): IfPathIn<ElementOf<DataOf<Source>>, Path, SQL<ValuesAt<DataOf<Source>, Path>>>;
export function elements(array: Column | SQL, ...steps: PathStep[]): SQL;
export function elements(array: Column | SQL, ...steps: PathStep[]): unknown {
  return sql`${asBase(array)}${sql.raw(`[*]${subscripts(steps)}`)}`;
}

/**
 * Whether a document or array has these fields or elements, at every depth. It is `@>`, typed to take a part of the value.
 *
 * @example
 * db.select().from(orders).where(matches(orders.lines, [{ sku: 'a' }]));
 */
export function matches<Source extends Column | SQL>(
  whole: Source,
  part: PartOf<DataOf<Source>> | SQLWrapper,
): SQL<boolean> {
  return sql`(${whole} @> ${expressionOf(part)})`;
}

/**
 * A table's row as one document. It has the database's names and values, which no column of the schema file converts.
 *
 * @example
 * db.select({ order: rowDocument(orders) }).from(orders);
 */
export function rowDocument(table: Table): SQL<Record<string, unknown>> {
  return sql`document(${table}.*)`;
}

export function expressionOf(value: unknown): SQL {
  return sql`${isSQLWrapper(value) ? value : sql.param(value)}`;
}

/** The operand in a form that a subscript can follow. */
function asBase(operand: Column | SQL): Column | SQL {
  return endsInName(operand) ? operand : sql`ARRAY[${operand}][0]`;
}

function endsInName(chunk: unknown): boolean {
  if (is(chunk, StringChunk)) return takesSubscript(textOf(chunk));
  if (!is(chunk, SQL)) return is(chunk, Column) || is(chunk, Name) || is(chunk, SQL.Aliased);
  return endsInName(chunk.queryChunks.findLast((each) => !is(each, StringChunk) || textOf(each) !== ''));
}

/** Drizzle 0.45 holds a list of texts, and 1.0 holds one. */
function textOf({ value }: StringChunk): string {
  return [value].flat().join('');
}
