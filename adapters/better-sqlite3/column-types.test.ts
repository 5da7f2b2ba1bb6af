import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../core/database/process.fixture.js';
import { Database as Sheaf } from '../../core/index.js';
import Database from './index.js';
import { compareWithOracle, outcome } from './oracle.fixture.js';

const TYPES = 'DATETIME,TIMESTAMP,TIMESTAMPTZ,timestamp(3),DATE,JSON,JSONB,ARRAY,DOCUMENT,BOOLEAN,BOOL'.split(',');
const ISO = '2024-02-29T14:00:00.000Z';
const VALUES = [
  ...[ISO, '2024-02-29 14:00:00', '2024-02-29T16:00+02:00', '2024-02-29', 1_709_215_200_000],
  ...['{ "b": 1.50,  "a": [ ] }', '{"b":1.5,"a":[]}', '[12345678901234567890123]', '"quoted"', 'true'],
  ...[0, 1, '1', 2.5, null, Buffer.from('[]')],
];

const QUERIES = [
  'SELECT v, typeof(v), length(v), quote(v), v || v FROM t ORDER BY v, rowid',
  'SELECT count(DISTINCT v), min(v), max(v) FROM t',
  `SELECT rowid FROM t WHERE v > '2024-02-29 14' ORDER BY rowid`,
  `SELECT rowid FROM t WHERE v = '${ISO}' OR v = TRUE OR v LIKE '%Z' ORDER BY rowid`,
  `SELECT json_array(v), v + 1 FROM t WHERE typeof(v) <> 'blob' ORDER BY rowid`,
  `SELECT type, strict FROM pragma_table_list('t')`,
];

function fillAndRead(db) {
  for (const value of VALUES) db.prepare('INSERT INTO t (v) VALUES (?)').run(value);
  db.exec(`INSERT INTO t (v) VALUES (TRUE), (json_object('a', 1)), (json('[1]'))`);
  const schema = db.prepare('SELECT type, name, tbl_name, sql FROM sqlite_schema ORDER BY name').all();
  return [schema, ...QUERIES.map((sql) => db.prepare(sql).raw().all())];
}

const WAYS_TO_DECLARE = {
  plainly: (type) => `CREATE TABLE t (v ${type})`,
  'with a key': (type) => `CREATE TABLE t (v ${type}); CREATE INDEX i ON t (v)`,
  'in a temporary table': (type) => `CREATE TEMP TABLE t (v ${type})`,
  'by ALTER TABLE': (type) =>
    `CREATE TABLE s (a, b); ALTER TABLE s ADD w ${type}; ALTER TABLE s RENAME w TO v;
     ALTER TABLE s DROP a; ALTER TABLE s RENAME TO t`,
  'by CREATE TABLE AS': (type) => `CREATE TABLE s (v ${type}); CREATE TABLE t AS SELECT * FROM s`,
};

compareWithOracle('', {
  ...Object.fromEntries(
    Object.entries(WAYS_TO_DECLARE).map(([way, sqlFor]) => [
      `a column that is declared ${way} keeps what was written`,
      (_, Constructor) => TYPES.map((type) => fillAndRead(new Constructor().exec(sqlFor(type)))),
    ]),
  ),
  'defaults, generated columns and keys see the text': (db) =>
    db
      .exec(`CREATE TABLE t (at DATETIME UNIQUE DEFAULT '${ISO}', j JSON AS (json_array(at)) CHECK (typeof(j) = 'text'));
        INSERT INTO t DEFAULT VALUES; INSERT INTO t VALUES ('2024-02-29 14:00:00')`)
      .prepare('SELECT * FROM t')
      .all(),
  'predicates are integers': (db) =>
    ['typeof(TRUE), typeof(1 = 1), quote(FALSE), (1 < 2) || 1', 'json_array(TRUE, 1 = 1)', 'max(TRUE, 0)'].map((list) =>
      outcome(() => db.prepare(`SELECT ${list}`).raw().get()),
    ),
});

test('the text stays after reopening, in copies, and for other kinds of connection', async () => {
  const folder = scratchFolder();
  const path = join(folder, 'a.sheaf');
  const first = new Database(path).exec('CREATE TABLE t (at DATETIME)');
  first.prepare('INSERT INTO t VALUES (?)').run(ISO);
  await first.backup(join(folder, 'backup.sheaf'));
  const bytes = first.exec('VACUUM').serialize();
  first.close();
  for (const db of [new Database(path), new Sheaf(path), new Sheaf(join(folder, 'backup.sheaf')), new Sheaf(bytes)]) {
    db.prepare('INSERT INTO t VALUES (?)').run(ISO);
    expect(db.prepare('SELECT DISTINCT at FROM t').pluck().all()).toEqual([ISO]);
    expect(db.pragma('integrity_check', { simple: true })).toBe('ok');
    db.close();
  }
});

test('the same SQL still makes a table of timestamps on other connections', () => {
  const sql = `CREATE TABLE t (at DATETIME); INSERT INTO t VALUES ('${ISO}')`;
  const read = (db) => db.exec(sql).prepare('SELECT at FROM t').pluck().get();
  const native = new Sheaf();
  expect([new Database(), native, new Database()].map(read)).toEqual([ISO, new Date(ISO), ISO]);
  expect(read(native.exec('DROP TABLE t; PRAGMA sqlite_types = ON'))).toBe(ISO);
  expect(native.exec('PRAGMA sqlite_types = OFF; CREATE TABLE u (a)').pragma('sqlite_types_list')).toEqual([
    { name: 't' },
  ]);
});

test("columns() gives SQLite's standard types in capitals, and others as they were written", () => {
  const db = new Database().exec('CREATE TABLE t (a integer, b text, c int, d varchar(3), e Numeric, f)');
  const types = db
    .prepare('SELECT * FROM t')
    .columns()
    .map(({ type }) => type);
  expect(types).toEqual(['INTEGER', 'TEXT', 'INT', 'varchar(3)', 'Numeric', null]);
});
