// The process that works on the large table. A second thread watches its memory, since the first never rests.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { childInput, Database, report } from './harness.js';

/** All that the process holds outside mapped files. Only Linux tells the two apart: elsewhere the file counts too. */
function megabytesHeld() {
  if (!existsSync('/proc/self/status')) return process.memoryUsage.rss() / 2 ** 20;
  return Number(/RssAnon:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]) / 1024;
}

function work({ path, rows }, peak) {
  const db = new Database(path);
  const one = (sql) => db.prepare(sql).raw().get();
  const step = (name, action) => {
    const start = performance.now();
    Atomics.store(peak, 0, megabytesHeld());
    action();
    report({
      step: name,
      seconds: Math.round((performance.now() - start) / 100) / 10,
      megabytes: Atomics.load(peak, 0),
    });
  };
  const countInOrder = (sql) => {
    let [count, last] = [0, ''];
    for (const [key] of db.prepare(sql).raw().iterate()) {
      if (key <= last) assert.fail(`${key} came after ${last}`);
      [count, last] = [count + 1, key];
    }
    return count;
  };
  // The multiplier is prime to any power of ten, so each row has a name of its own, in no order.
  const nameOf = (id) => `customer ${String((id * 54_435_761) % 1e8).padStart(8, '0')}`;

  step('load in one transaction', () => {
    db.exec('CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, half INTEGER, amount REAL, note TEXT)');
    const insert = db.prepare('INSERT INTO t VALUES (?, ?, ?, ?, ?)');
    db.transaction(() => {
      for (let id = 1; id <= rows; id++)
        insert.run(id, nameOf(id), (id * 7919) % (rows / 2), id / 4, `note ${id} `.repeat(3));
    })();
  });
  step('sort', () => assert.equal(countInOrder('SELECT name, note FROM t ORDER BY name'), rows));
  step('group', () => {
    const sql = 'SELECT count(*), sum(n), max(n) FROM (SELECT count(*) AS n, max(name) FROM t GROUP BY half)';
    assert.deepEqual(one(sql), [rows / 2, rows, 2]);
  });
  step('distinct', () => assert.deepEqual(one('SELECT count(DISTINCT name) FROM t'), [rows]));
  step('index', () => db.exec('CREATE UNIQUE INDEX by_name ON t (name)'));
  step('stream the index', () => assert.equal(countInOrder('SELECT name FROM t ORDER BY name'), rows));
  step('stream the table', () => {
    let sum = 0;
    for (const row of db.prepare('SELECT * FROM t').iterate()) sum += row.amount;
    assert.equal(sum, (rows * (rows + 1)) / 8);
  });
  db.close();
}

if (isMainThread) {
  const peak = new Int32Array(new SharedArrayBuffer(4));
  new Worker(new URL(import.meta.url), { workerData: peak }).unref();
  work(childInput(), peak);
} else {
  setInterval(() => Atomics.store(workerData, 0, Math.max(Atomics.load(workerData, 0), megabytesHeld())), 20);
}
