import { type Expression, sql } from 'kysely';
import { type Edits, EditWriter } from '../edits.js';
import { expressionOf } from './documents.js';
import { type ElementCondition, type OfElement, withElement } from './iteration.js';

const writer = new EditWriter<Expression<unknown>>(sql);

/**
 * Sets a path, or inside `forEach` an element.
 *
 * @example
 * db.updateTable('orders').set((eb) => ({ state: 'moved', ...assign(path(eb.ref('buyer'), 'city'), 'Oslo') }));
 */
export function assign<T>(target: Expression<T>, value: NoInfer<T | Expression<T | null>>): Edits {
  return writer.assign(target, expressionOf(value));
}

/**
 * Removes a field or an element.
 *
 * @example
 * db.updateTable('orders').set((eb) => unset(path(eb.ref('buyer'), 'note')));
 */
export function unset(target: Expression<unknown>): Edits {
  return writer.unset(target);
}

/**
 * Edits each element of an array in place, or those that meet `when`.
 *
 * @example
 * db.updateTable('orders').set((eb) => forEach(eb.ref('lines'), (line) => assign(path(line, 'n'), 0)));
 */
export function forEach<T>(array: Expression<T>, edits: OfElement<T, Edits>, when?: ElementCondition<T>): Edits {
  return withElement<T, Edits>((each) => writer.forEach(each, array, edits(each), when?.(each)));
}

/**
 * On a conflict, merges the fields that the insert gives into the row that is there, at every depth.
 *
 * @example
 * db.insertInto('orders').values(order).onConflict((conflict) => conflict.column('id').doUpdateSet(mergeRow()));
 */
export function mergeRow(): Edits {
  return writer.mergeRow();
}
