import Sqlite from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { Database } from '../../index.js';
import { MemoryEngine } from '../../storage/engines/memory.js';

const SCHEMA = `PRAGMA foreign_keys = OFF;
  CREATE TABLE t (a, b int NOT NULL, c "my type" COLLATE nocase, d decimal(1,2) DEFAULT -1, e DEFAULT (1+2), g AS (a) STORED,
    PRIMARY KEY (b, a), UNIQUE (c) ON CONFLICT REPLACE, UNIQUE (d), FOREIGN KEY (a, c) REFERENCES w ON DELETE SET NULL);
  CREATE TABLE w (a, b, c UNIQUE REFERENCES gone (x), PRIMARY KEY (b DESC, a)) WITHOUT ROWID;
  CREATE INDEX i ON t (a COLLATE RTrim, a + 1, c DESC) WHERE b > 0;
  CREATE VIEW v AS SELECT a, b, rowid, b + 1, CAST(a AS real) FROM t;
  INSERT INTO t (a, b, c) VALUES (1, 2, 'x'); INSERT INTO w VALUES (1, 2, 3);`;

describe("gives SQLite's rows", () => {
  const [ours, theirs] = [new Database().exec(SCHEMA), new Sqlite(':memory:').exec(SCHEMA)];
  it.each([
    ...['t', 'w', 'v', 'missing'].flatMap((name) =>
      ['table_info', 'table_xinfo', 'table_list', 'index_list', 'foreign_key_list'].map(
        (pragma) => `PRAGMA ${pragma}(${name})`,
      ),
    ),
    ...['i', 'w', 'sqlite_autoindex_t_1', 'sqlite_autoindex_w_1'].flatMap((name) => [
      `PRAGMA index_info(${name})`,
      `PRAGMA index_xinfo(${name})`,
    ]),
    'PRAGMA foreign_key_check',
    'PRAGMA database_list',
    'PRAGMA schema_version',
    'SELECT m.name AS owner, p.* FROM sqlite_schema m, pragma_table_info(m.name) p ORDER BY 1, 2',
    "SELECT name FROM pragma_table_info WHERE arg = 't' AND schema = 'temp'",
  ])('%s', (sql) => {
    expect(ours.prepare(sql).all()).toEqual(theirs.prepare(sql).all());
  });
});

it('shows that a table is open and strict', () => {
  const db = new Database().exec('CREATE TABLE t (a INT, ...)');
  expect(db.pragma('table_info(t)')).toMatchObject([{ name: 'a' }]);
  expect(db.pragma('table_xinfo(t)')).toMatchObject([{ name: 'a' }, { name: '...', hidden: 1 }]);
  expect(db.pragma('table_list(t)')).toMatchObject([{ ncol: 1, strict: 1 }]);
});

it('lists functions of every kind with their help', () => {
  const query =
    "SELECT name, type FROM pragma_function_list WHERE name IN ('ifnull', 'unnest', 'rank') AND help LIKE name || '(%' ORDER BY 1";
  expect(new Database().prepare(query).raw().all()).toEqual([
    ['ifnull', 's'],
    ['rank', 'w'],
    ['unnest', 't'],
  ]);
});

it('rolls a stored number back, and leaves foreign_keys alone inside a transaction', () => {
  const db = new Database().exec(
    'PRAGMA user_version = -3; BEGIN; PRAGMA user_version = 4; PRAGMA foreign_keys = 0; ROLLBACK',
  );
  expect([db.pragma('user_version'), db.pragma('foreign_keys')]).toEqual([
    [{ user_version: -3 }],
    [{ foreign_keys: 1 }],
  ]);
});

it('defers foreign keys until the next commit only', () => {
  const db = new Database().exec('PRAGMA defer_foreign_keys = ON');
  expect(db.pragma('defer_foreign_keys', { simple: true })).toBe(1);
  expect(db.exec('CREATE TABLE t (a)').pragma('defer_foreign_keys', { simple: true })).toBe(0);
});

it('changes data_version for the commits of other connections only', () => {
  const engine = new MemoryEngine();
  const [db, other] = [new Database('', { engine }), new Database('', { engine })];
  const first = db.pragma('data_version');
  expect(db.exec('CREATE TABLE t (a)').pragma('data_version')).toEqual(first);
  other.exec('INSERT INTO t VALUES (1)');
  expect(db.exec('INSERT INTO t VALUES (2)').pragma('data_version')).not.toEqual(first);
});

it('remembers tuning, passes over the unknown, and refuses what would change answers', () => {
  const db = new Database();
  expect([db.pragma('cache_size = -5'), db.pragma('unheard_of = 1'), db.pragma('case_sensitive_like = OFF')]).toEqual([
    [],
    [],
    [],
  ]);
  expect(db.pragma('cache_size', { simple: true })).toBe(-5);
  expect(() => db.pragma('case_sensitive_like = ON')).toThrow('not supported');
});

it('query_only refuses to begin a transaction that writes', () => {
  const db = new Database().exec('PRAGMA query_only = ON');
  expect(() => db.exec('BEGIN IMMEDIATE')).toThrow('attempt to write a readonly database');
  expect(db.exec('BEGIN').inTransaction).toBe(true);
});
