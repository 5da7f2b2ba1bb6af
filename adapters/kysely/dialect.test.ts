import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CompiledQuery, Kysely, sql } from 'kysely';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { createDriver } from '../../core/driver/index.js';
import { Database } from '../../core/index.js';
import { SheafConnection } from './connection.js';
import { SheafDialect } from './index.js';

const folder = mkdtempSync(join(tmpdir(), 'sheaf-kysely-'));
afterAll(() => rmSync(folder, { recursive: true }));

const open = (filename, options = {}) => new Kysely({ dialect: new SheafDialect({ filename, ...options }) });

const MIGRATE = `
  import { setTimeout as sleep } from 'node:timers/promises';
  import { Kysely, Migrator, sql } from 'kysely';
  import { SheafDialect } from 'sheafdb/kysely';
  const db = new Kysely({ dialect: new SheafDialect({ filename: process.argv[1] }) });
  const up = async (trx) => {
    await sql\`create table runs as select 1 as once\`.execute(trx);
    await sleep(300);
  };
  const { error, results } = await new Migrator({ db, provider: { getMigrations: () => ({ a: { up } }) } }).migrateToLatest();
  await db.destroy();
  if (error) throw error;
  process.stdout.write(String(results.length));
`;

test('of two processes that migrate together, one runs the migration and both succeed', async () => {
  const args = ['--input-type=module', '-e', MIGRATE, join(folder, 'race.sheaf')];
  const runs = await Promise.all([1, 2].map(() => promisify(execFile)(process.execPath, args)));
  expect(runs.map(({ stdout }) => stdout).sort()).toEqual(['0', '1']);
});

test('destroy closes the file that it opened, open transaction and all', async () => {
  const filename = join(folder, 'closed.sheaf');
  const first = open(filename);
  await sql`create table t (a)`.execute(first);
  await sql`insert into t values (1)`.execute(await first.startTransaction().execute());
  await first.destroy();
  const second = open(filename, { timeout: 0, safeIntegers: true });
  await sql`insert into t values (2)`.execute(second);
  expect((await sql`select a from t`.execute(second)).rows).toEqual([{ a: 2n }]);
  await second.destroy();
});

test('it takes a filename or a driver, and not both', () => {
  for (const config of [undefined, {}, { filename: 'a', driver: {} }]) {
    expect(() => new SheafDialect(config)).toThrow('either a filename or a driver');
  }
});

test("the signal that Kysely 0.29 passes stops a statement, and leaves the error to Kysely's own race", async () => {
  const driver = createDriver(':memory:');
  await driver.exec('CREATE TABLE t (a)');
  const connection = new SheafConnection(await driver.borrow());
  const endless = 'with recursive n(i) as (select 1 union all select i + 1 from n) insert into t select i from n';
  await connection.executeQuery(CompiledQuery.raw(endless), { signal: AbortSignal.timeout(20) });
  expect((await connection.executeQuery(CompiledQuery.raw('select a from t'))).rows).toEqual([]);
  await driver.close();
});

test('a migration in a transaction that began before it has foreign keys off, or may not ask for that', async () => {
  const db = open(':memory:');
  const migrating = (work, before = () => {}) =>
    db.transaction().execute(async (trx) => {
      await before(trx);
      await trx.getExecutor().adapter.acquireMigrationLock(trx);
      return work(trx);
    });
  const setting = async (handle) => (await sql`pragma foreign_keys`.execute(handle)).rows[0].foreign_keys;
  expect([await migrating(setting), await setting(db)]).toEqual([0, 1]);
  const turnOff = (trx) => sql`pragma foreign_keys = off`.execute(trx);
  await expect(migrating(turnOff, setting)).rejects.toThrow('cannot turn foreign keys off');
  await db.destroy();
});

test('instances on one dialect in memory share a database, which lasts until the last is destroyed', async () => {
  const dialect = new SheafDialect({ filename: ':memory:', timeout: 0 });
  const [first, second, third] = [1, 2, 3].map(() => new Kysely({ dialect }));
  await sql`create table t (a)`.execute(first);
  await sql`insert into t values (1)`.execute(second);
  await sql`insert into t values (2)`.execute(await first.startTransaction().execute());
  await first.destroy();
  await sql`insert into t values (3)`.execute(second);
  expect((await sql`select a from t`.execute(second)).rows).toEqual([{ a: 1 }, { a: 3 }]);
  await second.destroy();
  await expect(sql`select a from t`.execute(third)).rejects.toThrow('no such table');
  await third.destroy();
});

test("an error's stack trace names the function that awaited the query", async () => {
  const db = open(':memory:');
  await sql`create table t as select 1 as a`.execute(db);
  await sql`create unique index once on t (a)`.execute(db);
  async function readMissingTable() {
    await db.selectFrom('missing').selectAll().execute();
  }
  async function insertDuplicate() {
    await db.insertInto('t').values({ a: 1 }).execute();
  }
  async function streamMissingTable() {
    await db.selectFrom('missing').selectAll().stream().next();
  }
  // Vitest raises the limit, which would hide the fault.
  const { stackTraceLimit } = Error;
  onTestFinished(() => {
    Error.stackTraceLimit = stackTraceLimit;
  });
  Error.stackTraceLimit = 10;
  const stackOf = (failing) => failing.catch((error) => error.stack);
  expect(await stackOf(readMissingTable())).toContain('readMissingTable');
  expect(await stackOf(insertDuplicate())).toContain('insertDuplicate');
  expect(await stackOf(streamMissingTable())).toContain('streamMissingTable');
  await db.destroy();
});

test('refuses a database in place of a driver, and names createDriver', () => {
  expect(() => new SheafDialect({ driver: new Database() })).toThrow('createDriver(database)');
});
