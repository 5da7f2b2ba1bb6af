import type BetterSqlite3 from 'better-sqlite3';
import knex, { type Knex } from 'knex';
import { tuneSqlite } from '../tuning.js';
import type { Backend } from './backend.js';

/** Knex hands `filename` to better-sqlite3, which also takes a serialized database there. */
function connect(filename: string | Buffer, onOpen?: (db: BetterSqlite3.Database) => void): Knex {
  const connection: object = { filename };
  const afterCreate = (db: BetterSqlite3.Database, done: (error: null, db: unknown) => void): void => {
    onOpen?.(db);
    done(null, db);
  };
  return knex({ client: 'better-sqlite3', useNullAsDefault: true, connection, pool: { afterCreate } });
}

export const backend: Backend = {
  open: (filename, synchronous) => connect(filename, (db) => tuneSqlite(db).pragma(`synchronous = ${synchronous}`)),
  async template(setUp) {
    const opened: BetterSqlite3.Database[] = [];
    const db = connect(':memory:', (connection) => opened.push(connection));
    await setUp(db);
    const image = opened[0].serialize();
    await db.destroy();
    return () => connect(image, (copy) => copy.pragma('temp_store = MEMORY'));
  },
};
