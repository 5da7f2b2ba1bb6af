import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { type RunOptions, runConformance } from './index.js';

async function run(name: string, source: string, options: RunOptions = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-run-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, name), source);
  let report = '';
  const hasPassed = await runConformance({
    files: [folder],
    backends: ['memory'],
    adapters: ['driver', 'kysely'],
    ...options,
    write: (text) => {
      report += text.replaceAll(join(folder, name), name);
    },
  });
  return { hasPassed, report };
}

test('a failure shows its file, line, expected and actual, once for all its targets', async () => {
  const source = `-- setup:
CREATE TABLE t (n);

-- suite: empty
-- suite: full
INSERT INTO t VALUES (1);

-- test: counts
SELECT 1;
-- A comment.
SELECT count(*) AS n
FROM t;
/* result: {n: 0} */
`;
  expect(await run('orders.sql', source)).toEqual({
    hasPassed: false,
    report: `FAIL orders: counts (full)
  orders.sql:11
  sql       SELECT count(*) AS n
            FROM t;
  expected  {n: 0}
  actual    {n: 1}
  on        memory/driver, memory/kysely

          memory
          driver    kysely
orders  FAIL 1/2  FAIL 1/2

2 passed, 2 failed, 0 skipped
`,
  });
});

test.each([
  ['SELECT 1 AS n;\n/* result: {n: 1} */', true],
  ['SELECT 1 AS n;\n/* result: {m: 1} */', false],
  ['SELECT 1 AS n;\n/* result: (true) */', false],
  ["SELECT 1 AS n;\n/* result: ('1') */", false],
  ['SELECT 1 AS n;\n/* result: */', false],
  ['SELECT 1 AS n;\n/* result: (1 */', false],
  ['SELECT 1e18;\n/* result: (1000000000000000000) */', false],
  ['SELECT {a: 1, b: 2};\n/* result: ({b: 2, a: 1}) */', false],
  ['VALUES (1), (2);\n/* result: (2) (1) */', false],
  ['VALUES (1), (2);\n/* sorted-result: (2) (1) */', true],
  ['VALUES (1), (1);\n/* sorted-result: (1) */', false],
  ['SELECT absent;\n-- error: no such column', true],
  ['SELECT absent;\n-- error: no such table', false],
  ['SELECT absent;\nSELECT absent;\n-- error:', false],
  ['SELECT 1;\n-- error:', false],
  ['SELECT absent;', false],
])('%j passes: %s', async (body, expected) => {
  expect((await run('one.sql', `-- test: one\r\n${body}`)).hasPassed).toBe(expected);
});

test('a file with no test does not pass, and a misplaced annotation is refused', async () => {
  expect(await run('none.sql', 'SELECT 1;')).toEqual({ hasPassed: false, report: 'no tests found\n' });
  await expect(run('bad.sql', '-- test: a\n-- error:')).rejects.toThrow(/bad\.sql:2: this error follows no statement/);
  await expect(run('bad.sql', '-- needs: luck')).rejects.toThrow(/bad\.sql:1: "luck" is not one of/);
});

test("a file's text cannot drive the terminal", async () => {
  const { report } = await run('escape.sql', '-- test: \x1b[2J\nSELECT absent;');
  expect(report).toContain('FAIL escape: \\x1b[2J');
});

test('a sqllogictest file runs on one database, and each wrong record is reported', async () => {
  const source = `statement ok
CREATE TABLE t (a, b); INSERT INTO t VALUES (2, ''), (1.5, NULL)

statement error
SELECT absent

query IRT rowsort
SELECT a, a, b FROM t
----
1
1.500
NULL
2
2.000
(empty)

query T valuesort
SELECT a FROM t
----
2 values hashing to ${createHash('md5').update('1.5\n2\n').digest('hex')}

onlyif mysql # integer division
statement ok
SELECT 1 DIV 2

skipif mysql
query I nosort
SELECT 1
----
2

statement error
SELECT 1

halt

statement ok
SELECT absent
`;
  const { hasPassed, report } = await run('logic.test', source);
  expect(hasPassed).toBe(false);
  expect(report.match(/logic\.test:\d+/g)).toEqual(['logic.test:27', 'logic.test:32']);
});

test('no test sees what an earlier one left', async () => {
  const leavings = [
    'CREATE TABLE p (id PRIMARY KEY); CREATE TABLE c (p REFERENCES p); INSERT INTO p VALUES (1); INSERT INTO c VALUES (1);',
    'CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT);',
    'CREATE SEQUENCE s; CREATE VIEW v AS SELECT 1; CREATE TEMP TABLE t (n); PRAGMA foreign_keys = OFF;',
    'PRAGMA user_version = 7;',
    'BEGIN; CREATE TABLE t (n);',
    '',
  ];
  const isNew = `SELECT count(*) FROM (SELECT 1 FROM sqlite_schema UNION ALL SELECT 1 FROM sqlite_temp_schema);
/* result: (0) */\nPRAGMA user_version;\n/* result: (0) */\nPRAGMA foreign_keys;\n/* result: (1) */`;
  const source = leavings.map((sql) => `-- test: leaves ${sql}\n${isNew}\n${sql}\n`).join('');
  const { report } = await run('leavings.sql', source, { backends: ['lmdb', 'remote'], adapters: ['driver'] });
  expect(report).toMatch(/\n12 passed, 0 failed/);
});
