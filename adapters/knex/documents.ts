import type { Knex } from 'knex';
import { type PathStep, subscripts } from '../../core/driver/index.js';
import { takesSubscript } from '../subscript-base.js';
import { SheafClient } from './client.js';
import { PATHS } from './query-builder.js';
import { OPEN_TABLES } from './table-compiler.js';

/** A column, a dotted path, or an expression such as `path` gives. */
export type Operand = string | Knex.Raw;

/** A fragment takes on the client of the query that it joins, so this one needs no connection. */
export const client = new SheafClient({ client: SheafClient });

/**
 * A part of a document: a text step is a field, and a number an element. Steps are taken as they are, dots and all,
 * and `wrapIdentifier` leaves them alone.
 *
 * @example
 * await db('users').select({ first: path('tags', 0) }).where(path('address', 'city'), '=', 'Lyon');
 */
export function path<T = unknown>(column: Operand, ...steps: readonly PathStep[]): Knex.Raw<T> {
  const raw =
    steps.length === 0
      ? client.raw('??', [column])
      : client.raw('???', [asBase(column), client.raw(subscripts(steps))]);
  PATHS.add(raw);
  return raw;
}

/**
 * Every element of an array, or the same field of each. An index on it has an entry for each.
 *
 * @example
 * await db.schema.alterTable('posts', (table) => table.index([elements('tags')]));
 * await db('posts').where(contains(elements('comments', 'author'), 'ada'));
 */
export function elements<T = unknown>(array: Operand, ...steps: readonly PathStep[]): Knex.Raw<T[]> {
  return path(client.raw('??[*]', [asBase(array)]), ...steps);
}

/**
 * Whether an array has the value among its elements.
 *
 * @example
 * await db('posts').where(contains('tags', 'sql'));
 */
export function contains(array: Operand, value: Knex.Value): Knex.Raw<boolean> {
  return client.raw('? = any(??)', [value, array]);
}

/**
 * Whether a document or array has these fields or elements, at every depth. Unlike `whereJsonSupersetOf`, it uses indexes.
 *
 * @example
 * await db('orders').where(matches('lines', [{ sku: 'a' }]));
 */
export function matches(whole: Operand, part: Knex.Value | object): Knex.Raw<boolean> {
  return client.raw('(?? @> ?)', [whole, part]);
}

/**
 * A table's row as one document.
 *
 * @example
 * await db('orders').select({ order: rowDocument('orders') });
 */
export function rowDocument<Row = Record<string, unknown>>(table: string): Knex.Raw<Row> {
  return client.raw('document(??.*)', [table]);
}

/**
 * Lets the rows of a new table have fields beyond its columns. Its columns then hold only their own types.
 *
 * @example
 * await db.schema.createTable('events', (table) => {
 *   table.increments();
 *   openTable(table);
 * });
 */
export function openTable(table: Knex.CreateTableBuilder): void {
  OPEN_TABLES.add(table);
}

/** The operand in a form that a subscript can follow. */
function asBase(operand: Operand): Operand {
  return typeof operand === 'string' || takesSubscript(operand.toSQL().sql)
    ? operand
    : client.raw('ARRAY[??][0]', [operand]);
}
