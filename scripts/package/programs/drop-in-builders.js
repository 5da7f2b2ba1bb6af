import assert from 'node:assert/strict';
import Database, { SqliteError } from 'better-sqlite3';
import { eq } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/better-sqlite3';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import knex from 'knex';
import { Kysely, SqliteDialect } from 'kysely';
import DropIn from 'sheafdb/better-sqlite3';

assert.equal(Database, DropIn);
const ISO = '2026-01-31T09:30:00.000Z';
const isRepeat = (error) => error instanceof SqliteError && error.code === 'SQLITE_CONSTRAINT_UNIQUE';

// The three take turns on one file.
const withKnex = knex({ client: 'better-sqlite3', connection: { filename: 'builders.sheaf' }, useNullAsDefault: true });
await withKnex.schema.createTable('events', (table) => {
  table.increments();
  table.string('name').unique();
  table.datetime('at');
  table.json('data');
  table.boolean('done');
});
await withKnex.transaction((trx) => trx('events').insert({ name: 'knex', at: ISO, data: '{ "a": 1 }', done: true }));
// Knex parses the table's stored SQL, and builds the table again.
await withKnex.schema.alterTable('events', (table) => table.boolean('done').notNullable().defaultTo(false).alter());
assert.deepEqual(await withKnex('events'), [{ id: 1, name: 'knex', at: ISO, data: '{ "a": 1 }', done: 1 }]);
await assert.rejects(withKnex('events').insert({ name: 'knex' }), isRepeat);
await withKnex.destroy();

const withKysely = new Kysely({ dialect: new SqliteDialect({ database: new Database('builders.sheaf') }) });
const added = await withKysely
  .transaction()
  .execute((trx) => trx.insertInto('events').values({ name: 'kysely', at: ISO }).executeTakeFirst());
assert.equal(added.insertId, 2n);
const streamed = [];
for await (const { at } of withKysely.selectFrom('events').select('at').stream()) streamed.push(at);
assert.deepEqual(streamed, [ISO, ISO]);
const [{ columns }] = await withKysely.introspection.getTables();
assert.equal(columns.find(({ isAutoIncrementing }) => isAutoIncrementing).name, 'id');
await withKysely.destroy();

const events = sqliteTable('events', {
  id: integer().primaryKey(),
  name: text(),
  data: text({ mode: 'json' }),
  done: integer({ mode: 'boolean' }),
});
const withDrizzle = drizzle('builders.sheaf', { schema: { events } });
withDrizzle.transaction((tx) =>
  tx
    .update(events)
    .set({ data: [1], done: true })
    .where(eq(events.id, 2))
    .run(),
);
assert.deepEqual(await withDrizzle.query.events.findMany(), [
  { id: 1, name: 'knex', data: { a: 1 }, done: true },
  { id: 2, name: 'kysely', data: [1], done: true },
]);
withDrizzle.$client.close();
