import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Database } from './database.js';
import { codeOf, countRows, fill, inProcess, scratchFolder } from './process.fixture.js';

const ENTRY = new URL('../../dist/core/index.js', import.meta.url).href;

/** The files as a crash would leave them: an empty table in the checkpoint, and five commits in the log. */
function crashed() {
  const folder = scratchFolder();
  const path = join(folder, 'db');
  using db = new Database(join(scratchFolder(), 'db')).exec('CREATE TABLE t (id INTEGER PRIMARY KEY, text TEXT)');
  for (let id = 1; id <= 5; id++) db.exec(`INSERT INTO t VALUES (${id}, 'commit ${id}')`);
  for (const suffix of ['', '-log']) copyFileSync(db.name + suffix, path + suffix);
  return { folder, path };
}

function damage(path, text) {
  const bytes = readFileSync(`${path}-log`);
  bytes[bytes.indexOf(text)] ^= 1;
  writeFileSync(`${path}-log`, bytes);
}

function rowsIn(path) {
  using db = new Database(path);
  return countRows(db);
}

describe('after a crash', () => {
  test('the log is replayed, and a closed database is one file', () => {
    const { folder, path } = crashed();
    expect([rowsIn(path), readdirSync(folder), rowsIn(path)]).toEqual([5, ['db'], 5]);
  });

  test('a torn last record is cut off', () => {
    const { path } = crashed();
    damage(path, 'commit 5');
    expect(rowsIn(path)).toBe(4);
  });

  test.each([
    ['is damaged at byte', 2, (path) => damage(path, 'commit 3')],
    ['is truncated', 3, (path) => truncateSync(`${path}-log`, readFileSync(`${path}-log`).indexOf('commit 4'))],
    ['is missing', 0, (path) => rmSync(`${path}-log`)],
    ['belongs to another database', 0, (path) => copyFileSync(`${crashed().path}-log`, `${path}-log`)],
  ])('a log that %s is reported, and %i commits are recovered', (problem, commits, spoil) => {
    const { path } = crashed();
    spoil(path);
    const before = readFileSync(path);
    expect(() => new Database(path)).toThrow(new RegExp(`${problem}.*sheaf recover`));
    expect(Database.recover(path, `${path}.new`)).toEqual({
      recoveredEntries: commits,
      problem: expect.stringContaining(problem),
    });
    expect([rowsIn(`${path}.new`), readFileSync(path).equals(before)]).toEqual([commits, true]);
  });

  test('a backup and a VACUUM have the commits of the log', async () => {
    const { path } = crashed();
    using db = new Database(path);
    await db.backup(`${path}.copy`);
    db.exec('VACUUM');
    expect([rowsIn(`${path}.copy`), countRows(db), existsSync(`${path}-log`)]).toEqual([5, 5, false]);
  });
});

test('with the table of readers deleted, no commit is acknowledged and then lost', async () => {
  const path = join(scratchFolder(), 'db');
  const db = new Database(path).exec(fill(1)).exec(fill(1, 2));
  rmSync(`${path}-lock`);
  const other = inProcess(({ Database, path, say, codeOf }) => say(codeOf(() => new Database(path))), { path });
  expect([await other.next(), codeOf(() => db.exec(fill(1, 3)))]).toEqual([
    'SQLITE_CANTOPEN',
    'SQLITE_READONLY_DBMOVED',
  ]);
  db.close();
  expect(rowsIn(path)).toBe(2);
});

test('a process that is stopped while it waits for the write lock holds up nobody', async () => {
  const path = join(scratchFolder(), 'db');
  using db = new Database(path).exec(fill(1)).exec('BEGIN IMMEDIATE');
  const waiter = inProcess(
    ({ Database, path, say }) => {
      const db = new Database(path, { timeout: 60_000 });
      say(process.pid);
      db.exec('DELETE FROM t');
    },
    { path },
  );
  const pid = await waiter.next();
  await expect.poll(() => readFileSync(`${path}-tail`).readUInt32LE(32), { timeout: 30_000 }).not.toBe(0);
  process.kill(pid, 'SIGSTOP');
  db.exec(`COMMIT; ${fill(1, 2)}`);
  expect(countRows(db)).toBe(2);
});

test('workers are terminated as they read and write, while the file grows', async () => {
  const path = join(scratchFolder(), 'db');
  new Database(path).exec(fill(10)).close();
  const source = `
    const { parentPort, workerData: { entry, path, sql } } = require('node:worker_threads');
    import(entry).then(({ Database }) => {
      const db = new Database(path, { timeout: 60000 });
      db.exec(sql);
      parentPort.postMessage('going');
      for (;;) db.exec(sql);
    });`;
  const statements = ['SELECT count(text) FROM t', 'INSERT INTO t (text) VALUES (hex(randomblob(600000)))'];
  const parent = inProcess(
    async ({ Database, say, source, statements, ...shared }) => {
      const { Worker } = process.getBuiltinModule('node:worker_threads');
      const db = new Database(shared.path);
      for (let round = 0; round < 3; round++) {
        const { entry, path } = shared;
        const workers = statements.map(
          (sql) => new Worker(source, { eval: true, execArgv: [], workerData: { entry, path, sql } }),
        );
        await Promise.all(workers.map((worker) => new Promise((resolve) => worker.once('message', resolve))));
        await new Promise((resolve) => setTimeout(resolve, 10 + 15 * round));
        await Promise.all(workers.map((worker) => worker.terminate()));
      }
      db.exec('DELETE FROM t WHERE id > 10');
      say(db.pragma('integrity_check', { simple: true }));
    },
    { path, entry: ENTRY, source, statements },
  );
  expect([await parent.next(), await parent.ended]).toEqual(['ok', 0]);
});

test('a value of 17 MB is read back from files that are opened and closed in turn', () => {
  const folder = scratchFolder();
  for (let round = 0; round < 3; round++) {
    new Database(join(folder, `small${round}`)).exec(fill(1)).close();
    const path = join(folder, `large${round}`);
    new Database(path).exec('CREATE TABLE t (a); INSERT INTO t VALUES (zeroblob(17000000))').close();
    using db = new Database(path);
    expect(db.prepare('SELECT length(a) FROM t').pluck().get()).toBe(17_000_000);
  }
});
