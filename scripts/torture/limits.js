// Works at the sizes that the docs promise, and at a tenth of them, to show that time grows in step.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { Database, inFolder } from './harness.js';

const list = (count, item, separator = ', ') => Array.from({ length: count }, (_, i) => item(i)).join(separator);
const value = (db, sql, ...parameters) =>
  db
    .prepare(sql)
    .pluck()
    .get(...parameters);

/** Each has its size, and runs on a table `t` of the ids 0 to 999. */
const CASES = {
  'parameters in VALUES': [
    1_000_000,
    (db, size) => {
      const sql = `INSERT INTO t (a, b) VALUES ${list(size / 2, () => '(?, ?)')}`;
      assert.equal(db.prepare(sql).run(Array.from({ length: size }, (_, i) => i)).changes, size / 2);
    },
  ],
  'parameters in IN': [
    1_000_000,
    (db, size) => {
      const evens = Array.from({ length: size }, (_, i) => 2 * i);
      assert.equal(value(db, `SELECT count(*) FROM t WHERE id IN (${list(size, () => '?')})`, evens), 500);
    },
  ],
  'named parameters': [
    100_000,
    (db, size) => {
      const named = Object.fromEntries(Array.from({ length: size }, (_, i) => [`p${i}`, 2 * i]));
      assert.equal(value(db, `SELECT count(*) FROM t WHERE a IN (${list(size, (i) => `:p${i}`)})`, named), 500);
    },
  ],
  'VALUES rows': [
    100_000,
    (db, size) => {
      assert.equal(
        db.prepare(`INSERT INTO t (a, b) VALUES ${list(size, (i) => `(-${i}, 'row ${i}')`)}`).run().changes,
        size,
      );
    },
  ],
  'VALUES rows of expressions': [
    100_000,
    (db, size) => {
      const sql = `SELECT count(*) FROM (VALUES ${list(size, (i) => `(? + ${i}, lower(?), {n: ${i}})`)})`;
      assert.equal(value(db, sql, Array(2 * size).fill(1)), size);
    },
  ],
  'IN items': [
    100_000,
    (db, size) => {
      assert.equal(value(db, `SELECT count(*) FROM t WHERE a IN (${list(size, (i) => 2 * i)})`), 500);
    },
  ],
  'IN items of two columns': [
    100_000,
    (db, size) => {
      assert.equal(
        value(db, `SELECT count(*) FROM t WHERE (id, a) IN (VALUES ${list(size, (i) => `(${2 * i}, ${2 * i})`)})`),
        500,
      );
    },
  ],
  'ORs on the key': [
    10_000,
    (db, size) => {
      assert.equal(value(db, `SELECT count(*) FROM t WHERE ${list(size, (i) => `id = ${2 * i}`, ' OR ')}`), 500);
    },
  ],
  'ORs of ANDs': [
    10_000,
    (db, size) => {
      const terms = list(size, (i) => `(id = ${2 * i} AND a < ${2 * i + 1})`, ' OR ');
      assert.equal(value(db, `SELECT count(*) FROM t WHERE ${terms}`), 500);
    },
  ],
  ANDs: [
    10_000,
    (db, size) => {
      assert.equal(value(db, `SELECT count(*) FROM t WHERE ${list(size, (i) => `a <> ${2 * i}`, ' AND ')}`), 500);
    },
  ],
  'bytes in a text': [100_000_000, (db, size) => storeAndRead(db, 'x'.repeat(size))],
  'bytes in a blob': [100_000_000, (db, size) => storeAndRead(db, Buffer.alloc(size, 7))],
  'bytes in each of 200 keys': [
    100_000,
    (db, size) => {
      db.exec('CREATE TABLE k (key TEXT PRIMARY KEY, other TEXT UNIQUE) WITHOUT ROWID');
      const keyOf = (i) => `${(i * 37) % 200}`.padStart(size, 'k');
      const insert = db.prepare('INSERT INTO k VALUES (:key, :key)');
      db.transaction(() => {
        for (let i = 0; i < 200; i++) insert.run({ key: keyOf(i) });
      })();
      assert.ok(value(db, 'SELECT key FROM k WHERE other = ?', keyOf(77)) === keyOf(77));
    },
  ],
};

function storeAndRead(db, stored) {
  db.prepare('UPDATE t SET b = ? WHERE id = 500').run(stored);
  const copy = db.clone();
  assert.ok(Buffer.from(value(copy, 'SELECT b FROM t WHERE id = 500')).equals(Buffer.from(stored)));
  copy.close();
}

/** Gives the processor time of each case, at each fraction of its size. */
export function limits({ fractions }) {
  return inFolder((folder) => {
    let files = 0;
    const time = (run, size) => {
      const db = new Database(join(folder, `${files++}.sheaf`));
      db.exec(
        `CREATE TABLE t (id INTEGER PRIMARY KEY, a, b); INSERT INTO t (id, a) VALUES ${list(1000, (i) => `(${i}, ${i})`)}`,
      );
      const start = process.cpuUsage();
      run(db, size);
      db.close();
      const { user, system } = process.cpuUsage(start);
      return [size, `${Math.round((user + system) / 1000)} ms`];
    };
    const cases = Object.entries(CASES);
    return Object.fromEntries(
      cases.map(([name, [size, run]]) => [name, Object.fromEntries(fractions.map((part) => time(run, size * part)))]),
    );
  });
}
