-- feature: Schema

-- test: a name is taken until it is dropped
CREATE TABLE t (a);
CREATE TABLE IF NOT EXISTS t (b);
CREATE TABLE T (c);
-- error: table T already exists
SELECT type, name, sql FROM sqlite_schema;
/* result: ('table', 't', 'CREATE TABLE t (a)') */
DROP TABLE t;
SELECT * FROM t;
-- error: no such table: t

-- test: AUTOINCREMENT never gives an id twice
CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT);
INSERT INTO t VALUES (7);
DELETE FROM t;
INSERT INTO t DEFAULT VALUES RETURNING id;
/* result: (8) */

-- test: a table without rowid lies in key order
CREATE TABLE t (a, b, PRIMARY KEY (a, b DESC)) WITHOUT ROWID;
INSERT INTO t VALUES (2, 1), (1, 1), (1, 2);
SELECT * FROM t;
/* result: (1, 2) (1, 1) (2, 1) */
SELECT rowid FROM t;
-- error: no such column: rowid

-- test: a STRICT table converts or refuses
CREATE TABLE t (n INTEGER, x ANY) STRICT;
INSERT INTO t VALUES ('1', '1') RETURNING n, x;
/* result: (1, '1') */
INSERT INTO t VALUES ('one', 1);
-- error: ^SQLITE_CONSTRAINT_DATATYPE: cannot store TEXT value in INTEGER column t.n

-- test: generated columns follow their sources
CREATE TABLE t (a, b AS (a * 2), c TEXT AS (b + 1) STORED);
INSERT INTO t VALUES (1);
UPDATE t SET a = 5 RETURNING *;
/* result: (5, 10, '11') */
UPDATE t SET b = 1;
-- error: cannot UPDATE generated column

-- test: a unique index checks the rows that exist, and allows many NULLs
CREATE TABLE t (a);
INSERT INTO t VALUES (1), (1), (NULL), (NULL);
CREATE UNIQUE INDEX one ON t (a);
-- error: UNIQUE constraint failed: t.a
CREATE UNIQUE INDEX one ON t (a) WHERE a IS NOT 1;

-- test: a view shows its table as it is now
CREATE TABLE t (a);
CREATE VIEW v (twice) AS SELECT a * 2 FROM t;
INSERT INTO t VALUES (4);
SELECT * FROM v;
/* result: {twice: 8} */
DELETE FROM v;
-- error: cannot modify v because it is a view

-- test: a temporary table hides a table of its name
CREATE TABLE t AS SELECT 'main' AS a;
CREATE TEMP TABLE t AS SELECT 'temp' AS a;
SELECT a FROM t UNION ALL SELECT a FROM main.t;
/* result: ('temp') ('main') */

-- test: ALTER TABLE keeps rows, and the views that read them
CREATE TABLE t (a, b);
CREATE VIEW v AS SELECT a + 1 AS next FROM t;
INSERT INTO t VALUES (1, 2);
ALTER TABLE t ADD COLUMN c DEFAULT 'new';
ALTER TABLE t DROP COLUMN b;
ALTER TABLE t RENAME COLUMN a TO z;
ALTER TABLE t RENAME TO u;
SELECT * FROM u, v;
/* result: {z: 1, c: 'new', next: 2} */

-- test: pragmas describe a table and keep a version
CREATE TABLE t (id INTEGER PRIMARY KEY, s TEXT NOT NULL DEFAULT 'x');
SELECT name, type, "notnull", dflt_value, pk FROM pragma_table_info('t');
/* result: ('id', 'INTEGER', 0, NULL, 1) ('s', 'TEXT', 1, "'x'", 0) */
PRAGMA user_version = 3;
PRAGMA user_version;
/* result: {user_version: 3} */
