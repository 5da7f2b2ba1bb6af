import { type AliasedRawBuilder, type Expression, type RawBuilder, type SqlBool, sql } from 'kysely';
import type { ElementOf } from '../../core/driver/index.js';
import { withElementName } from '../element-name.js';
import type { NullOf } from '../path-types.js';

/** Builds something of one element of a `T`. */
export type OfElement<T, Result> = (element: RawBuilder<ElementOf<T>>) => Result;

export type ElementCondition<T> = OfElement<T, Expression<SqlBool | null>>;

export function withElement<T, Result>(build: OfElement<T, Result>): Result {
  return withElementName((name) => build(sql.raw(name)));
}

/**
 * Whether one element meets the whole condition.
 *
 * @example
 * db.selectFrom('orders').where((eb) => some(eb.ref('lines'), (line) => eb(path(line, 'n'), '>', 5)));
 */
export function some<T>(array: Expression<T>, condition: ElementCondition<T>): RawBuilder<SqlBool> {
  return withElement<T, RawBuilder<SqlBool>>((each) => sql`(any ${each} in ${array} satisfies ${condition(each)} end)`);
}

/**
 * Whether all elements meet the condition. It is true of an empty array.
 *
 * @example
 * db.selectFrom('orders').where((eb) => every(eb.ref('lines'), (line) => eb(path(line, 'n'), '>', 5)));
 */
export function every<T>(array: Expression<T>, condition: ElementCondition<T>): RawBuilder<SqlBool> {
  return withElement<T, RawBuilder<SqlBool>>(
    (each) => sql`(every ${each} in ${array} satisfies ${condition(each)} end)`,
  );
}

/**
 * An array with a value for each element, or for those that meet `when`.
 *
 * @example
 * db.selectFrom('orders').select((eb) => mapElements(eb.ref('lines'), (line) => path(line, 'sku')).as('skus'));
 */
export function mapElements<T, Value>(
  array: Expression<T>,
  value: OfElement<T, Expression<Value>>,
  when?: ElementCondition<T>,
): RawBuilder<Value[] | NullOf<T>> {
  return withElement<T, RawBuilder<Value[] | NullOf<T>>>((each) => {
    const end = when === undefined ? sql`end` : sql`when ${when(each)} end`;
    return sql`(array (${value(each)}) for ${each} in ${array} ${end})`;
  });
}

/**
 * A table to join, with the `value` and the `position` of each element.
 *
 * @example
 * db.selectFrom('orders').crossJoin((eb) => unnest(eb.ref('tags'), 'tag')).select('tag.value');
 */
export function unnest<T, Alias extends string>(
  array: Expression<T>,
  alias: Alias,
): AliasedRawBuilder<{ value: ElementOf<T>; position: number }, Alias> {
  const table = sql<{ value: ElementOf<T>; position: number }>`unnest(${array})`;
  return table.as<Alias>(sql`${sql.id(alias)}(value, position)`);
}
