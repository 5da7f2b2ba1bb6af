import type { Knex } from 'knex';
import { client, type Operand } from './documents.js';
import { SheafQueryBuilder } from './query-builder.js';

/** What `where` takes as its only argument: a function that adds conditions, an object of paths and values, or an expression. */
export type ElementCondition = Knex.QueryCallback | Readonly<Record<string, unknown>> | Knex.Raw;

export function conditionOf(condition: ElementCondition): Knex.Raw {
  const builder = new SheafQueryBuilder(client);
  Reflect.apply(builder.where, builder, [condition]);
  builder._method = 'condition';
  return client.raw('?', [builder]);
}

/**
 * Whether one element meets the whole condition, in which `name` is the element.
 *
 * @example
 * await db('orders').where(some('lines', 'line', (line) => line.where('line.sku', 'a').where('line.n', '>', 5)));
 */
export function some(array: Operand, name: string, condition: ElementCondition): Knex.Raw<boolean> {
  return client.raw('(any ?? in ?? satisfies ? end)', [name, array, conditionOf(condition)]);
}

/**
 * Whether all elements meet the condition. It is true of an empty array.
 *
 * @example
 * await db('orders').where(every('lines', 'line', { 'line.sku': 'a' }));
 */
export function every(array: Operand, name: string, condition: ElementCondition): Knex.Raw<boolean> {
  return client.raw('(every ?? in ?? satisfies ? end)', [name, array, conditionOf(condition)]);
}

/**
 * An array with a value for each element, or for those that meet `when`.
 *
 * @example
 * await db('orders').select({ skus: mapElements('lines', 'line', 'line.sku') });
 */
export function mapElements<T = unknown>(
  array: Operand,
  name: string,
  value: Operand,
  when?: ElementCondition,
): Knex.Raw<T[]> {
  const end = when === undefined ? client.raw('end') : client.raw('when ? end', [conditionOf(when)]);
  return client.raw('(array (??) for ?? in ?? ?)', [value, name, array, end]);
}

/**
 * A table to join, with the `value` and the `position` of each element.
 *
 * @example
 * await db('orders').crossJoin(unnest('tags', 'tag')).pluck('tag.value');
 */
export function unnest(array: Operand, alias: string): Knex.Raw {
  return client.raw('unnest(??) as ??(??, ??)', [array, alias, 'value', 'position']);
}
