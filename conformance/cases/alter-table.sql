-- feature: ALTER TABLE

-- test: a renamed table keeps its children, triggers and counter
CREATE TABLE p (id INTEGER PRIMARY KEY AUTOINCREMENT, code UNIQUE);
CREATE TABLE c (p REFERENCES p ON DELETE CASCADE);
CREATE TRIGGER adopt AFTER INSERT ON p BEGIN INSERT INTO c SELECT max(p.id) FROM p; END;
INSERT INTO p VALUES (7, 'a');
ALTER TABLE p RENAME TO q;
ALTER TABLE q RENAME id TO n;
DELETE FROM q;
INSERT INTO q (code) VALUES ('b');
SELECT * FROM c;
/* result: (8) */
SELECT name FROM pragma_index_list('q');
/* result: ('sqlite_autoindex_q_1') */

-- test: a rename is refused if a view would lose its column
CREATE TABLE t (a);
CREATE VIEW v AS SELECT a FROM (SELECT a FROM t);
ALTER TABLE t RENAME a TO b;
-- error: error in view v after rename: no such column: a
SELECT name FROM pragma_table_info('t');
/* result: ('a') */

-- test: an added column fills the rows that exist
CREATE TABLE t (a);
INSERT INTO t VALUES (1);
ALTER TABLE t ADD b TEXT DEFAULT 5;
ALTER TABLE t ADD c AS (b || a);
ALTER TABLE t ADD d;
ALTER TABLE t ADD e NOT NULL;
-- error: Cannot add a NOT NULL column with default value NULL
SELECT * FROM t;
/* result: (1, '5', '51', NULL) */

-- test: a dropped column leaves nothing for the next one to find
CREATE TABLE t (a, b, c);
CREATE INDEX i ON t (b);
INSERT INTO t VALUES (1, 2, 3);
ALTER TABLE t DROP b;
-- error: error in index i after drop column: no such column: b
ALTER TABLE t DROP c;
ALTER TABLE t ADD c;
ALTER TABLE t DROP a;
SELECT * FROM t WHERE b = 2;
/* result: (2, NULL) */

-- test: a deferred violation outlasts a dropped column, and can still be mended
CREATE TABLE p (id INTEGER PRIMARY KEY);
CREATE TABLE c (x, p REFERENCES p DEFERRABLE INITIALLY DEFERRED);
BEGIN;
INSERT INTO c VALUES (1, 5);
ALTER TABLE c DROP x;
COMMIT;
-- error: FOREIGN KEY constraint failed
INSERT INTO p VALUES (5);
COMMIT;
SELECT * FROM c;
/* result: (5) */

-- test: NOT NULL and CHECK are tested against the rows
CREATE TABLE t (a, b);
INSERT INTO t VALUES (1, NULL);
ALTER TABLE t ALTER b SET NOT NULL;
-- error: ^SQLITE_CONSTRAINT: constraint failed
ALTER TABLE t ADD CONSTRAINT large CHECK (a > 1);
-- error: ^SQLITE_CONSTRAINT: constraint failed
ALTER TABLE t ALTER a SET NOT NULL;
INSERT INTO t VALUES (NULL, 1);
-- error: NOT NULL constraint failed: t.a

-- test: a new type converts values, and keeps rowids, indexes, children and triggers
-- needs: extensions
CREATE TABLE p (id INTEGER PRIMARY KEY, code TEXT UNIQUE);
CREATE TABLE c (code TEXT REFERENCES p (code) ON DELETE CASCADE ON UPDATE CASCADE);
CREATE TABLE log (x);
CREATE TRIGGER d AFTER DELETE ON p BEGIN INSERT INTO log VALUES (old.id); END;
INSERT INTO p VALUES (5, '10'), (9, '9');
INSERT INTO c VALUES ('10');
ALTER TABLE p ALTER code TYPE INTEGER;
SELECT * FROM p ORDER BY code;
/* result: (9, 9) (5, 10) */
SELECT * FROM c UNION ALL SELECT * FROM log;
/* result: ('10') */
DELETE FROM p WHERE id = 5;
SELECT * FROM c UNION ALL SELECT * FROM log;
/* result: (5) */
PRAGMA integrity_check;
/* result: ('ok') */

-- test: a new type is refused if converted values clash, or leave a child without its parent
-- needs: extensions
CREATE TABLE p (code TEXT UNIQUE);
CREATE TABLE c (code TEXT REFERENCES p (code));
INSERT INTO p VALUES ('07'), ('007');
INSERT INTO c VALUES ('07');
ALTER TABLE p ALTER code TYPE INT;
-- error: UNIQUE constraint failed: p.code
ALTER TABLE c ALTER code TYPE INT;
-- error: FOREIGN KEY constraint failed
SELECT * FROM c;
/* result: ('07') */

-- test: a new definition, as libSQL writes it, is checked against the rows and keeps the keys
-- needs: extensions
CREATE TABLE p (id INTEGER PRIMARY KEY);
CREATE TABLE t (a TEXT NOT NULL UNIQUE DEFAULT 'x', b);
INSERT INTO t VALUES ('7', NULL);
ALTER TABLE t ALTER COLUMN b TO b TEXT NOT NULL;
-- error: NOT NULL constraint failed
ALTER TABLE t ALTER COLUMN a TO a INTEGER REFERENCES p;
-- error: FOREIGN KEY constraint failed
ALTER TABLE t ALTER COLUMN a TO c TEXT;
-- error: can change only
ALTER TABLE t ALTER COLUMN b TO b UNIQUE;
-- error: can change only
ALTER TABLE t ALTER COLUMN "a" TO "a" integer;
ALTER TABLE t ALTER COLUMN b TO b integer DEFAULT (1) REFERENCES p(id) ON DELETE cascade;
SELECT sql FROM sqlite_schema WHERE name = 't';
/* result: ('CREATE TABLE t (a integer UNIQUE, b integer DEFAULT (1) REFERENCES p(id) ON DELETE cascade)') */
SELECT * FROM t;
/* result: (7, NULL) */

-- test: a new default leaves old rows as they are
-- needs: extensions
CREATE TABLE t (a);
INSERT INTO t VALUES (1);
ALTER TABLE t ADD b DEFAULT 'old', ADD c;
ALTER TABLE t ALTER b SET DEFAULT 'new', ALTER c SET DEFAULT (1 + 1 -- two
);
INSERT INTO t (a) VALUES (2);
ALTER TABLE t ALTER b DROP DEFAULT;
INSERT INTO t (a) VALUES (3);
SELECT * FROM t;
/* result: (1, 'old', NULL) (2, 'new', 2) (3, NULL, 2) */

-- test: a new INTEGER PRIMARY KEY becomes the rowid, and dropping it keeps the values
-- needs: extensions
CREATE TABLE t (id INTEGER, v);
CREATE INDEX i ON t (v);
INSERT INTO t VALUES (7, 'a'), (3, 'b');
ALTER TABLE t ADD PRIMARY KEY (id AUTOINCREMENT);
DELETE FROM t WHERE id = 7;
INSERT INTO t (v) VALUES ('c');
ALTER TABLE t DROP CONSTRAINT t_pkey;
SELECT rowid, * FROM t;
/* result: (3, 3, 'b') (8, 8, 'c') */
SELECT count(*) FROM sqlite_sequence;
/* result: (0) */
PRAGMA integrity_check;
/* result: ('ok') */

-- test: new keys are tested against the rows
-- needs: extensions
CREATE TABLE p (id INTEGER PRIMARY KEY);
CREATE TABLE t (a INTEGER, b INTEGER);
INSERT INTO t VALUES (1, NULL), (1, 2);
ALTER TABLE t ADD PRIMARY KEY (a);
-- error: UNIQUE constraint failed: t.a
ALTER TABLE t ADD PRIMARY KEY (b);
-- error: NOT NULL constraint failed: t.b
ALTER TABLE t ADD UNIQUE (a);
-- error: UNIQUE constraint failed: t.a
ALTER TABLE t ADD FOREIGN KEY (a) REFERENCES p;
-- error: FOREIGN KEY constraint failed
SELECT sql FROM sqlite_schema WHERE tbl_name = 't';
/* result: ('CREATE TABLE t (a INTEGER, b INTEGER)') */

-- test: constraints without names go by those that PostgreSQL gives
-- needs: extensions
CREATE TABLE t (a UNIQUE CHECK (a > 0) CHECK (a < 9), b REFERENCES t (c), c UNIQUE, UNIQUE (a, b), CHECK (a <> b));
INSERT INTO t VALUES (1, 2, 2);
ALTER TABLE t DROP CONSTRAINT t_c_key;
-- error: a foreign key of t refers to it
ALTER TABLE t DROP CONSTRAINT t_a_ky;
-- error: did you mean t_a_key
ALTER TABLE t DROP CONSTRAINT t_a_key, DROP CONSTRAINT t_a_check1, DROP CONSTRAINT t_b_fkey;
ALTER TABLE t DROP CONSTRAINT t_c_key, DROP CONSTRAINT t_check, DROP CONSTRAINT IF EXISTS t_check;
SELECT name, sql FROM sqlite_schema;
/* result: ('t', 'CREATE TABLE t (a CHECK (a > 0), b, c, UNIQUE (a, b))') ('sqlite_autoindex_t_1', NULL) */
PRAGMA integrity_check;
/* result: ('ok') */

-- test: the key of a table without rowid can be replaced in one statement
-- needs: extensions
CREATE TABLE t (a PRIMARY KEY, b, c UNIQUE) WITHOUT ROWID;
INSERT INTO t VALUES (1, 'z', 5), (2, 'y', 6);
ALTER TABLE t DROP CONSTRAINT t_pkey;
-- error: PRIMARY KEY missing
ALTER TABLE t DROP CONSTRAINT t_pkey, ADD PRIMARY KEY (b);
SELECT * FROM t;
/* result: (2, 'y', 6) (1, 'z', 5) */
PRAGMA integrity_check;
/* result: ('ok') */

-- test: a renamed column inside a document does not become a string
-- needs: documents
CREATE TABLE t (a);
INSERT INTO t VALUES (1);
CREATE VIEW v AS SELECT {k: a} AS d, [a, 2] AS e FROM t;
ALTER TABLE t RENAME a TO "a b";
SELECT d.k, e[0] FROM v;
/* result: (1, 1) */

-- test: a rename tells a nested field from a column of the same name
-- needs: documents
CREATE TABLE t (a INT, d (a INT CHECK (a > 0)), CHECK (a < d.a));
ALTER TABLE t RENAME a TO b, RENAME d TO e;
SELECT sql FROM sqlite_schema;
/* result: ('CREATE TABLE t (b INT, e (a INT CHECK (a > 0)), CHECK (b < e.a))') */

-- test: a renamed column never hides an undeclared field
-- needs: documents
CREATE TABLE t (a INT, ...);
CREATE INDEX i ON t (c);
INSERT INTO t VALUES {a: 1, B: 2};
ALTER TABLE t RENAME a TO b;
-- error: already have such a field
ALTER TABLE t RENAME a TO c;
-- error: error in index i after rename

-- test: a new column of an open table adopts values, and its default fills only missing ones
-- needs: documents
CREATE TABLE t;
CREATE INDEX by_age ON t (age);
CREATE INDEX by_tag ON t (tags[*]);
INSERT INTO t VALUES {age: '30', tags: ['x', 'x']}, {Age: 4, name: 'b'}, {name: 'c'}, {age: null};
ALTER TABLE t ADD FIELD age INTEGER DEFAULT 7;
SELECT * FROM t;
/* result: {age: 30, tags: ['x', 'x']} {age: 4, name: 'b'} {age: 7, name: 'c'} {age: NULL} */
SELECT rowid FROM t INDEXED BY by_age WHERE age > 5 ORDER BY age;
/* result: (3) (1) */
PRAGMA integrity_check;
/* result: ('ok') */

-- test: a new column of an open table checks the values that it adopts
-- needs: documents
CREATE TABLE t;
INSERT INTO t VALUES {name: 'b'}, {n: 1, N: 2};
ALTER TABLE t ADD name INTEGER;
-- error: cannot store TEXT value in INTEGER column t.name
ALTER TABLE t ADD name TEXT NOT NULL;
-- error: NOT NULL constraint failed: t.name
ALTER TABLE t ADD name TEXT AS (1);
-- error: a generated value would replace
ALTER TABLE t ADD n INT;
-- error: both n and N

-- test: a dropped column of an open table takes its values along, unless something names it
-- needs: documents
CREATE TABLE t (a INT CHECK (a > 0), b INT, ...);
CREATE INDEX i ON t (b);
INSERT INTO t VALUES {a: 1, b: 2, c: 3};
ALTER TABLE t DROP b;
-- error: error in index i after drop column
DROP INDEX i;
ALTER TABLE t DROP a, DROP b;
SELECT * FROM t;
/* result: {c: 3} */

-- test: ADD COLUMN computes a default for each row that is already there
-- needs: extensions
CREATE TABLE filled (id INTEGER PRIMARY KEY);
INSERT INTO filled VALUES (1), (2);
ALTER TABLE filled ADD created INTEGER DEFAULT (unixepoch()) NOT NULL;
ALTER TABLE filled ADD token TEXT DEFAULT (hex(randomblob(16)));
ALTER TABLE filled ADD at TEXT DEFAULT CURRENT_TIMESTAMP;
SELECT min(created) > 1700000000 AS is_recent, count(DISTINCT token) AS tokens, count(at) AS times FROM filled;
/* result: (true, 2, 2) */
