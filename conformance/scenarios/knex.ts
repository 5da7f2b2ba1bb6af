import { bankScenarios } from './bank.js';
import { KNEX_DOCUMENTS, KNEX_TYPES } from './knex-documents.js';
import { KNEX_ELEMENTS } from './knex-elements.js';
import { KNEX_MIGRATIONS } from './knex-migrations.js';
import { KNEX_PATHS } from './knex-paths.js';
import { KNEX_STREAMS, KNEX_WRITES } from './knex-queries.js';
import { throughKnex, withKnexTeller } from './knex-scenario.js';
import { KNEX_SCHEMA } from './knex-schema.js';
import { KNEX_CONNECTIONS, KNEX_TRANSACTIONS } from './knex-transactions.js';
import { KNEX_VALUES } from './knex-values.js';
import type { Scenario } from './scenario.js';

/** What Sheaf promises to Knex's users, said with Knex's own builders. */
export const KNEX_SCENARIOS: readonly Scenario[] = [
  ...bankScenarios(withKnexTeller),
  ...throughKnex('Transactions', KNEX_TRANSACTIONS),
  ...throughKnex('Connections', KNEX_CONNECTIONS),
  ...throughKnex('Writes', KNEX_WRITES),
  ...throughKnex('Streams', KNEX_STREAMS),
  ...throughKnex('Schema', KNEX_SCHEMA),
  ...throughKnex('Migrations', KNEX_MIGRATIONS),
  ...throughKnex('Types', KNEX_TYPES),
  ...throughKnex('Documents', [...KNEX_DOCUMENTS, ...KNEX_PATHS, ...KNEX_VALUES, ...KNEX_ELEMENTS]),
];
