import type { Adapter } from '../adapters.js';
import { KNEX_SCENARIOS } from '../scenarios/knex.js';
import { knexOn } from '../scenarios/knex-scenario.js';

export const KNEX: Adapter = {
  name: 'knex',
  scenarios: KNEX_SCENARIOS,
  connect(driver) {
    const db = knexOn(driver);
    return {
      async query(sql) {
        try {
          const response: unknown = await db.raw(sql);
          return Array.isArray(response) ? response : [];
        } catch (error) {
          // Knex puts the SQL before the message, where a test's pattern could find it.
          if (error instanceof Error) error.message = error.message.replace(`${sql} - `, '');
          throw error;
        }
      },
      close: () => db.destroy(),
    };
  },
};
