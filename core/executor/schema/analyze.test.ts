import Sqlite from 'better-sqlite3';
import { expect, it } from 'vitest';
import { Database } from '../../index.js';

const SETUP = `CREATE TABLE t (a, b, c); CREATE TABLE empty (x); CREATE TABLE plain (x); INSERT INTO plain VALUES (1);
  CREATE TABLE keyed (a, b, PRIMARY KEY (a, b)) WITHOUT ROWID; INSERT INTO keyed VALUES (1, 1), (1, 2);
  WITH n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000) INSERT INTO t SELECT i % 3, i % 700, NULL FROM n;
  CREATE INDEX i ON t (a, b); CREATE INDEX j ON t (c) WHERE a > 5;`;

it.each(['ANALYZE', 'ANALYZE i', 'ANALYZE t; ANALYZE t', 'ANALYZE; DROP INDEX i; DROP TABLE plain'])(
  '%s leaves in sqlite_stat1 what SQLite does',
  (script) => {
    const query = 'SELECT * FROM sqlite_stat1 ORDER BY tbl, idx';
    const expected = new Sqlite(':memory:')
      .exec(SETUP + script)
      .prepare(query)
      .all();
    expect(
      new Database()
        .exec(SETUP + script)
        .prepare(query)
        .all(),
    ).toEqual(expected);
  },
);
