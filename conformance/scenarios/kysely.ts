import { bankScenarios } from './bank.js';
import { KYSELY_ARRAYS } from './kysely-arrays.js';
import { KYSELY_DOCUMENTS, KYSELY_TYPES } from './kysely-documents.js';
import { KYSELY_ELEMENTS } from './kysely-elements.js';
import { KYSELY_MIGRATIONS, KYSELY_SCHEMA } from './kysely-migrations.js';
import { KYSELY_STREAMS, KYSELY_WRITES } from './kysely-queries.js';
import { throughKysely, withKyselyTeller } from './kysely-scenario.js';
import { KYSELY_CONNECTIONS, KYSELY_TRANSACTIONS } from './kysely-transactions.js';
import type { Scenario } from './scenario.js';

/** What Sheaf promises to Kysely's users, said with Kysely's own builders. */
export const KYSELY_SCENARIOS: readonly Scenario[] = [
  ...bankScenarios(withKyselyTeller),
  ...throughKysely('Transactions', KYSELY_TRANSACTIONS),
  ...throughKysely('Connections', KYSELY_CONNECTIONS),
  ...throughKysely('Writes', KYSELY_WRITES),
  ...throughKysely('Streams', KYSELY_STREAMS),
  ...throughKysely('Schema', KYSELY_SCHEMA),
  ...throughKysely('Migrations', KYSELY_MIGRATIONS),
  ...throughKysely('Types', KYSELY_TYPES),
  ...throughKysely('Documents', [...KYSELY_DOCUMENTS, ...KYSELY_ARRAYS, ...KYSELY_ELEMENTS]),
];
