import { describe, expect, test } from 'vitest';
import { createDriver } from '../driver/index.js';
import { Database } from '../index.js';

const NUMBERS = 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)';
const FOREVER = `(${NUMBERS} SELECT count(*) FROM n)`;
const SETUP = `
  CREATE TABLE t (id INTEGER PRIMARY KEY, a);
  ${NUMBERS} INSERT INTO t SELECT i, i FROM n LIMIT 400;
  CREATE TABLE fires (a);
  CREATE TRIGGER slow AFTER INSERT ON fires BEGIN SELECT ${FOREVER}; END;
  CREATE TABLE fans (n);
  CREATE TRIGGER fan AFTER INSERT ON fans WHEN new.n < 60 BEGIN
    INSERT INTO fans VALUES (new.n + 1); INSERT INTO fans VALUES (new.n + 1);
  END;
  PRAGMA recursive_triggers = ON`;

function open(limits) {
  const db = new Database(':memory:', limits).exec(SETUP);
  let calls = 0;
  db.function('nap', (value) => {
    calls++;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    return value;
  });
  return { db, calls: () => calls };
}

const state = (db) => db.prepare('SELECT (SELECT total(a) FROM t), (SELECT count(*) FROM fires)').raw().get();

describe.each([
  ['a Database', async (db, sql) => db.prepare(sql).all()],
  [
    'the driver',
    async (db, sql) => {
      await using driver = createDriver(db);
      return (await driver.query(sql)).rows;
    },
  ],
])('on %s', (_, run) => {
  test.each([
    `SELECT ${FOREVER}`,
    `INSERT INTO t VALUES (1, 0) ON CONFLICT DO UPDATE SET a = ${FOREVER}`,
    `UPDATE t SET a = 0 RETURNING ${FOREVER}`,
    'INSERT INTO fires VALUES (1)',
    'INSERT INTO fans VALUES (1)',
    `CREATE TABLE u AS ${NUMBERS} SELECT i FROM n`,
    `SELECT 1 FROM t WHERE printf('%.60c', 'a') || id REGEXP '^(a+)+$'`,
    `SELECT printf('%.60c!', 'a') REGEXP '^(a|aa)+$'`,
    'SELECT count(*) FROM generate_series(1, 1e15)',
  ])('the deadline stops and undoes %s', async (sql) => {
    const { db } = open({ statementTimeout: 200 });
    await expect(run(db, sql)).rejects.toMatchObject({
      code: 'SQLITE_INTERRUPT',
      message: expect.stringContaining('200 ms'),
    });
    expect(state(db)).toEqual([80_200, 0]);
  });

  test('the deadline stops a scan within one leaf of slow rows', async () => {
    const { db, calls } = open({ statementTimeout: 200 });
    await expect(run(db, 'SELECT count(nap(a)) FROM t')).rejects.toMatchObject({ code: 'SQLITE_INTERRUPT' });
    expect(calls()).toBeLessThan(8);
  });

  test.each([
    'SELECT zeroblob(400000) FROM t',
    'UPDATE t SET a = 0 RETURNING zeroblob(400000)',
    'SELECT length(group_concat(hex(zeroblob(100000)))) FROM t',
    'SELECT id, length(json_group_array(hex(zeroblob(100000)))) FROM t GROUP BY id',
    'SELECT max(length(b)) FROM (SELECT lag(zeroblob(40000 + id), 300) OVER (ORDER BY id) AS b FROM t)',
    'SELECT length(b) FROM (SELECT zeroblob(2000000 + id) AS b FROM t WHERE id < 9 ORDER BY id % 7 LIMIT 7)',
    'SELECT length(zeroblob(3000000) || zeroblob(3000001))',
    'WITH RECURSIVE r(a) AS (SELECT 1 UNION ALL SELECT t.a FROM r, t ORDER BY 1) SELECT count(*) FROM r',
  ])('the limit on memory stops and undoes %s', async (sql) => {
    const { db } = open({ statementBytes: 5e6 });
    await expect(run(db, sql)).rejects.toMatchObject({
      code: 'SQLITE_TOOBIG',
      message: expect.stringContaining('may hold 5000000 bytes'),
    });
    expect(state(db)).toEqual([80_200, 0]);
  });

  test('memory that is let go, or that can spill, is no cause to stop', async () => {
    const { db } = open({ statementBytes: 5e6 });
    const sql = `SELECT
      (SELECT sum(length(zeroblob(400000 + id))) FROM t) AS passing,
      (SELECT sum((SELECT length(group_concat(hex(zeroblob(100)), '')) FROM t WHERE t.id <= o.id)) FROM t o) AS again,
      (SELECT count(b) FROM (SELECT zeroblob(40000 + id) AS b FROM t ORDER BY -id LIMIT 500)) AS sorted`;
    expect(await run(db, sql)).toEqual([{ passing: 160_080_200, again: 16_040_000, sorted: 400 }]);
  });
});

test('an iterator has its time for each row, and is not charged while it waits', () => {
  const { db } = open({ statementTimeout: 1000, statementBytes: 5e6 });
  expect([...db.prepare('SELECT nap(a), zeroblob(400000) FROM t LIMIT 24').iterate()]).toHaveLength(24);
  const rows = db.prepare('SELECT a FROM t').pluck().iterate();
  rows.next();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100);
  expect([...rows]).toHaveLength(399);
});

test('a stream makes large rows only as they are asked for', async () => {
  let made = 0;
  await using driver = createDriver(':memory:', { functions: { big: (_) => Buffer.alloc(2e6, made++) } });
  await using rows = driver.stream('SELECT big(value) FROM generate_series(1, 100)');
  await rows.next();
  expect(made).toBe(1);
});
