import { type Column, type SQL, sql } from 'drizzle-orm';
import type { ElementOf } from '../../core/driver/index.js';
import { withElementName } from '../element-name.js';
import type { NullOf } from '../path-types.js';
import type { DataOf } from './documents.js';

/** Builds something of one element of a column or an expression. */
export type OfElement<Source, Result> = (element: SQL<ElementOf<DataOf<Source>>>) => Result;

/** As in Drizzle's `where`, no condition is one that always holds. */
export type ElementCondition<Source> = OfElement<Source, SQL | undefined>;

export function withElement<Source, Result>(build: OfElement<Source, Result>): Result {
  return withElementName((name) => build(sql`${sql.raw(name)}`));
}

function quantified<Source>(word: 'any' | 'every', array: Source, condition: ElementCondition<Source>): SQL<boolean> {
  return withElement<Source, SQL<boolean>>(
    (each) => sql`(${sql.raw(word)} ${each} in ${array} satisfies (${condition(each) ?? sql`true`}) end)`,
  );
}

/**
 * Whether one element meets the whole condition.
 *
 * @example
 * db.select().from(orders).where(some(orders.lines, (line) => gt(path(line, 'n'), 5)));
 */
export function some<Source extends Column | SQL>(array: Source, condition: ElementCondition<Source>): SQL<boolean> {
  return quantified('any', array, condition);
}

/**
 * Whether all elements meet the condition. It is true of an empty array.
 *
 * @example
 * db.select().from(orders).where(every(orders.lines, (line) => gt(path(line, 'n'), 5)));
 */
export function every<Source extends Column | SQL>(array: Source, condition: ElementCondition<Source>): SQL<boolean> {
  return quantified('every', array, condition);
}

/**
 * An array with a value for each element, or for those that meet `when`.
 *
 * @example
 * db.select({ skus: mapElements(orders.lines, (line) => path(line, 'sku')) }).from(orders);
 */
export function mapElements<Source extends Column | SQL, Value>(
  array: Source,
  value: OfElement<Source, SQL<Value>>,
  when?: ElementCondition<Source>,
): SQL<Value[] | NullOf<DataOf<Source>>> {
  return withElement<Source, SQL<Value[] | NullOf<DataOf<Source>>>>((each) => {
    const condition = when?.(each);
    const end = condition === undefined ? sql`end` : sql`when ${condition} end`;
    return sql`(array (${value(each)}) for ${each} in ${array} ${end})`;
  });
}

/**
 * A table to join, with the `value` and the `position` of each element.
 *
 * @example
 * const tag = unnest(orders.tags, 'tag');
 * db.select({ tag: tag.value }).from(orders).crossJoin(tag);
 */
export function unnest<Source extends Column | SQL>(
  array: Source,
  alias: string,
): SQL & { readonly value: SQL<ElementOf<DataOf<Source>>>; readonly position: SQL<number> } {
  const name = sql.identifier(alias);
  return Object.assign(sql`unnest(${array}) as ${name}(value, position)`, {
    value: sql<ElementOf<DataOf<Source>>>`${name}.value`,
    position: sql<number>`${name}.position`,
  });
}
