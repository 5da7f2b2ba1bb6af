// An application's tests. Each runner gets them after lines that define `test`, `expect`, `afterEach`, and `useFakeTimers`
// and `useRealTimers`.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { eq } from 'drizzle-orm';
import { sqliteTable } from 'drizzle-orm/sqlite-core';
import knex from 'knex';
import { Kysely } from 'kysely';
import { Database, SheafError } from 'sheafdb';
import BetterSqlite from 'sheafdb/better-sqlite3';
import { createDriver } from 'sheafdb/driver';
import { document, drizzle, timestamp } from 'sheafdb/drizzle';
import { SheafClient } from 'sheafdb/knex';
import { SheafDialect } from 'sheafdb/kysely';
import { serve } from 'sheafdb/server';

const newPath = () => join(mkdtempSync('test-'), 'app.sheaf');
const SLOW = 'SELECT count(*) AS n FROM generate_series(1, 2000000) WHERE value % 2';
const EVENTS = 'CREATE TABLE events (at TIMESTAMP, details DOCUMENT)';
const event = () => ({ at: new Date(1000), details: { tags: ['a', [1]], since: new Date(0), key: Buffer.of(1, 2) } });
const FOREIGN_EVENT =
  "({ at: new Date(1000), details: { tags: ['a', [1]], since: new Date(0), key: Uint8Array.of(1, 2) } })";

afterEach(() => {
  useRealTimers();
});

test('values of any realm are stored, and come back as those of the test', () => {
  const path = newPath();
  const db = new Database(path).exec(EVENTS);
  for (const row of [event(), runInNewContext(FOREIGN_EVENT)]) db.prepare('INSERT INTO events VALUES ?').run(row);
  db.close();
  const rows = new Database(path).prepare('SELECT * FROM events').all();
  expect(rows).toStrictEqual([event(), event()]);
  expect(rows).toBeInstanceOf(Array);
  expect(rows[0].at).toBeInstanceOf(Date);
});

test('a blob is a blob to SQL, wherever it comes from', async () => {
  const path = newPath();
  const db = new Database(path).exec('CREATE TABLE t (b BLOB UNIQUE)');
  db.function('bytes', () => Uint8Array.of(3));
  db.prepare("INSERT INTO t VALUES (?), (?), (x'04'), (bytes()), (zeroblob(5e6))").run(Buffer.of(2), Uint8Array.of(1));
  await db.backup(`${path}.copy`);
  const query = 'SELECT typeof(b), length(b), hex(substr(b, 1, 1)) FROM t ORDER BY b';
  const expected = [['blob', 5e6, '00'], ...[1, 2, 3, 4].map((byte) => ['blob', 1, `0${byte}`])];
  for (const each of [db, new Database(`${path}.copy`)]) {
    expect(each.prepare(query).raw().all()).toStrictEqual(expected);
    expect(each.pragma('integrity_check', { simple: true })).toBe('ok');
  }
});

test('errors have their class and their code', () => {
  const path = newPath();
  writeFileSync(path, 'not a database'.repeat(1000));
  expect(() => new Database(path)).toThrow(expect.objectContaining({ code: 'SQLITE_NOTADB' }));
  expect(() => new Database(join(path, 'inside'))).toThrow(expect.objectContaining({ code: 'SQLITE_CANTOPEN' }));
  expect(() => new Database().exec('nonsense')).toThrow(SheafError);
  expect(() => new Database().exec('nonsense')).toThrow(Error);
  expect(() => new BetterSqlite(':memory:').exec('nonsense')).toThrow(BetterSqlite.SqliteError);
});

test('each test file has its own copy of Sheaf, and they share a file that none of them closes', async () => {
  const driver = createDriver('shared.sheaf');
  await driver.exec('CREATE TABLE IF NOT EXISTS visits (id INTEGER PRIMARY KEY, padding BLOB)');
  // The large row forces a checkpoint, and the small one goes to the log.
  for (const size of [2e6, 1]) await driver.query('INSERT INTO visits (padding) VALUES (randomblob(?))', [size]);
  const { rows } = await driver.query('SELECT count(*) = max(id) AS isWhole FROM visits');
  expect(rows.map(({ isWhole }) => Boolean(isWhole))).toStrictEqual([true]);
});

// It comes first of these: once Vitest has faked `nextTick`, it does not always put the real one back.
test('under fake timers, a server answers its driver', async () => {
  useFakeTimers({ usesHttp: true });
  const server = await serve({ database: ':memory:' });
  const driver = createDriver(server.url);
  const { rows } = await driver.transaction((own) => own.query('SELECT ? AS event', [event()]));
  expect(rows).toStrictEqual([{ event: event() }]);
  await driver.close();
  await server.close();
});

test('under fake timers, statements queue, wait and time out', async () => {
  useFakeTimers();
  const path = newPath();
  const driver = createDriver(path, { timeout: 50 });
  const connection = await driver.connect();
  const answers = await Promise.all([connection.query(SLOW), connection.query('SELECT 1 AS n')]);
  expect(answers.map(({ rows }) => rows)).toStrictEqual([[{ n: 1e6 }], [{ n: 1 }]]);

  await driver.exec('CREATE TABLE t (n)');
  await Promise.all([1, 2, 3].map((n) => driver.transaction((own) => own.query('INSERT INTO t VALUES (?)', [n]))));
  await connection.begin();
  await expect(driver.exec('DELETE FROM t')).rejects.toMatchObject({ code: 'SQLITE_BUSY' });
  await connection.rollback();

  const streamed = [];
  for await (const { n } of driver.stream('SELECT n FROM t ORDER BY n')) streamed.push(n);
  expect(streamed).toStrictEqual([1, 2, 3]);
  await driver.close();

  const db = new Database(path, { statementTimeout: 20 });
  const endless = db.prepare('WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT count(*) FROM r');
  expect(() => endless.get()).toThrow(expect.objectContaining({ code: 'SQLITE_INTERRUPT' }));
  await db.backup(`${path}.copy`);
  db.close();
});

test('under fake timers, Knex, Kysely and Drizzle work on values of any realm', async () => {
  const foreign = runInNewContext(FOREIGN_EVENT);
  useFakeTimers();
  const driver = createDriver(newPath());
  await driver.exec(EVENTS);
  const events = sqliteTable('events', { at: timestamp(), details: document() });
  const withKnex = knex({ client: SheafClient, connection: { driver } });
  const withKysely = new Kysely({ dialect: new SheafDialect({ driver }) });
  const withDrizzle = drizzle(driver);
  await Promise.all([
    withKnex.transaction((own) => own('events').insert(foreign)),
    withKysely.transaction().execute((own) => own.insertInto('events').values(foreign).execute()),
    withDrizzle.transaction((own) => own.insert(events).values({ ...foreign })),
  ]);
  const expected = [event(), event(), event()];
  expect(await withKnex('events').where('at', foreign.at)).toStrictEqual(expected);
  expect(await withKysely.selectFrom('events').selectAll().where('at', '=', foreign.at).execute()).toStrictEqual(
    expected,
  );
  expect(await withDrizzle.select().from(events).where(eq(events.at, foreign.at))).toStrictEqual(expected);
  await Promise.all([withKnex.destroy(), withKysely.destroy()]);
  await driver.close();
});
