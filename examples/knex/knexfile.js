import { fileURLToPath } from 'node:url';
import { SheafClient } from 'sheafdb/knex';

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));

export default {
  client: SheafClient,
  connection: { filename: 'shop.sheaf' },
  migrations: { directory: beside('migrations') },
  seeds: { directory: beside('seeds') },
};
