// One database, written through Knex and read through Kysely and Drizzle. Run it with `npm start`.
import assert from 'node:assert/strict';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import knex from 'knex';
import { Kysely } from 'kysely';
import { createDriver } from 'sheafdb/driver';
import { array, contains, document, drizzle, timestamp } from 'sheafdb/drizzle';
import { SheafClient } from 'sheafdb/knex';
import { path, SheafDialect } from 'sheafdb/kysely';

const driver = createDriver(':memory:');
await driver.exec(`
  CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT NOT NULL, address DOCUMENT, tags ARRAY, joined TIMESTAMP);
  CREATE INDEX ON users (address.city);
  CREATE INDEX ON users (tags[*]);
`);

const viaKnex = knex({ client: SheafClient, connection: { driver } });
const joined = new Date('2026-01-15T09:30:00Z');
await viaKnex.transaction((transaction) =>
  transaction('users').insert([
    { name: 'Ada', address: { city: 'Lyon', floor: 3 }, tags: ['admin', 'sql'], joined },
    { name: 'Lin', address: { city: 'Oslo' }, tags: ['sql'], joined },
  ]),
);
const names = await viaKnex('users').orderBy('id').pluck('name');
console.log('Knex wrote:', names);

const viaKysely = new Kysely({ dialect: new SheafDialect({ driver }) });
const inLyon = await viaKysely
  .selectFrom('users')
  .select(['name', 'address'])
  .where((eb) => eb(path(eb.ref('address'), 'city'), '=', 'Lyon'))
  .execute();
console.log('Kysely, by a path:', inLyon);

const users = sqliteTable('users', {
  id: integer().primaryKey(),
  name: text(),
  address: document(),
  tags: array(),
  joined: timestamp(),
});
const admins = await drizzle(driver)
  .select({ name: users.name, joined: users.joined })
  .from(users)
  .where(contains(users.tags, 'admin'));
console.log('Drizzle, by an element:', admins);

assert.deepEqual(names, ['Ada', 'Lin']);
assert.deepEqual(inLyon, [{ name: 'Ada', address: { city: 'Lyon', floor: 3 } }]);
assert.deepEqual(admins, [{ name: 'Ada', joined }]);
await viaKnex.destroy();
await viaKysely.destroy();
await driver.close();
