import type { Knex } from 'knex';
import { SheafClient as Client } from './client.js';

export type { Edits } from '../edits.js';
export type { SheafConnectionConfig } from './config.js';
export { contains, elements, matches, type Operand, openTable, path, rowDocument } from './documents.js';
export { forEach, mergeRow, unset } from './edits.js';
export { type ElementCondition, every, mapElements, some, unnest } from './iteration.js';
export type { PathUpdate } from './path-update.js';

// It has Knex's own type, so that the members through which Knex calls it are no promise to users.
/**
 * Sheaf's dialect for Knex.
 *
 * @example
 * const db = knex({ client: SheafClient, connection: { filename: 'app.sheaf' } });
 * await db('users').insert({ name: 'Ada', address: { city: 'Lyon' } });
 * await db('users').where('address.city', 'Lyon');
 */
export const SheafClient: typeof Knex.Client = Client;
