import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { Database } from '../../index.js';

describe('the stored text is what SQLite leaves', () => {
  it.each([
    [
      'renames in keys, checks, indexes, views and triggers',
      `CREATE TABLE t (a INTEGER PRIMARY KEY, b UNIQUE CHECK (t.b <> ''), c REFERENCES t (b), d AS (b || [c]), UNIQUE (c, 'b'));
       CREATE TABLE u (z, b REFERENCES "T" (B));
       CREATE INDEX i ON t (b DESC, lower(c)) WHERE t.b > 0;
       CREATE VIEW v AS SELECT t.*, main.t.b AS x, q.b AS y, u.b AS w FROM t, t q, u ORDER BY t.b;
       CREATE VIEW shadowed AS WITH t AS (SELECT 1 AS b) SELECT t.b, (SELECT t.b FROM u AS t) FROM t;
       CREATE TEMP TRIGGER r AFTER UPDATE OF b ON main.t WHEN new.b <> old.b BEGIN
         INSERT INTO t (b) VALUES ((SELECT max(b) FROM t)) ON CONFLICT (b) DO UPDATE SET b = t.b;
         UPDATE t SET (b, c) = (SELECT b, z FROM u WHERE u.b = t.b);
         DELETE FROM t WHERE b IN (WITH unused AS (SELECT b FROM t) SELECT undefined_function(b));
         SELECT a FROM t UNION SELECT a AS b FROM t ORDER BY b;
       END;
       ALTER TABLE t RENAME b TO bb; ALTER TABLE t RENAME TO "n t"; ALTER TABLE "n t" RENAME c TO [c c]`,
    ],
    [
      'columns come and go among comments',
      `CREATE TABLE t ( a int , /* x */ b text -- y
         , c , d int  , CHECK (a) );
       ALTER TABLE t DROP b; ALTER TABLE t DROP d; ALTER TABLE t ADD e  int default 5; ALTER TABLE t DROP c`,
    ],
    [
      'constraints come and go',
      `CREATE TABLE t (a CONSTRAINT n NOT NULL CONSTRAINT d DEFAULT 3, b, CONSTRAINT y CHECK (1) CONSTRAINT z CHECK (2));
       ALTER TABLE t DROP CONSTRAINT n; ALTER TABLE t DROP CONSTRAINT d; ALTER TABLE t DROP CONSTRAINT y;
       ALTER TABLE t ALTER b SET NOT NULL ON CONFLICT IGNORE; ALTER TABLE t ADD CONSTRAINT k CHECK (a > 0)`,
    ],
  ])('%s', (_, script) => {
    const query = ['sqlite_schema', 'sqlite_temp_schema']
      .map((table) => `SELECT name, tbl_name, sql FROM ${table}`)
      .join(' UNION ALL ');
    expect(new Database().exec(script).prepare(query).raw().all()).toEqual(
      new Sqlite(':memory:').exec(script).prepare(query).raw().all(),
    );
  });
});

it('copies a table larger than its memory budget, and takes all of it back if the last row fails', () => {
  const db = new Database(':memory:', { workBytes: 30_000 }).exec(
    `CREATE TABLE t (a, b TEXT UNIQUE, c); INSERT INTO t SELECT value, value, printf('%050d', value) FROM generate_series(1, 5000)`,
  );
  const schema = db.prepare('SELECT * FROM sqlite_schema');
  const before = schema.all();
  db.exec('BEGIN');
  expect(() => db.exec('ALTER TABLE t DROP a, ALTER b TYPE INTEGER, ADD CHECK (b < 5000)')).toThrow(
    'CHECK constraint failed',
  );
  expect(schema.all()).toEqual(before);
  db.exec('ALTER TABLE t DROP a, ALTER b TYPE INTEGER; COMMIT');
  expect(db.prepare('SELECT count(*), max(b), sum(rowid = b AND b = c + 0) FROM t').raw().get()).toEqual([
    5000, 5000, 5000,
  ]);
  expect(db.pragma('integrity_check', { simple: true })).toBe('ok');
});

it('a column with a constant default is added without rewriting a row, and every way of reading sees it', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-fill-'));
  const path = join(folder, 'db');
  const db = new Database(path).exec(`CREATE TABLE t (id INTEGER PRIMARY KEY, a TEXT) STRICT;
    INSERT INTO t SELECT value, 'row ' || value FROM generate_series(1, 50000); INSERT INTO t VALUES (0, 'in the log')`);
  const other = new Database(path, { readonly: true });
  const before = [statSync(path).size, db.prepare('SELECT * FROM t').iterate()];
  before[1].next();
  db.exec(`BEGIN; ALTER TABLE t ADD n INTEGER DEFAULT 1; SELECT sum(n) FROM t; ROLLBACK;
    ALTER TABLE t ADD empty TEXT; ALTER TABLE t ADD n INTEGER NOT NULL DEFAULT '-2'; UPDATE t SET n = 8 WHERE id = 7;
    ALTER TABLE t ADD s TEXT DEFAULT 'é'; ALTER TABLE t ALTER s SET DEFAULT 'later';
    INSERT INTO t (id) VALUES (50001); DELETE FROM t WHERE id BETWEEN 101 AND 300`);
  expect(statSync(path).size).toBe(before[0]);
  expect([...before[1]].at(-1)).toEqual({ id: 50000, a: 'row 50000' });
  const totals = (connection) =>
    connection.prepare('SELECT s, count(*), sum(n), count(empty) FROM t GROUP BY s ORDER BY s').raw().all();
  const expected = [
    ['later', 1, -2, 0],
    ['é', 49801, -2 * 49800 + 8, 0],
  ];
  expect([totals(db), totals(other), totals(db.clone())]).toEqual([expected, expected, expected]);
  await db.backup(join(folder, 'copy'));
  other.close();
  db.exec('CREATE INDEX by_s ON t (s, n)').close();
  for (const name of ['db', 'copy']) {
    const again = new Database(join(folder, name));
    expect([totals(again), again.pragma('integrity_check', { simple: true })]).toEqual([expected, 'ok']);
    again.close();
  }
  rmSync(folder, { recursive: true });
});
