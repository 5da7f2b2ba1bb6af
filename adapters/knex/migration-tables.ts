/**
 * Knex's migrator looks for its two tables and its lock row, and creates what is missing, before it takes any lock.
 * Processes that start together would each create them. It offers a dialect no hook, so the compilers recognise those
 * three statements and make them do nothing the second time.
 */
import type { Knex } from 'knex';
import type { InsertedRows } from './sqlite-dialect.js';

const COLUMNS_OF_TABLES = ['name,batch,migration_time', 'index,is_locked'];

/** The migrator sets both hooks to null around its own statements. */
function isMigrator({ config }: Knex.Client): boolean {
  return config.wrapIdentifier === null && config.postProcessResponse === null;
}

/** The columns are those that the builder was given a name for. */
export function isMigrationTable(client: Knex.Client, columns: readonly unknown[]): boolean {
  return isMigrator(client) && COLUMNS_OF_TABLES.includes(columns.filter(Boolean).join());
}

export function isLockRow(client: Knex.Client, { columns, values }: InsertedRows): boolean {
  return isMigrator(client) && columns.join() === 'is_locked' && values.join() === '0';
}
