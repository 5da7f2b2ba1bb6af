import type { Knex } from 'knex';
import { SheafClient as Client } from './client.js';

export type { SheafConnectionConfig } from './config.js';
export { contains, elements, type Operand, openTable, path } from './documents.js';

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
