import { createRequire } from 'node:module';
import type { Driver, ObjectRow } from '../core/driver/index.js';
import { isError } from '../core/values/realm.js';
import { DRIVER_SCENARIOS } from './scenarios/driver.js';
import type { Scenario } from './scenarios/scenario.js';

/**
 * A way in to a driver, such as a query builder.
 *
 * @example
 * const mine: Adapter = {
 *   name: 'mine',
 *   connect(driver) {
 *     const tool = new MyTool(driver);
 *     return { query: (sql) => tool.raw(sql) };
 *   },
 * };
 */
export interface Adapter {
  readonly name: string;
  /** Tests written in the tool's own builder. */
  readonly scenarios?: readonly Scenario[];
  connect(driver: Driver): AdapterSession | Promise<AdapterSession>;
}

export interface AdapterSession {
  /** Runs one statement of any kind. If the database refuses it, the error has the database's `code` and message. */
  query(sql: string): Promise<readonly ObjectRow[]>;
  close?(): Promise<void>;
}

export const ADAPTER_NAMES = ['driver', 'knex', 'kysely', 'drizzle'] as const;

export type AdapterName = (typeof ADAPTER_NAMES)[number];

export const BARE_DRIVER: Adapter = {
  name: 'driver',
  scenarios: DRIVER_SCENARIOS,
  connect: (driver) => ({ query: async (sql) => (await driver.query(sql)).rows }),
};

/** Gives nothing if the tool is not installed. Any other failure to load it is an error. */
export async function loadAdapter(name: AdapterName): Promise<Adapter | undefined> {
  switch (name) {
    case 'driver':
      return BARE_DRIVER;
    case 'knex':
      return isInstalled('knex') ? (await import('./tools/knex.js')).KNEX : undefined;
    case 'kysely':
      return isInstalled('kysely') ? (await import('./tools/kysely.js')).KYSELY : undefined;
    case 'drizzle':
      // The scenarios are written for Drizzle 0.45. Only 1.0 has the second module.
      return isInstalled('drizzle-orm') && !isInstalled('drizzle-orm/zod')
        ? (await import('./tools/drizzle.js')).DRIZZLE
        : undefined;
  }
}

const NOT_FOUND = ['MODULE_NOT_FOUND', 'ERR_PACKAGE_PATH_NOT_EXPORTED'];

function isInstalled(name: string): boolean {
  try {
    createRequire(import.meta.url).resolve(name);
    return true;
  } catch (error) {
    if (isError(error) && 'code' in error && NOT_FOUND.includes(String(error.code))) return false;
    throw error;
  }
}
