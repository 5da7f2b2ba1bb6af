import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { expect, test } from 'vitest';
import { Database } from './database.js';
import { codeOf, countRows, fill, inProcess, scratchFolder } from './process.fixture.js';

/** Another process, which runs the next script each time that it is told to. */
function otherProcess(path, scripts) {
  const other = inProcess(
    async ({ Database, path, scripts, say, hear }) => {
      const db = new Database(path);
      for (const script of scripts) {
        await hear();
        db.exec(script);
        say('done');
      }
      await hear();
    },
    { path, scripts },
  );
  const step = () => {
    other.tell();
    return other.next();
  };
  return { step, kill: other.kill };
}

test('a reader keeps its snapshot, sees only commits, and sees each at once, with its schema', async () => {
  const path = join(scratchFolder(), 'db');
  const db = new Database(path, { timeout: 0, cacheBytes: 1 }).exec(fill(900));
  const reader = new Database(path).exec('BEGIN READ ONLY');
  const all = db.prepare('SELECT * FROM t WHERE id = 1');
  const rewrites = Array(20).fill("UPDATE t SET text = 'changed' || text").join(';');
  const other = otherProcess(path, [
    'BEGIN; DELETE FROM t WHERE id > 1; ALTER TABLE t ADD extra DEFAULT 7',
    `COMMIT; ${rewrites}`,
  ]);
  await other.step();
  expect(countRows(db)).toBe(900);
  expect(codeOf(() => db.exec('DELETE FROM t'))).toBe('SQLITE_BUSY');
  await other.step();
  expect([countRows(db), all.get().extra, countRows(reader)]).toEqual([1, 7, 900]);
  for (const each of [db, reader]) each.close();
});

test('a transaction cannot write on what it read before another commit', async () => {
  const path = join(scratchFolder(), 'db');
  const db = new Database(path).exec(`${fill(2)}; BEGIN; SELECT count(*) FROM t`);
  await otherProcess(path, ['DELETE FROM t WHERE id = 1']).step();
  expect(codeOf(() => db.exec('DELETE FROM t WHERE id = 2'))).toBe('SQLITE_BUSY_SNAPSHOT');
  expect(countRows(db.exec('ROLLBACK'))).toBe(1);
  db.close();
});

test('a killed process and a terminated worker each give up the turn, and their changes', async () => {
  const path = join(scratchFolder(), 'db');
  const db = new Database(path, { timeout: 0 }).exec(fill(2));
  const other = otherProcess(path, ['BEGIN; DELETE FROM t']);
  await other.step();
  await other.kill();
  db.exec(fill(1, 3));

  const source = `
    const { parentPort, workerData } = require('node:worker_threads');
    globalThis.db = new (require(workerData.entry).Database)(workerData.path).exec('BEGIN; DELETE FROM t');
    parentPort.on('message', () => {}).postMessage('writing');`;
  const entry = join(import.meta.dirname, '../../dist/core/index.js');
  const worker = new Worker(source, { eval: true, workerData: { entry, path } });
  await once(worker, 'message');
  expect(codeOf(() => db.exec(fill(1, 4)))).toBe('SQLITE_BUSY');
  await worker.terminate();
  expect(countRows(db.exec(fill(1, 4)))).toBe(4);
  db.close();
});

test('a thousand snapshots can be open at once', () => {
  const db = new Database(join(scratchFolder(), 'db')).exec('PRAGMA synchronous = off; CREATE TABLE t (a)');
  const iterators = Array.from({ length: 1000 }, () => {
    db.prepare('INSERT INTO t VALUES (1)').run();
    const iterator = db.prepare('SELECT 0 UNION ALL SELECT sum(a) FROM t').pluck().iterate();
    iterator.next();
    return iterator;
  });
  expect(iterators.map((iterator) => [...iterator][0])).toEqual(iterators.map((_, i) => i + 1));
  db.close();
});

test('what is abandoned is let go, a loop of commits keeps no memory, and nothing keeps the process alive', async () => {
  const folder = scratchFolder();
  const user = inProcess(
    async ({ Database, fs, folder, script, say, codeOf }) => {
      const collect = async () => {
        for (let i = 0; i < 3; i++) await new Promise((resolve) => setTimeout(resolve, 5, globalThis.gc()));
      };
      const db = new Database(`${folder}/db`).exec(script);
      const abandon = () => {
        db.prepare('SELECT * FROM t').iterate().next();
        new Database(`${folder}/dropped`).exec('CREATE TABLE t (a)');
      };
      abandon();
      const growth = () => {
        const before = fs.statSync(`${folder}/db`).size;
        for (let i = 0; i < 30; i++) db.exec('UPDATE t SET text = random() WHERE id = 1; PRAGMA wal_checkpoint');
        return fs.statSync(`${folder}/db`).size - before;
      };
      db.exec('PRAGMA synchronous = off; DELETE FROM t WHERE id > 2');
      say(growth() > 0);
      await collect();
      say([growth() < 50_000, fs.existsSync(`${folder}/dropped-turn`)]);

      const update = db.prepare('UPDATE t SET text = random()');
      const heapAfter = (commits) => {
        for (let i = 0; i < commits; i++) update.run();
        db.pragma('wal_checkpoint');
        globalThis.gc();
        return process.memoryUsage().heapUsed;
      };
      const before = heapAfter(3000);
      say((heapAfter(30_000) - before) / 30_000);

      globalThis.unfinished = db.prepare('SELECT * FROM t').iterate();
      globalThis.unfinished.next();
      process.on('exit', () => say(codeOf(() => update.run())));
    },
    { folder, script: fill(2000) },
    { flags: ['--expose-gc'] },
  );
  expect(await user.next()).toBe(true);
  expect(await user.next()).toEqual([true, false]);
  expect(await user.next()).toBeLessThan(150);
  expect([await user.next(), await user.ended]).toEqual(['no error', 0]);
  expect(readdirSync(folder)).toEqual(['db', 'dropped']);
});
