import { expect, test } from 'vitest';
import { importer } from './import.fixture.js';

const load = importer();

const DUMP = `PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE a (id INTEGER PRIMARY KEY AUTOINCREMENT, parent REFERENCES b, note);
INSERT INTO a VALUES(1,5,'é
');
CREATE TABLE b (id INTEGER PRIMARY KEY);
INSERT INTO b VALUES(5);
PRAGMA writable_schema=ON;
INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)VALUES('table','words','words',0,'CREATE VIRTUAL TABLE words USING fts5(w)');
ANALYZE sqlite_schema;
INSERT INTO sqlite_stat1 VALUES('a',NULL,'1');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('a',40);
CREATE TRIGGER feed AFTER INSERT ON a BEGIN INSERT INTO words VALUES (1); END;
CREATE VIEW t AS SELECT name, seq FROM sqlite_sequence UNION ALL SELECT note, id FROM a;
PRAGMA writable_schema=OFF;
COMMIT;
`;

test('loads a dump of sqlite3 beside the tables that are there', async () => {
  const setup = 'CREATE TABLE mine (id INTEGER PRIMARY KEY AUTOINCREMENT); INSERT INTO mine VALUES (9)';
  const { error, rows, notes } = await load(
    'd.sql',
    Buffer.from(`\ufeff${DUMP.replaceAll('\n', '\r\n')}`, 'utf16le'),
    {},
    setup,
  );
  expect([error, rows]).toEqual([undefined, ["'mine', 9", "'a', 40", "unistr('é\\u000a'), 1"]]);
  expect(notes).toMatch(/virtual table words is left out.*\n.*trigger feed is left out/);
});

test.each([
  ['CREATE TABLE t (a NOT NULL); BEGIN; COMMIT;\nINSERT INTO t\nVALUES (NULL)', /^d.sql:2: NOT NULL constraint failed/],
  [DUMP.replace('COMMIT;', ''), /^d.sql:2: this transaction is never committed/],
  ['CREATE TABLE t (a);\nPRAGMA foreign_keys = OFF;', /^d.sql:2: .*top of the script/],
  ['CREATE TABLE t (a);\nCOMMIT;', /^d.sql:2: no transaction is active/],
])('keeps nothing of %j', async (script, message) => {
  expect(await load('d.sql', script)).toMatchObject({ error: expect.stringMatching(message), rows: undefined });
});

test("honours a script's own rollback", async () => {
  const script = 'CREATE TABLE t (a); BEGIN; INSERT INTO t VALUES (1); ROLLBACK; INSERT INTO t VALUES (2)';
  expect((await load('d.sql', script)).rows).toEqual(['2']);
});

test.each([
  ['CREATE\u00a0TABLE t (a);', 'U+00A0'],
  ['CREATE TABLE t (a);\0', 'U+0000'],
])('names the character that cannot be seen in %j', async (script, character) => {
  expect((await load('t.sql', script)).error).toContain(`where the character ${character} should be`);
});

test('names a SQLite file that is damaged', async () => {
  expect((await load('t.db', 'SQLite format 3\0 and no more')).error).toBe('t.db: file is not a database');
});
