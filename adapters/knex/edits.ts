import type { Knex } from 'knex';
import { type Edits, EditWriter, editKindOf } from '../edits.js';
import { client, type Operand } from './documents.js';
import { conditionOf, type ElementCondition } from './iteration.js';

const writer = new EditWriter<Knex.Raw>((text, ...parts) => client.raw(text.join('?'), parts));

function nameOf(operand: Operand): Knex.Raw {
  return client.raw('??', [operand]);
}

/**
 * Removes a field or an element.
 *
 * @example
 * await db('orders').update({ state: 'paid', ...unset('buyer.note') });
 */
export function unset(target: Operand): Edits {
  return writer.unset(nameOf(target));
}

/**
 * Edits each element of an array in place, or those that meet `when`. `changes` is as for `update`, with paths from `name`.
 *
 * @example
 * await db('orders').update(forEach('lines', 'line', { 'line.n': 0 }, { 'line.sku': 'a' }));
 */
export function forEach(array: Operand, name: string, changes: object, when?: ElementCondition): Edits {
  const edits = Object.entries(changes)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => (editKindOf(key) ? { [key]: value } : writer.assign(nameOf(key), client.raw('?', [value]))));
  return writer.forEach(nameOf(name), nameOf(array), Object.assign({}, ...edits), when && conditionOf(when));
}

/**
 * On a conflict, merges the fields that the insert gives into the row that is there, at every depth.
 *
 * @example
 * await db('orders').insert(order).onConflict('id').merge(mergeRow());
 */
export function mergeRow(): Edits {
  return writer.mergeRow();
}
