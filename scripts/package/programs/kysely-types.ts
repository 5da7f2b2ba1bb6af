// Two instances on one dialect, as an application and better-auth have, typed by `sheaf types`.
import assert from 'node:assert/strict';
import { Kysely, sql } from 'kysely';
import { SheafDialect } from 'sheafdb/kysely';
import type { Database } from './tables.js';

const dialect = new SheafDialect({ filename: ':memory:' });
const [first, second] = [new Kysely<Database>({ dialect }), new Kysely<Database>({ dialect })];
await sql`CREATE TABLE events (id INTEGER PRIMARY KEY, at TIMESTAMP NOT NULL)`.execute(first);
await first
  .insertInto('events')
  .values({ at: new Date(5) })
  .execute();
const { at } = await second.selectFrom('events').select('at').executeTakeFirstOrThrow();
assert.equal(at.getTime(), 5);
await Promise.all([first.destroy(), second.destroy()]);
