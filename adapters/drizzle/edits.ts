import { type Column, type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import { type Edits, EditWriter } from '../edits.js';
import { expressionOf } from './documents.js';
import { type ElementCondition, type OfElement, withElement } from './iteration.js';

const writer = new EditWriter<SQL>(sql);

/**
 * Sets a path, or inside `forEach` an element.
 *
 * @example
 * db.update(orders).set({ state: 'moved', ...assign(path(orders.buyer, 'city'), 'Oslo') });
 */
export function assign<T>(target: SQL<T>, value: NoInfer<T | SQLWrapper>): Edits {
  return writer.assign(target, expressionOf(value));
}

/**
 * Removes a field or an element.
 *
 * @example
 * db.update(orders).set(unset(path(orders.buyer, 'note')));
 */
export function unset(target: SQL): Edits {
  return writer.unset(target);
}

/**
 * Edits each element of an array in place, or those that meet `when`.
 *
 * @example
 * db.update(orders).set(forEach(orders.lines, (line) => assign(path(line, 'n'), 0)));
 */
export function forEach<Source extends Column | SQL>(
  array: Source,
  edits: OfElement<Source, Edits>,
  when?: ElementCondition<Source>,
): Edits {
  return withElement<Source, Edits>((each) => writer.forEach(each, sql`${array}`, edits(each), when?.(each)));
}

/**
 * On a conflict, merges the fields that the insert gives into the row that is there, at every depth.
 *
 * @example
 * db.insert(orders).values(order).onConflictDoUpdate({ target: orders.id, set: mergeRow() });
 */
export function mergeRow(): Edits {
  return writer.mergeRow();
}
