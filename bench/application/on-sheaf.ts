import knex, { type Knex } from 'knex';
import { SheafClient } from '../../adapters/knex/index.js';
import { createDriver } from '../../core/driver/index.js';
import { Database } from '../../core/index.js';
import type { Backend } from './backend.js';

function connect(connection: object): Knex {
  return knex({ client: SheafClient, connection });
}

export const backend: Backend = {
  open: (filename, synchronous) => connect({ filename, synchronous }),
  async template(setUp) {
    const template = new Database(':memory:');
    const db = connect({ driver: createDriver(template) });
    await setUp(db);
    await db.destroy();
    return () => connect({ driver: createDriver(template.clone()) });
  },
};
