import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Database } from '../../core/index.js';
import { Users } from '../index.js';
import { connect, pipeline, post, scratchFolder, start } from '../server.fixture.js';
import { Throttle } from './throttle.js';

// Real scrypt at a small cost, which keeps these tests quick. The command's tests run it at its full cost.
vi.mock('node:crypto', async (original) => {
  const crypto = await original<typeof import('node:crypto')>();
  return {
    ...crypto,
    scrypt: (password, salt, length, _, done) => crypto.scrypt(password, salt, length, { N: 16 }, done),
  };
});

const password = 'correct horse';

async function withUsers(names: string[], limits = {}) {
  const root = scratchFolder();
  const folder = join(root, 'deep', 'users');
  const users = new Users(folder);
  onTestFinished(() => users.close());
  for (const name of names) await users.add({ name, password });
  const server = await start({ users: folder, limits });
  const logIn = (name, given = password) => post(server, '/login', { name, password: given });
  const tokenOf = async (name) => (await logIn(name)).json.token;
  const statusWith = async (token) => (await pipeline(server, [], null, { authorization: `Bearer ${token}` })).status;
  return { root, folder, users, server, logIn, tokenOf, statusWith };
}

test("each user has a database of their own, and cannot continue another's stream", async () => {
  const { server, tokenOf } = await withUsers(['ada', 'bob']);
  const [ada, bob] = [await tokenOf('ADA'), await tokenOf('bob')];
  const as = (token) => ({ authorization: `Bearer ${token}` });
  const { baton } = (await pipeline(server, ['CREATE TABLE diary'], null, as(ada))).json;
  await expect(connect(server, { token: bob }).query('SELECT * FROM diary')).rejects.toThrow('no such table');
  expect((await pipeline(server, ['SELECT * FROM diary'], baton, as(bob))).json.code).toBe('STREAM_EXPIRED');
  expect((await pipeline(server, ['SELECT * FROM diary'], baton, as(ada))).json.results[0].type).toBe('ok');
  expect((await pipeline(server, [])).status).toBe(401);
});

test('no name escapes the folder', async () => {
  const names = ['..', '../../../outside', '../accounts', "x'); DROP TABLE users; --"];
  const { root, users } = await withUsers(names);
  expect(new Set(users.list().map(({ name }) => name))).toEqual(new Set(names));
  users.remove('..');
  users.remove('../accounts');
  const outside = readdirSync(root, { recursive: true }).filter(
    (path) => !/^deep(.users(.(accounts|databases).*)?)?$/.test(path),
  );
  expect([outside, users.list().map(({ database }) => existsSync(database))]).toEqual([[], [true, true]]);
});

test('names and emails are unique, and bad ones are refused', async () => {
  const { users } = await withUsers([]);
  await users.add({ name: 'Émile', email: 'e@example.com', password });
  await expect(users.add({ name: 'e\u0301MILE', password })).rejects.toThrow('another user has the name');
  await expect(users.add({ name: 'e', email: 'E@example.com', password })).rejects.toThrow(
    'another user has the email',
  );
  for (const name of ['', ' a', 'a\x1b[2J']) await expect(users.add({ name, password })).rejects.toThrow('a name must');
  await expect(users.add({ name: 'e', email: 'e', password })).rejects.toThrow('not an email');
  await expect(users.add({ name: 'e', password: 'short' })).rejects.toThrow('a password must');
  expect(users.list()).toMatchObject([{ name: 'Émile', archived: false }]);
});

test('passwords are kept as salted hashes, and tokens as digests', async () => {
  const { folder, tokenOf } = await withUsers(['ada', 'bob']);
  const token = await tokenOf('ada');
  const path = join(folder, 'accounts', 'data.sheaf');
  const accounts = new Database(path);
  const hashes = accounts.prepare('SELECT DISTINCT password FROM users').pluck().all();
  accounts.close();
  expect(hashes).toEqual([expect.stringMatching(/^scrypt\$32768\$8\$3\$/), expect.any(String)]);
  expect([password, token].filter((secret) => readFileSync(path).includes(secret))).toEqual([]);
});

test('a token ends with its time, a change of password, archiving or removal', async () => {
  const { users, logIn, tokenOf, statusWith } = await withUsers(['ada']);
  expect(await statusWith((await users.logIn('ada', password, -1)).token)).toBe(401);
  for (const revoke of [() => users.changePassword('ada', password), () => users.archive('ada')]) {
    const token = await tokenOf('ada');
    expect(await statusWith(token)).toBe(200);
    await revoke();
    expect(await statusWith(token)).toBe(401);
  }
  expect((await logIn('ada')).status).toBe(401);
  users.restore('ada');
  const [token, { database }] = [await tokenOf('ada'), users.get('ada')];
  expect(await statusWith(token)).toBe(200);
  users.remove('ada');
  await users.add({ name: 'ada', password });
  expect([await statusWith(token), existsSync(database)]).toEqual([401, false]);
});

test('repeated failures are slowed, however the name is spelled, and whether or not it exists', async () => {
  const { logIn } = await withUsers(['ada', 'bob']);
  for (const name of ['ada', 'nobody']) {
    const attempts = await Promise.all([name, name.toUpperCase(), name, name].map((each) => logIn(each, 'wrong')));
    expect(attempts.map(({ status }) => status).sort()).toEqual([401, 401, 401, 429]);
  }
  expect((await logIn('bob')).status).toBe(200);
});

test('the wait between attempts doubles, until one succeeds', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const throttle = new Throttle();
  const waits = Array.from({ length: 8 }, () => {
    const wait = throttle.attempt('ada');
    vi.advanceTimersByTime(wait);
    return wait;
  });
  throttle.succeed('ada');
  expect([...waits, throttle.attempt('ada')]).toEqual([0, 0, 0, 1000, 0, 2000, 0, 4000, 0]);
});

test("a user's database is opened again after it has been idle", async () => {
  const { server, tokenOf } = await withUsers(['ada'], { idleTimeout: 30 });
  const driver = connect(server, { token: await tokenOf('ada') });
  await driver.exec('CREATE TABLE t AS SELECT 1 AS n');
  await sleep(150);
  expect((await driver.query('SELECT n FROM t')).rows).toEqual([{ n: 1 }]);
});

const EVERYTHING = `
  CREATE SEQUENCE tickets;
  CREATE TABLE parents (id INTEGER PRIMARY KEY AUTOINCREMENT, ticket DEFAULT (nextval('tickets')), name UNIQUE);
  CREATE TABLE "odd ""name" (parent REFERENCES parents ON DELETE RESTRICT, ...);
  CREATE INDEX by_city ON "odd ""name" (address.city);
  CREATE VIEW names AS SELECT name FROM parents;
  CREATE TRIGGER kept BEFORE DELETE ON parents BEGIN SELECT raise(ABORT, 'kept'); END;
  CREATE TRIGGER added INSTEAD OF INSERT ON names BEGIN INSERT INTO parents (name) VALUES (new.name); END;
  INSERT INTO names VALUES ('Ada');
  INSERT INTO "odd ""name" VALUES {parent: 1, address: {city: 'Lyon'}};
  ANALYZE;
  PRAGMA user_version = 7;
  PRAGMA application_id = 8;`;

test("emptying drops all of one user's data, and their token and connections go on working", async () => {
  const { users, server, tokenOf } = await withUsers(['ada', 'bob']);
  const [ada, bob] = [
    connect(server, { token: await tokenOf('ada') }),
    connect(server, { token: await tokenOf('bob') }),
  ];
  for (const driver of [ada, bob]) await driver.exec(EVERYTHING);
  using direct = new Database(String(users.get('ada')?.database));
  direct.kv.set('theme', 'dark');
  direct.collection('notes').set('a', { text: 'private' });
  const reader = await ada.connect();
  await reader.begin({ readOnly: true });
  await reader.query('SELECT * FROM names');

  await users.empty('ADA');
  expect((await reader.query('SELECT * FROM names')).rows).toEqual([{ name: 'Ada' }]);
  await reader.close();
  expect((await ada.query('SELECT name FROM sqlite_schema')).rows).toEqual([{ name: 'sqlite_sequence' }]);
  expect([...direct.pragma('user_version'), ...direct.pragma('application_id')]).toEqual([
    { user_version: 0 },
    { application_id: 0 },
  ]);
  expect([direct.kv.has('theme'), direct.collections()]).toEqual([false, []]);
  expect((await bob.query('SELECT * FROM names')).rows).toEqual([{ name: 'Ada' }]);
  await ada.exec(EVERYTHING);
  expect((await ada.query('SELECT id, ticket FROM parents')).rows).toEqual([{ id: 1, ticket: 1 }]);
  await expect(users.empty('eve')).rejects.toThrow('no such user: eve');
});

test('emptying waits for an open transaction, and an export has only what was committed', async () => {
  const { root, users, server, tokenOf } = await withUsers(['ada']);
  const ada = await connect(server, { token: await tokenOf('ada') }).connect();
  await ada.exec('CREATE TABLE t (n); INSERT INTO t VALUES (1); BEGIN; INSERT INTO t VALUES (2); CREATE TABLE late');
  const emptied = users.empty('ada');
  await users.export('ada', join(root, 'ada.sheaf'));
  await ada.commit();
  await emptied;
  expect((await ada.query('SELECT name FROM sqlite_schema')).rows).toEqual([]);
  using copy = new Database(join(root, 'ada.sheaf'));
  expect(copy.prepare('SELECT n FROM t').pluck().all()).toEqual([1]);
});

test("an export never replaces a user's database or the accounts", async () => {
  const { root, folder, users } = await withUsers(['ada', 'bob']);
  for (const file of [String(users.get('bob')?.database), join(folder, 'accounts', 'data.sheaf')])
    await expect(users.export('ada', file)).rejects.toThrow("is among the users' own files");
  await expect(users.export('eve', join(root, 'eve.sheaf'))).rejects.toThrow('no such user: eve');
  expect(existsSync(join(root, 'eve.sheaf'))).toBe(false);
});
