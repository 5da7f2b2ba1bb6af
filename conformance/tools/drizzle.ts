import { sql } from 'drizzle-orm';
import { drizzle } from '../../adapters/drizzle/index.js';
import type { ObjectRow } from '../../core/driver/index.js';
import type { Adapter } from '../adapters.js';
import { DRIZZLE_SCENARIOS } from '../scenarios/drizzle.js';

export const DRIZZLE: Adapter = {
  name: 'drizzle',
  scenarios: DRIZZLE_SCENARIOS,
  connect(driver) {
    const db = drizzle(driver);
    return { query: async (text) => db.all<ObjectRow>(sql.raw(text)) };
  },
};
