import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, test, vi } from 'vitest';
import { literalRows, MAIN, workspace } from '../command.fixture.js';

const { sheaf, using, write, path, folder } = workspace();

describe('import', () => {
  test('loads standard input, and names a table after its file', () => {
    expect(sheaf(['import', 'in.sheaf', '-', '--table', 'a'], '{"x":1}').stdout).toBe('Imported 1 row into a\n');
    write('2026 sales.csv', 'day\n03/04/2026\n');
    expect(sheaf(['import', 'in.sheaf', '2026 sales.csv'])).toMatchObject({ status: 1, stdout: '' });
    expect(sheaf(['import', 'in.sheaf', '2026 sales.csv', '--dates', 'mdy']).status).toBe(0);
    expect(using('in.sheaf', (db) => db.prepare('SELECT * FROM a, _2026_sales').all())).toEqual([
      { x: 1, day: '2026-03-04' },
    ]);
  });

  test('keeps fields that are named like the rowid, through a dump too', () => {
    const lines = '{"oid":"abc"}\n{"gone":1}\n{"rowid":9}\n{"rowid":9,"_rowid_":1}\n';
    sheaf(['import', 'ids.sheaf', write('ids.jsonl', lines)]);
    using('ids.sheaf', (db) => db.exec('DELETE FROM ids WHERE gone'));
    sheaf(['import', 'restored.sheaf', '-'], sheaf(['dump', 'ids.sheaf']).stdout);
    expect(using('restored.sheaf', (db) => db.prepare('SELECT pk() AS key, * FROM ids').all())).toEqual([
      { key: 1, oid: 'abc' },
      { key: 3, rowid: 9 },
      { key: 4, rowid: 9, _rowid_: 1 },
    ]);
  });

  test('leaves no file behind if it fails', () => {
    expect(sheaf(['import', 'none.sheaf', 'none.csv']).stderr).toBe('Error: none.csv: no such file or directory\n');
    expect(sheaf(['import', 'none.sheaf', write('bad.csv', 'a,b\n1,2\n3\n')]).stderr).toContain('bad.csv:3: ');
    expect(readdirSync(folder).filter((name) => name.startsWith('none'))).toEqual([]);
  });

  test.skipIf(process.platform === 'win32')('leaves no file behind if it is told to stop', async () => {
    const script = write('endless.sql', 'WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n');
    const files = () => readdirSync(folder).filter((name) => name.startsWith('stopped'));
    const child = spawn(process.execPath, [MAIN, 'import', path('stopped.sheaf'), script]);
    await vi.waitFor(() => expect(files()).not.toEqual([]), { timeout: 30_000 }).finally(() => child.kill('SIGTERM'));
    expect([(await once(child, 'exit'))[0], files()]).toEqual([1, []]);
  });

  test('copies a SQLite file whole, and converts epoch numbers when told their unit', () => {
    new Sqlite(path('old.db'))
      .exec(`CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, at DATETIME, x, twice AS (id * 2));
        INSERT INTO t VALUES (1, 1700000000123, 1.0), (2, NULL, 'a' || char(0) || 'b'), (3, NULL, 9007199254740993), (7, 0, 0);
        DELETE FROM t WHERE id = 7;
        CREATE TABLE log (what); INSERT INTO log (rowid, what) VALUES (5, x'00');
        CREATE INDEX by_at ON t (at); CREATE VIEW v AS SELECT rowid AS r, what FROM log;
        CREATE TRIGGER changed AFTER UPDATE ON t BEGIN INSERT INTO log VALUES ('changed'); END;
        CREATE VIRTUAL TABLE words USING fts5 (w); INSERT INTO words VALUES ('kept');
        PRAGMA user_version = 3`)
      .close();
    expect(sheaf(['import', 'plain.sheaf', 'old.db']).stderr).toMatch(
      /t\.at holds 1 number, such as 1700000000123.*--epoch/,
    );
    expect(sheaf(['import', 'new.sheaf', 'old.db', '--epoch', 'ms']).status).toBe(0);
    using('new.sheaf', (db) => {
      expect(literalRows(db, 't')).toEqual([
        "1, CAST('2023-11-14 22:13:20.123' AS TIMESTAMP), 1.0, 2",
        "2, NULL, unistr('a\\u0000b'), 4",
        '3, NULL, 9007199254740993, 6',
      ]);
      db.exec('INSERT INTO t DEFAULT VALUES; UPDATE t INDEXED BY by_at SET x = 0 WHERE id = 8 AND at IS NULL');
      expect(literalRows(db, 'v')).toEqual(["5, X'00'", "6, 'changed'"]);
      expect(literalRows(db, 'words_content')).toEqual(["1, 'kept'"]);
      expect(db.pragma('user_version', { simple: true })).toBe(3);
    });
  });
});

describe('export', () => {
  test('keeps formulas as text unless it is told otherwise', () => {
    using('out.sheaf', (db) =>
      db.exec(`CREATE TABLE t; INSERT INTO t VALUES {a: '=1+1', "@b": -2},
        {a: '', c: CAST('2026-01-02 03:04:05.000006' AS TIMESTAMP)}`),
    );
    expect(sheaf(['export', 'out.sheaf', 't']).stdout).toBe(`a,'@b,c\n'=1+1,-2,\n"",,2026-01-02T03:04:05.000006Z\n`);
    expect(sheaf(['export', 'out.sheaf', 'SELECT a FROM t LIMIT 1', '--allow-formulas']).stdout).toBe('a\n=1+1\n');
  });

  test('writes tabs to a .tsv file, and names a file that it cannot write', () => {
    const query = `SELECT 1 AS a, 'x' || char(9) AS b`;
    using('tabs.sheaf', () => {});
    sheaf(['export', 'tabs.sheaf', query, 't.tsv']);
    expect(readFileSync(path('t.tsv'), 'utf8')).toBe('a\tb\n1\t"x\t"\n');
    expect(sheaf(['export', 'tabs.sheaf', query, 'no/t.csv']).stderr).toBe(
      'Error: no/t.csv: no such file or directory\n',
    );
  });

  test('replaces a file only with a whole one, and never the database', () => {
    const expected = '{"n":1.0}\n';
    using('file.sheaf', (db) => db.exec('CREATE TABLE t (n); INSERT INTO t VALUES (1.0)'));
    sheaf(['export', 'file.sheaf', 't', 't.jsonl']);
    expect(sheaf(['export', 'file.sheaf', 'DELETE', 't.jsonl']).stderr).toContain('no such table');
    expect(readFileSync(path('t.jsonl'), 'utf8')).toBe(expected);
    expect(sheaf(['export', 'file.sheaf', 't', './file.sheaf']).stderr).toContain('is the database itself');
  });
});

test('backup makes a copy, in which check finds damage', () => {
  using('live.sheaf', (db) => {
    db.exec("CREATE TABLE t (a); INSERT INTO t VALUES ('a needle to find')");
    expect(sheaf(['backup', 'live.sheaf', 'copy.sheaf']).status).toBe(0);
  });
  expect(sheaf(['check', 'copy.sheaf'])).toEqual({ status: 0, stdout: 'ok\n', stderr: '' });
  const bytes = readFileSync(path('copy.sheaf'));
  // Some of the copies lie on pages that are no longer in use.
  while (bytes.includes('needle')) bytes[bytes.indexOf('needle')] ^= 1;
  writeFileSync(path('copy.sheaf'), bytes);
  expect(sheaf(['check', 'copy.sheaf'])).toMatchObject({ status: 1, stdout: expect.stringContaining('checksum') });
});

test('check finds a broken foreign key', () => {
  using('orphan.sheaf', (db) =>
    db.exec(
      'PRAGMA foreign_keys = OFF; CREATE TABLE p (id PRIMARY KEY); CREATE TABLE c (p REFERENCES p); INSERT INTO c VALUES (1)',
    ),
  );
  expect(sheaf(['check', 'orphan.sheaf'])).toMatchObject({
    status: 1,
    stdout: 'c has 1 row whose foreign key is not in p, the first at rowid 1\n',
  });
});

test('types writes interfaces that Kysely and Knex accept', () => {
  using('typed.sheaf', (db) =>
    db.exec(`CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT NOT NULL, born TIMESTAMP, loud TEXT AS (upper(name)), ...);
      INSERT INTO users VALUES {name: 'Ada', tags: ['a'], "home town": {zip: 1}}, {name: 'Bo', tags: []};
      CREATE TABLE "date"`),
  );
  sheaf(['types', 'typed.sheaf', 'tables.mts', '--knex']);
  expect(readFileSync(path('tables.mts'), 'utf8')).toContain(`export interface Users {
  id: number;
  name: string;
  born: Date | null;
  loud: string | null;
  tags: string[];
  "home town"?: {
    zip: number;
  };
}`);
  write(
    'use.mts',
    `import type { Knex } from 'knex'; import type { Kysely } from 'kysely'; import type { Database } from './tables.mjs';
    declare const db: Kysely<Database>; declare const knex: Knex;
    db.insertInto('users').values({ name: 'Cy', tags: [] });
    export const id: number = (await db.selectFrom('users').select('id').executeTakeFirstOrThrow()).id;
    // @ts-expect-error
    db.insertInto('users').values({ tags: [] });
    // @ts-expect-error
    export const name: number = (await knex('users'))[0].name;`,
  );
  symlinkSync(resolve('node_modules'), path('node_modules'), 'junction');
  const options = '--noEmit --strict --skipLibCheck --module nodenext --target es2022 --types node use.mts'.split(' ');
  const compiled = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc', ...options], {
    cwd: folder,
    encoding: 'utf8',
  });
  expect([compiled.stdout, compiled.status]).toEqual(['', 0]);
});

test('conformance fails on a wrong expectation', () => {
  write('mine.test', 'query I\nSELECT 1\n----\n2\n');
  expect(sheaf(['conformance', 'mine.test'])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('mine.test:1'),
  });
});

test('recover saves a database whose log is missing', () => {
  using('crashed.sheaf', (db) => {
    db.exec("CREATE TABLE t (a); INSERT INTO t VALUES ('only in the log')");
    writeFileSync(path('alone.sheaf'), readFileSync(path('crashed.sheaf')));
  });
  expect(sheaf(['check', 'alone.sheaf'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('sheaf recover'),
  });
  expect(sheaf(['recover', 'alone.sheaf', 'saved.sheaf']).stdout).toMatch(/is missing.*\n.*and 0 records of the log/);
  expect(sheaf(['check', 'saved.sheaf']).stdout).toBe('ok\n');
});

const project = workspace();

test("import does not read a SQLite file with Sheaf's own drop-in", () => {
  const shim = project.path('node_modules/better-sqlite3');
  mkdirSync(shim, { recursive: true });
  const dropIn = resolve(MAIN, '../../adapters/better-sqlite3/index.cjs');
  writeFileSync(resolve(shim, 'index.js'), `module.exports = require(${JSON.stringify(dropIn)});`);
  new Sqlite(project.path('old.db')).exec('CREATE TABLE t (n); INSERT INTO t VALUES (1)').close();
  expect(project.sheaf(['import', 'new.sheaf', 'old.db']).stdout).toBe('Imported 1 row and 1 new table\n');
});
