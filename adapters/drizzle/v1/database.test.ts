import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { defineRelations, eq, sql } from 'drizzle-orm';
import { blob, integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { refineSqliteCodecs } from 'drizzle-orm-v1/sqlite-core/codecs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { DRIZZLE_ELEMENTS } from '../../../conformance/scenarios/drizzle-elements.js';
import { createDriver } from '../../../core/driver/index.js';
import { array, document, drizzle, migrate, path, timestamp } from './index.js';

vi.mock('drizzle-orm', () => import('drizzle-orm-v1'));
vi.mock('drizzle-orm/sqlite-core', () => import('drizzle-orm-v1/sqlite-core'));
// So that the scenarios of the helpers, which are written for 0.45, run on this adapter.
vi.mock('../index.js', () => import('./index.js'));
vi.mock('drizzle-orm/migrator', () => import('drizzle-orm-v1/migrator'));

const users = sqliteTable('users', { id: integer().primaryKey(), name: text(), seen: integer({ mode: 'timestamp' }) });
const posts = sqliteTable('posts', {
  author: integer(),
  meta: document(),
  tags: array().default([new Date(1)]),
  at: timestamp(),
  image: blob({ mode: 'buffer' }),
  settings: text({ mode: 'json' }),
});
const relations = defineRelations({ users, posts }, (r) => ({
  users: { posts: r.many.posts({ from: r.users.id, to: r.posts.author }) },
  posts: { user: r.one.users({ from: r.posts.author, to: r.users.id }) },
}));

async function open(config = {}) {
  const db = drizzle({ connection: ':memory:', relations, ...config });
  onTestFinished(() => db.$client.close());
  await db.$client.exec(`
    CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT DEFAULT 'nobody', seen INTEGER);
    CREATE TABLE posts (author INTEGER, meta DOCUMENT, tags ARRAY, at TIMESTAMP, image BLOB, settings JSON);
  `);
  await db.insert(users).values({ id: 1, seen: new Date(5000) });
  return db;
}

const USER = { id: 1, name: 'nobody', seen: new Date(5000) };

test.each([false, true])('with jit %s, selected, streamed and related rows keep their types', async (jit) => {
  const db = await open({ jit });
  const given = {
    author: 1,
    meta: { n: 2n ** 60n, on: new Date(2) },
    at: new Date(3),
    image: Buffer.from('a'),
    settings: { a: 1 },
  };
  const post = { ...given, tags: [new Date(1)] };
  await db.insert(posts).values(given);
  expect(await db.select().from(posts)).toEqual([post]);
  expect((await db.select().from(posts).limit(1).iterator().next()).value).toEqual(post);
  expect(await db.query.users.findMany({ with: { posts: { with: { user: true } } } })).toEqual([
    { ...USER, posts: [{ ...post, user: USER }] },
  ]);
});

test("related rows come as JSON under types: 'sqlite'", async () => {
  const db = await open({ types: 'sqlite' });
  await db.insert(posts).values({ author: 1, meta: { a: 1 }, image: Buffer.from('a') });
  const found = await db.query.users.findFirst({ with: { posts: { columns: { meta: true, image: true } } } });
  expect(found.posts).toEqual([{ meta: { a: 1 }, image: Buffer.from('a') }]);
});

test("a bare Date takes its column's unit, and a bare array is one value", async () => {
  const db = await open();
  await db.insert(posts).values({ meta: { lines: ['a'] } });
  expect(await db.$count(users, sql`${users.seen} = ${new Date(5000)}`)).toBe(1);
  expect(await db.$count(posts, eq(path(posts.meta, 'lines'), ['a']))).toBe(1);
});

test('codecs apply to parameters and results', async () => {
  const codecs = refineSqliteCodecs({
    text: { normalizeParam: (name) => name.toUpperCase(), normalize: (name) => `${name}!` },
  });
  const db = await open({ codecs });
  expect(await db.update(users).set({ name: 'ada' }).returning({ name: users.name })).toEqual([{ name: 'ADA!' }]);
});

test("a batch is all or nothing, and its error's cause is the database's", async () => {
  const db = await open();
  const failing = db.batch([db.insert(users).values({ id: 2 }), db.insert(users).values({ id: 1 })]);
  await expect(failing).rejects.toMatchObject({ cause: { code: 'SQLITE_CONSTRAINT_PRIMARYKEY' } });
  expect(await db.batch([db.query.users.findFirst(), db.get(sql`select count(*) as n from users`)])).toEqual([
    USER,
    { n: 1 },
  ]);
});

test('migrate upgrades the log of Drizzle 0.45, and runs the rest or nothing', async () => {
  const migrationsFolder = mkdtempSync(join(tmpdir(), 'sheaf-drizzle-'));
  onTestFinished(() => rmSync(migrationsFolder, { recursive: true }));
  const write = (name: string, script: string) => {
    mkdirSync(join(migrationsFolder, name), { recursive: true });
    writeFileSync(join(migrationsFolder, name, 'migration.sql'), script);
    return createHash('sha256').update(script).digest('hex');
  };
  const db = await open();
  await db.run('CREATE TABLE __drizzle_migrations (id SERIAL PRIMARY KEY, hash text NOT NULL, created_at numeric)');
  const hash = write('20250101000000_applied', 'CREATE TABLE users (id)');
  await db.run(sql`INSERT INTO __drizzle_migrations VALUES (NULL, ${hash}, ${Date.UTC(2025, 0, 1) + 7})`);
  write('20250102000000_add', 'INSERT INTO users (id) VALUES (2)');
  write('20250103000000_last', 'nonsense');
  await expect(migrate(db, { migrationsFolder })).rejects.toThrow('syntax error');
  expect(await db.$count(users)).toBe(1);
  write('20250103000000_last', 'INSERT INTO users (id) VALUES (3)');
  for (const _ of [1, 2]) await migrate(db, { migrationsFolder });
  expect([await db.$count(users), await db.$count(sql`__drizzle_migrations`)]).toEqual([3, 3]);
});

test.each(DRIZZLE_ELEMENTS)('$name', async ({ run }) => {
  await using driver = createDriver(':memory:');
  await run(drizzle(driver), driver);
});
