import BetterSqlite3 from 'better-sqlite3';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Database } from '../../index.js';
import { MemoryEngine } from '../../storage/engines/memory.js';

const SCHEMA = `
  CREATE TABLE t (id INTEGER PRIMARY KEY, code TEXT UNIQUE, kind INT, name TEXT COLLATE NOCASE, price REAL, n INT CHECK (n <> 13));
  CREATE INDEX by_kind ON t (kind);
  CREATE INDEX by_name ON t (name DESC, kind);
  CREATE INDEX by_price ON t (price) WHERE n > 20;
  CREATE TABLE w (code TEXT, kind INT, n INT, PRIMARY KEY (code, kind)) WITHOUT ROWID;
  CREATE INDEX w_by_n ON w (n)`;

const series = (from, count, step) =>
  `WITH RECURSIVE s (v) AS (SELECT ${from} UNION ALL SELECT v + ${step} FROM s LIMIT ${count})`;
const ROW = `v, printf('k%x', v * 7919 % 100003), nullif(v % 37, 5), iif(v % 2, 'Né', 'n') || (v % 401), v % 97 / 4.0, v % 50 + 14`;

const STATEMENTS = [
  (a, b) => `${series(a, b, 1)} INSERT OR IGNORE INTO t SELECT ${ROW} FROM s`,
  (a, b) => `${series(a, b, 7)} INSERT OR REPLACE INTO t SELECT ${ROW} FROM s`,
  (a, b) => `${series(-a, b, 3)} INSERT INTO t SELECT ${ROW} FROM s`,
  (a, b) => `UPDATE t SET kind = (kind + ${a}) % 41, name = upper(name) WHERE id BETWEEN ${a} AND ${a + b}`,
  (a) => `UPDATE t SET n = n - 1, price = price + 0.5 WHERE id % 5 = ${a % 5}`,
  (a, b) => `UPDATE OR IGNORE t SET id = id + ${b}, code = code || 'x' WHERE id % 11 = ${a % 11}`,
  (a) =>
    `UPDATE t SET n = 20 + (SELECT count(*) FROM t u WHERE u.kind = t.kind), kind = kind + 1 WHERE id % 90 = ${a % 90}`,
  (a, b) => `DELETE FROM t WHERE id BETWEEN ${a} AND ${a + b}`,
  (a) => `DELETE FROM t WHERE kind % 3 = ${a % 3}`,
  (a) => `INSERT OR REPLACE INTO w SELECT code, coalesce(kind, 0), n FROM t WHERE id % 2 = ${a % 2}`,
  (a) => `DELETE FROM w WHERE n % 3 = ${a % 3}`,
  ...['BEGIN', 'COMMIT', 'ROLLBACK', 'SAVEPOINT s', 'ROLLBACK TO s', 'RELEASE s'].map((sql) => () => sql),
  (a) => `SELECT id, price FROM t WHERE kind = ${a % 41} ORDER BY id`,
  (a) => `SELECT id FROM t WHERE name = 'N${a % 401}' OR code = printf('k%x', ${a} * 7919 % 100003) ORDER BY id`,
];

function outcomeOf(db, sql) {
  try {
    const statement = db.prepare(sql);
    return statement.reader ? statement.raw().all() : statement.run().changes;
  } catch (error) {
    return error.code;
  }
}

test.each([
  ['in memory', () => new Database(':memory:')],
  ['flushed at each commit', () => new Database('', { engine: new MemoryEngine() })],
  ['with little memory', () => new Database('', { engine: new MemoryEngine(), cacheBytes: 2e5, workBytes: 2e5 })],
])('writes over many blocks give the answers of SQLite, %s', (_, open) => {
  const step = fc.tuple(fc.constantFrom(...STATEMENTS), fc.nat(6000), fc.constantFrom(1, 3, 100, 2500));
  const property = fc.property(fc.array(step, { minLength: 40, maxLength: 40 }), (steps) => {
    const [ours, theirs] = [open(), new BetterSqlite3(':memory:')];
    for (const db of [ours, theirs]) db.exec(`${SCHEMA}; ${STATEMENTS[0](1, 3000)}`);
    const checks = ['SELECT * FROM t ORDER BY id', 'SELECT * FROM w ORDER BY code, kind', 'PRAGMA integrity_check'];
    for (const sql of [...steps.map(([make, a, b]) => make(a, b)), ...checks]) {
      expect(JSON.stringify(outcomeOf(ours, sql)), sql).toBe(JSON.stringify(outcomeOf(theirs, sql)));
    }
    for (const db of [ours, theirs]) db.close();
  });
  fc.assert(property, { seed: 8, numRuns: 4, endOnFailure: true });
});
