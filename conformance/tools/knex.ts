import knex from 'knex';
import { SheafClient } from '../../adapters/knex/index.js';
import type { Adapter } from '../adapters.js';
import { KNEX_SCENARIOS } from '../scenarios/knex.js';

export const KNEX: Adapter = {
  name: 'knex',
  scenarios: KNEX_SCENARIOS,
  connect(driver) {
    const db = knex({ client: SheafClient, connection: { driver } });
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
