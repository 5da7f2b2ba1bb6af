import { readFileSync, rmSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { literalRows, workspace } from '../command.fixture.js';
import { importer } from './import.fixture.js';

const load = importer();
const { path, sheaf, using, write } = workspace();

/**
 * Writes a SQLite file as an application with a function `mine` would. better-sqlite3 can define no collation and takes no
 * string in double quotes, so `RTRIM` becomes `LOCALIZED` and `'«x»'` becomes `"x"` once the rows are in.
 */
function sqliteFile(sql: string): string {
  rmSync(path('made.db'), { force: true });
  const database = new Sqlite(path('made.db')).unsafeMode();
  database.function('mine', { deterministic: true, varargs: true }, (value = 0) => `my ${value}`);
  database.exec(sql);
  database.exec(`PRAGMA writable_schema = ON;
    UPDATE sqlite_schema SET sql = replace(replace(replace(sql, 'RTRIM', 'LOCALIZED'), '''«', '"'), '»''', '"')`);
  database.close();
  return path('made.db');
}

test.each([
  [
    "CREATE TABLE t (a CHECK (a IN ('«on»', 'x'))); INSERT INTO t VALUES ('x')",
    ["'x'"],
    'such as "on", now have single',
  ],
  ['CREATE TABLE t (a, b AS (\'«it s »\' || "a")); INSERT INTO t VALUES (1)', ["1, 'it s 1'"], 'single ones'],
  ["CREATE TABLE t (a); CREATE INDEX i ON t (a) WHERE a = '«on»'", [], 'index i: strings in double quotes'],
  ["CREATE TABLE t (a TEXT COLLATE RTRIM UNIQUE); INSERT INTO t VALUES ('b')", ["'b'"], 'LOCALIZED is left out'],
  [
    "CREATE TABLE t (a); CREATE INDEX i ON t (a COLLATE RTRIM); INSERT INTO t VALUES ('b')",
    ["'b'"],
    'index i: the collation',
  ],
  [
    "CREATE TABLE t (a COLLATE RTRIM PRIMARY KEY, b) WITHOUT ROWID; INSERT INTO t VALUES ('b', 1)",
    ["'b', 1"],
    'LOCALIZED',
  ],
  [
    'CREATE TABLE t (a, CONSTRAINT c CHECK (mine(a) NOTNULL)); INSERT INTO t VALUES (1)',
    ['1'],
    'CONSTRAINT c CHECK (mine(a) NOTNULL) is left out (no such function: mine)',
  ],
  [
    'CREATE TABLE t (a, b GENERATED ALWAYS AS (mine(a)) STORED); INSERT INTO t VALUES (1)',
    ["1, 'my 1'"],
    'b is an ordinary column',
  ],
  [
    'CREATE TABLE t (a, b AS (mine(a))); INSERT INTO t VALUES (1)',
    ['1, NULL'],
    'AS (mine(a)) is left out, so b is NULL',
  ],
  ["CREATE TABLE t (a, b AS (subtype(a) + 7)); INSERT INTO t VALUES ('true')", ["'true', 7"], 'ordinary column'],
  ['CREATE TABLE t (a DEFAULT (mine())); INSERT INTO t VALUES (1)', ['1'], 'the application must define mine()'],
  ['CREATE TABLE t (a); CREATE INDEX i ON t (mine(a)); INSERT INTO t VALUES (1)', ['1'], 'It was: CREATE INDEX i'],
  [
    "CREATE TABLE t (a array); INSERT INTO t VALUES ('[1]'), (x'93')",
    ['ARRAY[1]', "X'93'"],
    'a is JSON instead of array',
  ],
  [
    "CREATE TABLE t (a DOCUMENT, n INTEGER, at DATETIME); INSERT INTO t VALUES (NULL, 1, '2026-01-31'), ('{}', 'x', 5)",
    ["NULL, 1, '2026-01-31'", "{}, 'x', 5"],
    'a is JSON',
  ],
  ["CREATE TABLE t (a JSON CHECK (typeof(a) = 'text')); INSERT INTO t VALUES ('[1, 2]')", ["'[1, 2]'"], 'a is NUMERIC'],
  [
    "CREATE TABLE t (a DATETIME UNIQUE ON CONFLICT IGNORE); INSERT INTO t VALUES ('2026-01-31 09:30'), ('2026-01-31T09:30Z')",
    ["'2026-01-31 09:30'", "'2026-01-31T09:30Z'"],
    'a is NUMERIC',
  ],
  [
    "CREATE TABLE t (a JSON); CREATE UNIQUE INDEX i ON t (a); INSERT INTO t VALUES ('[1]'), ('[ 1]')",
    ['ARRAY[1]', 'ARRAY[1]'],
    'no longer UNIQUE',
  ],
  [
    "CREATE TABLE t (a); INSERT INTO t VALUES (CAST(x'e9' AS TEXT))",
    ["'\ufffd'"],
    'row 1 has the replacement character',
  ],
  [
    "CREATE TABLE [it's] (a); CREATE TABLE t ([Bo's] CHECK ([Bo's] <> '«x»')); INSERT INTO t VALUES (1)",
    ['1'],
    'such as "x"',
  ],
  [
    'CREATE TABLE t (a CHECK (a > 0)); PRAGMA ignore_check_constraints = ON; INSERT INTO t VALUES (0)',
    ['0'],
    'the constraint t_a_check is left out',
  ],
  ['CREATE TABLE t (a, "..."); INSERT INTO t VALUES (1, 2)', ['1, 2'], ''],
])('brings over every row of %s', async (sql, rows, note) => {
  const result = await load('t.db', readFileSync(sqliteFile(sql)));
  expect(result).toMatchObject({ error: undefined, rows, notes: expect.stringContaining(note) });
});

test('checks a trigger that writes to a view apart from the trigger of that view', async () => {
  const file = sqliteFile(`CREATE TABLE t (a); CREATE VIEW v AS SELECT a FROM t;
    CREATE TRIGGER first AFTER DELETE ON t BEGIN INSERT INTO v VALUES ('«x»'); END;
    CREATE TRIGGER second INSTEAD OF INSERT ON v BEGIN INSERT INTO t VALUES ('«y»'); END`);
  expect((await load('t.db', readFileSync(file))).notes).toMatch(
    /^Note: trigger first: .*"x".*\nNote: trigger second: .*"y".*\n$/,
  );
});

describe('an application whose schema has several such details', () => {
  const SCHEMA = `CREATE TABLE t (state TEXT COLLATE RTRIM CHECK (state <> '«bad»') CHECK (mine(state) NOTNULL), pixels ARRAY);
INSERT INTO t VALUES('on',X'93');
CREATE TABLE log ("added", what);
CREATE VIEW outermost AS SELECT label || '«!»' AS label FROM labels;
CREATE VIEW labels AS SELECT mine("state") || '«?»' AS label FROM t;
CREATE TRIGGER noted AFTER INSERT ON t WHEN new.state <> '«off»' BEGIN
  SELECT RAISE(ABORT, '«not that»') WHERE new."state" = '«worse»';
  INSERT INTO log ("added", what) SELECT '«added»', (SELECT count("added") FROM log);
END;`;
  const asWritten = SCHEMA.replace('RTRIM', 'LOCALIZED').replace(/'«|»'/g, '"');

  test.each([
    ['file', () => sqliteFile(SCHEMA)],
    ['dump', () => write('made.sql', `PRAGMA foreign_keys=OFF;\nBEGIN TRANSACTION;\n${asWritten}\nCOMMIT;\n`)],
  ])('works as before when it comes from a %s', (name, make) => {
    const { status, stderr } = sheaf(['import', `${name}.sheaf`, make()]);
    expect([status, stderr]).toEqual([0, expect.stringContaining('the application must define mine()')]);
    using(`${name}.sheaf`, (db) => {
      db.function('mine', (value) => `my ${value}`);
      db.exec("INSERT INTO t (state) VALUES ('off'), ('new')");
      expect(() => db.exec("INSERT INTO t (state) VALUES ('bad')")).toThrow('CHECK constraint failed');
      expect(() => db.exec("INSERT INTO t (state) VALUES ('worse')")).toThrow('not that');
      expect(literalRows(db, 't')).toEqual(["'on', X'93'", "'off', NULL", "'new', NULL"]);
      expect(literalRows(db, 'log')).toEqual(["'added', 0"]);
      expect(literalRows(db, 'outermost')).toEqual(["'my on?!'", "'my off?!'", "'my new?!'"]);
    });
  });

  test('is refused in a script that sqlite3 did not write', async () => {
    expect((await load('t.sql', asWritten)).error).toMatch(/^t.sql:1: no such/);
  });
});

test.each(['t', 'i', 'v'])('stops if the database already has the name %s', async (name) => {
  const file = sqliteFile('CREATE TABLE t (a); CREATE INDEX i ON t (a); CREATE VIEW v AS SELECT 1');
  expect((await load('t.db', readFileSync(file), {}, `CREATE TABLE ${name} (mine)`)).error).toContain('already');
});

test('--sqlite-types keeps text as it was written, and so does a dump of that database', () => {
  const file = sqliteFile(`CREATE TABLE t (at DATETIME, tags ARRAY, done BOOLEAN);
    INSERT INTO t VALUES ('2024-02-29T14:00Z', '[ 1 ]', 1), (1709215200, 'none', 0)`);
  const imported = sheaf(['import', 'plain.sheaf', file, '--sqlite-types']);
  expect([imported.status, imported.stderr]).toEqual([0, '']);
  using('plain.sheaf', (database) =>
    database.exec("CREATE TABLE u (at DATETIME); INSERT INTO u VALUES ('2024-02-29T14:00Z')"),
  );
  sheaf(['import', 'restored.sheaf', write('plain.sql', sheaf(['dump', 'plain.sheaf']).stdout)]);
  for (const name of ['plain.sheaf', 'restored.sheaf']) {
    const rows = using(name, (database) => database.prepare('SELECT * FROM t, u LIMIT 1').raw().all());
    expect(rows).toEqual([['2024-02-29T14:00Z', '[ 1 ]', 1, new Date('2024-02-29T14:00Z')]]);
  }
  expect(sheaf(['types', 'restored.sheaf']).stdout).toMatch(
    /at: string \| number \| null;\n.*\n +done: number \| null/,
  );
  expect(sheaf(['import', 'plain.sheaf', write('a.csv', 'a\n1'), '--sqlite-types']).stderr).toContain('is read as csv');
});
