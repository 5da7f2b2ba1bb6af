import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { MAIN, workspace } from '../command.fixture.js';

const { sheaf, write, using, path, folder } = workspace();
const ENDLESS = 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)';

test('aligns wide characters, spreads documents and shows control characters', () => {
  const sql = `SELECT '日本語' AS name, 1.0 AS n, {tags: ['${'x'.repeat(48)}'], at: {k: 1}} AS d
    UNION ALL SELECT char(27) || '[', 100, NULL`;
  const pad = (text) => text.padEnd(61);
  expect(
    sheaf([':memory:', sql])
      .stdout.split('\n')
      .filter((line) => line.startsWith('│')),
  ).toEqual([
    `│ name    │ n   │ ${pad('d')} │`,
    `│ 日本語  │ 1.0 │ ${pad('{')} │`,
    `│         │     │ ${pad(`  tags: ["${'x'.repeat(48)}"],`)} │`,
    `│         │     │ ${pad('  at: {k: 1}')} │`,
    `│         │     │ ${pad('}')} │`,
    `│ \\u001b[ │ 100 │ ${pad('NULL')} │`,
  ]);
});

test('draws EXPLAIN ANALYZE as a tree', () => {
  const sql = `CREATE TABLE t (id INTEGER PRIMARY KEY, up INT); INSERT INTO t VALUES (1, 1), (2, 1), (3, 9);
    EXPLAIN ANALYZE SELECT count(*) FROM t a CROSS JOIN t b ON b.id = a.up`;
  const [heading, ...steps] = sheaf([':memory:', sql]).stdout.trimEnd().split('\n');
  expect(heading).toMatch(/^estimated +actual +ms$/);
  expect(steps.map((step) => step.replace(/^ *\d+ +(\d+) +[\d.]+ /, '$1'))).toEqual([
    '3 ├─ SCAN a',
    '2 ├─ JOIN',
    '2 │  ├─ SEARCH b USING INTEGER PRIMARY KEY (id=?)',
    '2 │  └─ FILTER b.id = a.up',
    '1 └─ AGGREGATE count()',
  ]);
});

test('prints each format, with the fields of an open table as columns', () => {
  const script = `CREATE TABLE t; INSERT INTO t VALUES {a: 9007199254740993}, {b: 'x|"y"', a: [1.0]};
    SELECT * FROM t; SELECT 1 WHERE 0;
    .mode ndjson\nSELECT * FROM t; SELECT 1 AS a, 2 AS a;
    .mode csv\nSELECT * FROM t;
    .mode markdown\nSELECT * FROM t`;
  expect(sheaf(['--json'], script)).toEqual({
    status: 0,
    stderr: '',
    stdout: String.raw`[
{"a":9007199254740993},
{"a":[1.0],"b":"x|\"y\""}
]
[]
{"a":9007199254740993}
{"a":[1.0],"b":"x|\"y\""}
{"a":1,"a_2":2}
a,b
9007199254740993,
[1.0],"x|""y"""
| a | b |
| --- | --- |
| 9007199254740993 |  |
| \[1.0\] | x\|"y" |
`,
  });
});

test('stops at the first error, names its line, and keeps what came before', () => {
  const script = "CREATE TABLE t (a);\n-- it's\nINSERT INTO t VALUES ('a;\n.b'); SELECT * FORM t;\nDROP TABLE t;";
  const { status, stderr } = sheaf(['stop.sheaf'], script);
  expect(status).toBe(1);
  expect(stderr).toBe(
    'Error: <stdin>:4: near "FORM": syntax error at line 4, column 16\n  SELECT * FORM t;\n           ^\n',
  );
  expect(using('stop.sheaf', (db) => db.prepare('SELECT a FROM t').all())).toEqual([{ a: 'a;\n.b' }]);
});

test('runs the dot commands', () => {
  write('my setup.sql', 'CREATE TABLE t (a);\nCREATE INDEX by_a ON t (a);');
  write('people.csv', 'name\nAda\n');
  const script = `.read "my setup.sql"\n.import people.csv crowd\n.tables\n.indexes t\n.schema t\n.doc len
    .dump crowd\n.save saved.sheaf\n.timer on\nDELETE FROM t;\n.help\n.exit\nSELECT nonsense;`;
  const { status, stdout, stderr } = sheaf([], script);
  expect(stderr).toMatch(/^Imported 1 row into crowd\nTime: [\d.]+ ms\n$/);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^crowd\nt\nby_a\nCREATE TABLE t \(a\);\nCREATE INDEX by_a ON t \(a\);\nlen\(x\): .*\nPRAGMA/);
  expect(stdout).toContain(`INSERT INTO "crowd" ("name") VALUES\n('Ada');`);
  expect(stdout).toContain('.timer <on|off>');
  expect(using('saved.sheaf', (db) => db.prepare('SELECT * FROM crowd').all())).toEqual([{ name: 'Ada' }]);
});

test("lists an open table's fields under its definition, as comments", () => {
  const script = `CREATE TABLE t (id INTEGER PRIMARY KEY, ...); CREATE TABLE empty;
    INSERT INTO t VALUES {n: 1, "ship to": {zip: '01'}, lines: [{qty: 1.5}, {qty: NULL}]}, {n: 'x', "a\\nb": x'00'};\n.schema`;
  expect(sheaf([], script).stdout).toBe(`CREATE TABLE t (id INTEGER PRIMARY KEY, ...);
-- Undeclared fields, from its 2 rows:
--   n              integer or text
--   "ship to"      document, in 1 row
--   "ship to".zip  text, in 1 row
--   lines          array, in 1 row
--   lines[*]       document, in 1 row
--   lines[*].qty   null or real, in 1 row
--   "a\\nb"         blob, in 1 row
CREATE TABLE empty;
`);
});

test('notes the names that no row has, also inside a transaction', () => {
  const script = `CREATE TABLE t; SELECT early FROM t; INSERT INTO t VALUES {name: 'Ada'}, {name: 'Bo', rare: NULL};
    SELECT name, rare, Name AS n FROM t WHERE name <> "Ada";
    BEGIN; INSERT INTO t VALUES {fresh: 1}; UPDATE t SET made = 1 WHERE fresh OR frsh; COMMIT;`;
  expect(sheaf(['names.sheaf'], script).stderr.trimEnd().split('\n').sort()).toEqual([
    'Note: no row of t has the field Ada, so it reads as NULL; if it is meant as text, put it in single quotes',
    'Note: no row of t has the field Name, so it reads as NULL; did you mean name?',
    'Note: no row of t has the field frsh, so it reads as NULL',
  ]);
  expect(sheaf(['find', 'names.sheaf', 't', 'age>=20']).stderr).toBe(
    'Note: no row of t has the field age, so it reads as NULL\n',
  );
});

test('is quiet when its reader goes away', async () => {
  const child = spawn(process.execPath, [MAIN, '--ndjson', ':memory:', `${ENDLESS} SELECT i FROM n`]);
  const errors = child.stderr.toArray();
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect([(await once(child, 'exit'))[0], await errors]).toEqual([0, []]);
});

test('takes no SQL for the name of a file', () => {
  expect(sheaf(['SELECT 1']).stderr).toContain('the database comes before the SQL');
});

const hasScript = spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout?.includes('util-linux');

describe.runIf(hasScript)('at a terminal', () => {
  test('continues lines, completes, survives errors and Ctrl-C, and keeps history', async () => {
    const env = { ...process.env, SHEAF_HISTORY: path('history'), TERM: 'xterm', NODE: process.execPath, MAIN };
    const child = spawn('script', ['-qec', 'exec "$NODE" "$MAIN"', '/dev/null'], { cwd: folder, env });
    let screen = '';
    child.stdout.setEncoding('utf8').on('data', (text) => {
      screen += text;
    });
    const type = async (keys, expected) => {
      screen = '';
      child.stdin.write(keys);
      await vi.waitFor(() => expect(screen).toContain(expected), { timeout: 30_000 });
    };
    try {
      await type('', 'sheaf> ');
      await type('CREATE TABLE users;\r', 'sheaf> ');
      await type('INSERT INTO users\r', '... ');
      await type("VALUES {address: {city: 'Ly' || char(27) || 'on'}};\r", 'sheaf> ');
      await type('\x1b[A', 'INSERT INTO users VALUES {address');
      await type('\x15', 'sheaf> ');
      await type('SELECT address.ci', 'address.ci');
      await type('\t', 'ty');
      await type(' FROM use', 'use');
      await type('\t', 'rs');
      await type(';\r', '│ Ly\\u001bon ');
      await type('SELECT * FORM users;\r', '           ^');
      await type(`.mode csv\r`, 'sheaf> ');
      await type(`SELECT 'started' || char(7); ${ENDLESS} SELECT count(*) FROM n;\r`, 'started\\u0007');
      await type('\x03', 'interrupted');
      await type("SELECT 'unfinished\r", '... ');
      await type('\x03', 'sheaf> ');
      await type('SELECT 6 * 7 FROM users;\r', '42');
      child.stdin.write('\x04');
      expect((await once(child, 'exit'))[0]).toBe(0);
      expect(readFileSync(path('history'), 'utf8')).toContain('SELECT address.city FROM users;\n');
    } finally {
      child.kill();
    }
  });
});
