import { CompiledQuery, Kysely } from 'kysely';
import { SheafDialect } from '../../adapters/kysely/index.js';
import type { ObjectRow } from '../../core/driver/index.js';
import type { Adapter } from '../adapters.js';
import { KYSELY_SCENARIOS } from '../scenarios/kysely.js';

export const KYSELY: Adapter = {
  name: 'kysely',
  scenarios: KYSELY_SCENARIOS,
  connect(driver) {
    const db = new Kysely<unknown>({ dialect: new SheafDialect({ driver }) });
    return {
      query: async (sql) => (await db.executeQuery<ObjectRow>(CompiledQuery.raw(sql))).rows,
      close: () => db.destroy(),
    };
  },
};
