import { bankScenarios } from './bank.js';
import { DRIZZLE_ARRAYS } from './drizzle-arrays.js';
import { DRIZZLE_DOCUMENTS, DRIZZLE_TYPES } from './drizzle-columns.js';
import { DRIZZLE_DATES } from './drizzle-dates.js';
import { DRIZZLE_ELEMENTS } from './drizzle-elements.js';
import { DRIZZLE_MIGRATIONS } from './drizzle-migrations.js';
import { DRIZZLE_QUERIES, DRIZZLE_WRITES } from './drizzle-queries.js';
import { throughDrizzle, withDrizzleTeller } from './drizzle-scenario.js';
import { DRIZZLE_CONNECTIONS, DRIZZLE_TRANSACTIONS } from './drizzle-transactions.js';
import type { Scenario } from './scenario.js';

/** What Sheaf promises to Drizzle's users, said with Drizzle's own builders. */
export const DRIZZLE_SCENARIOS: readonly Scenario[] = [
  ...bankScenarios(withDrizzleTeller),
  ...throughDrizzle('Transactions', DRIZZLE_TRANSACTIONS),
  ...throughDrizzle('Connections', DRIZZLE_CONNECTIONS),
  ...throughDrizzle('Queries', DRIZZLE_QUERIES),
  ...throughDrizzle('Writes', DRIZZLE_WRITES),
  ...throughDrizzle('Migrations', DRIZZLE_MIGRATIONS),
  ...throughDrizzle('Types', [...DRIZZLE_TYPES, ...DRIZZLE_DATES]),
  ...throughDrizzle('Documents', [...DRIZZLE_DOCUMENTS, ...DRIZZLE_ARRAYS, ...DRIZZLE_ELEMENTS]),
];
