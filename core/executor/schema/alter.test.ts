import Sqlite from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { Database, type DatabaseOptions } from '../../index.js';

function open(script: string, options?: DatabaseOptions) {
  const db = new Database(':memory:', options).exec(script);
  return {
    db,
    rows: (sql: string) => db.prepare(sql).raw().all(),
    text: (name: string) => db.prepare('SELECT sql FROM sqlite_schema WHERE name = ?').pluck().get(name),
    alter(sql: string) {
      db.exec(`ALTER TABLE ${sql}`);
      expect(db.pragma('integrity_check', { simple: true })).toBe('ok');
    },
    /** The statement fails, and leaves nothing of itself inside a transaction. */
    refuses(sql: string, message: string | RegExp) {
      const schema = db.prepare('SELECT * FROM sqlite_schema');
      const before = schema.all();
      db.exec('BEGIN');
      expect(() => db.exec(`ALTER TABLE ${sql}`)).toThrow(message);
      db.exec('COMMIT');
      expect(schema.all()).toEqual(before);
      expect(db.pragma('integrity_check', { simple: true })).toBe('ok');
    },
  };
}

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
    expect(open(script).rows(query)).toEqual(new Sqlite(':memory:').exec(script).prepare(query).raw().all());
  });
});

describe('RENAME', () => {
  it('is refused if a view would lose its column', () => {
    const { refuses } = open('CREATE TABLE t (a); CREATE VIEW v AS SELECT a FROM (SELECT a FROM t)');
    refuses('t RENAME a TO b', 'error in view v after rename: no such column: a');
  });

  it('keeps a name inside a document from becoming a string', () => {
    const { alter, rows } = open(
      'CREATE TABLE t (a); INSERT INTO t VALUES (1); CREATE VIEW v AS SELECT {k: a}, [a, 2] FROM t',
    );
    alter('t RENAME a TO "a b"');
    expect(rows('SELECT * FROM v')).toEqual([[{ k: 1 }, [1, 2]]]);
  });

  it('tells a nested field from a column of the same name', () => {
    const { alter, text } = open('CREATE TABLE t (a INT, d (a INT CHECK (a > 0)), CHECK (a < d.a))');
    alter('t RENAME a TO b, RENAME d TO e');
    expect(text('t')).toBe('CREATE TABLE t (b INT, e (a INT CHECK (a > 0)), CHECK (b < e.a))');
  });

  it('never hides an undeclared field', () => {
    const { refuses } = open('CREATE TABLE t (a INT, ...); INSERT INTO t VALUES {a: 1, B: 2}; CREATE INDEX i ON t (c)');
    refuses('t RENAME a TO b', 'already have such a field');
    refuses('t RENAME a TO c', 'error in index i after rename');
  });
});

describe('on an open table', () => {
  const PEOPLE = `CREATE TABLE t; CREATE INDEX by_age ON t (age); CREATE INDEX by_tag ON t (tags[*]);
    INSERT INTO t VALUES {age: '30', tags: ['x', 'x']}, {Age: 4, name: 'b'}, {name: 'c'}, {age: null};`;

  it('ADD COLUMN adopts and converts values, and gives the default only where the field is missing', () => {
    const { db, alter, rows, text } = open(PEOPLE);
    alter('t ADD FIELD age INTEGER DEFAULT 7');
    expect(text('t')).toBe('CREATE TABLE t (age INTEGER DEFAULT 7, ...)');
    expect(db.prepare('SELECT * FROM t').all()).toEqual([
      { age: 30, tags: ['x', 'x'] },
      { age: 4, name: 'b' },
      { age: 7, name: 'c' },
      { age: null },
    ]);
    expect(rows('SELECT rowid FROM t INDEXED BY by_age WHERE age > 5')).toEqual([[3], [1]]);
  });

  it('ADD COLUMN checks the values that it adopts', () => {
    const { refuses } = open(`${PEOPLE} INSERT INTO t VALUES {n: 1, N: 2}`);
    refuses('t ADD name INTEGER', 'cannot store TEXT value in INTEGER column t.name');
    refuses('t ADD name TEXT NOT NULL', 'NOT NULL constraint failed: t.name');
    refuses('t ADD name TEXT AS (1)', 'a generated value would replace');
    refuses('t ADD n INT', 'both n and N');
  });

  it('DROP COLUMN removes the values, unless something names the column', () => {
    const { db, alter, refuses } = open(
      'CREATE TABLE t (a INT CHECK (a > 0), b INT, ...); CREATE INDEX i ON t (b); INSERT INTO t VALUES {a: 1, b: 2, c: 3}',
    );
    refuses('t DROP b', 'error in index i after drop column');
    db.exec('DROP INDEX i');
    alter('t DROP a, DROP b');
    expect(db.prepare('SELECT * FROM t').all()).toEqual([{ c: 3 }]);
  });
});

describe('ALTER COLUMN', () => {
  const FAMILY = `CREATE TABLE p (id INTEGER PRIMARY KEY, code TEXT UNIQUE); CREATE TABLE log (x);
    CREATE TABLE c (code TEXT REFERENCES p (code) ON DELETE CASCADE ON UPDATE CASCADE);
    INSERT INTO p VALUES (5, '10'), (9, '9'); INSERT INTO c VALUES ('10');
    CREATE TRIGGER d AFTER DELETE ON p BEGIN INSERT INTO log VALUES (old.id); END;`;

  it('converts values, and keeps rowids, indexes, children and triggers', () => {
    const { db, alter, rows } = open(FAMILY);
    alter('p ALTER code TYPE INTEGER');
    expect(rows('SELECT * FROM p ORDER BY code')).toEqual([
      [9, 9],
      [5, 10],
    ]);
    expect(rows('SELECT * FROM c UNION ALL SELECT * FROM log')).toEqual([['10']]);
    db.exec('DELETE FROM p WHERE id = 5');
    expect(rows('SELECT * FROM c UNION ALL SELECT * FROM log')).toEqual([[5]]);
  });

  it('is refused if converted values clash, or leave a child without its parent', () => {
    open(`${FAMILY} INSERT INTO p VALUES (1, '09')`).refuses(
      'p ALTER code TYPE INT',
      'UNIQUE constraint failed: p.code',
    );
    const { refuses } = open(`${FAMILY} INSERT INTO p VALUES (1, '07'); INSERT INTO c VALUES ('07')`);
    refuses('c ALTER code TYPE INT', 'FOREIGN KEY constraint failed');
  });

  it('leaves old rows as they are when a default changes', () => {
    const { db, alter, rows } = open('CREATE TABLE t (a); INSERT INTO t VALUES (1)');
    alter("t ADD b DEFAULT 'old', ADD c");
    alter("t ALTER b SET DEFAULT 'new', ALTER c SET DEFAULT (1 + 1 -- two\n)");
    db.exec('INSERT INTO t (a) VALUES (2); ALTER TABLE t ALTER b DROP DEFAULT; INSERT INTO t (a) VALUES (3)');
    expect(rows('SELECT * FROM t')).toEqual([
      [1, 'old', null],
      [2, 'new', 2],
      [3, null, 2],
    ]);
  });

  it('checks NOT NULL against the rows', () => {
    const { db, alter, refuses } = open('CREATE TABLE t (a NULL, b); INSERT INTO t VALUES (1, NULL)');
    refuses('t ALTER b SET NOT NULL', 'NOT NULL constraint failed: t.b');
    alter('t ALTER a SET NOT NULL');
    expect(() => db.exec('INSERT INTO t VALUES (NULL, 1)')).toThrow('NOT NULL');
  });

  it('copies a table larger than its memory budget', () => {
    const { alter, rows } = open(
      `CREATE TABLE t (a, b TEXT UNIQUE, c); INSERT INTO t SELECT value, value, printf('%050d', value) FROM generate_series(1, 20000)`,
      { workBytes: 100_000 },
    );
    alter('t DROP a, ALTER b TYPE INTEGER');
    expect(rows('SELECT count(*), max(b), sum(rowid = b AND b = c + 0) FROM t')).toEqual([[20000, 20000, 20000]]);
  });
});

describe('constraints', () => {
  it('a new INTEGER PRIMARY KEY becomes the rowid, and dropping it keeps the values', () => {
    const { db, alter, rows } = open(
      "CREATE TABLE t (id INTEGER, v); CREATE INDEX i ON t (v); INSERT INTO t VALUES (7, 'a'), (3, 'b')",
    );
    alter('t ADD PRIMARY KEY (id AUTOINCREMENT)');
    db.exec("DELETE FROM t WHERE id = 7; INSERT INTO t (v) VALUES ('c')");
    alter('t DROP CONSTRAINT t_pkey');
    expect(rows('SELECT rowid, * FROM t')).toEqual([
      [3, 3, 'b'],
      [8, 8, 'c'],
    ]);
    expect(rows('SELECT * FROM sqlite_sequence')).toEqual([]);
  });

  it('are checked against the rows', () => {
    const { refuses } = open(
      'CREATE TABLE p (id INTEGER PRIMARY KEY); CREATE TABLE t (a INTEGER, b INTEGER); INSERT INTO t VALUES (1, NULL), (1, 2)',
    );
    refuses('t ADD PRIMARY KEY (a)', 'UNIQUE constraint failed: t.a');
    refuses('t ADD PRIMARY KEY (b)', 'NOT NULL constraint failed: t.b');
    refuses('t ADD UNIQUE (a)', 'UNIQUE constraint failed: t.a');
    refuses('t ADD CONSTRAINT small CHECK (b < 2)', 'CHECK constraint failed: small');
    refuses('t ADD FOREIGN KEY (a) REFERENCES p', 'FOREIGN KEY constraint failed');
  });

  it('without names go by those that PostgreSQL gives', () => {
    const { alter, rows, text, refuses } = open(
      `CREATE TABLE t (a UNIQUE CHECK (a > 0) CHECK (a < 9), b REFERENCES t (c), c UNIQUE, UNIQUE (a, b), CHECK (a <> b));
       INSERT INTO t VALUES (1, 2, 2)`,
    );
    refuses('t DROP CONSTRAINT t_c_key', 'a foreign key of t refers to it');
    refuses('t DROP CONSTRAINT t_a_ky', 'did you mean t_a_key?');
    for (const name of ['t_a_key', 't_a_check1', 't_b_fkey', 't_c_key', 't_check', 'IF EXISTS t_check'])
      alter(`t DROP CONSTRAINT ${name}`);
    expect(text('t')).toBe('CREATE TABLE t (a CHECK (a > 0), b, c, UNIQUE (a, b))');
    expect(rows("SELECT name FROM pragma_index_info('sqlite_autoindex_t_1')")).toEqual([['a'], ['b']]);
  });

  it('the key of a table WITHOUT ROWID can be replaced in one statement', () => {
    const { alter, rows, refuses } = open(
      "CREATE TABLE t (a PRIMARY KEY, b, c UNIQUE) WITHOUT ROWID; INSERT INTO t VALUES (1, 'z', 5), (2, 'y', 6)",
    );
    refuses('t DROP CONSTRAINT t_pkey', 'PRIMARY KEY missing');
    alter('t DROP CONSTRAINT t_pkey, ADD PRIMARY KEY (b)');
    expect(rows('SELECT * FROM t')).toEqual([
      [2, 'y', 6],
      [1, 'z', 5],
    ]);
  });

  it('a deferred violation outlasts a copy of its table, and can still be mended', () => {
    const { db, rows } = open(
      `CREATE TABLE p (id INTEGER PRIMARY KEY); CREATE TABLE c (x, p REFERENCES p DEFERRABLE INITIALLY DEFERRED);
       BEGIN; INSERT INTO c VALUES (1, 5); ALTER TABLE c DROP x`,
    );
    expect(() => db.exec('COMMIT')).toThrow('FOREIGN KEY constraint failed');
    db.exec('INSERT INTO p VALUES (5); COMMIT');
    expect(rows('SELECT * FROM c')).toEqual([[5]]);
  });
});
