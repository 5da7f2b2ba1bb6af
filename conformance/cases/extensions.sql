-- feature: Extensions
-- needs: extensions

-- setup:
CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT UNIQUE, n INTEGER DEFAULT 7);
INSERT INTO t VALUES (1, 'Éa', 1);

-- test: DEFAULT is an item of VALUES and of SET
INSERT INTO t VALUES (DEFAULT, 'b', DEFAULT), (5, DEFAULT, 2) RETURNING *;
/* result: (2, 'b', 7) (5, NULL, 2) */
UPDATE t SET n = DEFAULT WHERE id = 1 RETURNING n;
/* result: (7) */

-- test: ON CONFLICT DO REPLACE replaces the whole row
INSERT INTO t (id, name) VALUES (1, 'b') ON CONFLICT DO REPLACE;
SELECT * FROM t;
/* result: (1, 'b', 7) */

-- test: BEGIN READ ONLY refuses writes until it ends
BEGIN READ ONLY;
DELETE FROM t;
-- error: ^SQLITE_READONLY
COMMIT;
DELETE FROM t RETURNING id;
/* result: (1) */

-- test: ^ is exclusive or
SELECT 6 ^ 3, -1 ^ 1, NULL ^ 1, 1 << 40 ^ 1;
/* result: (5, -2, NULL, 1099511627777) */

-- test: ILIKE and COLLATE UNICODE ignore case in every script
SELECT name ILIKE 'é_', name LIKE 'é_', name NOT ILIKE 'éA', name = 'éA' COLLATE UNICODE, 'ΟΔΟΣ' = 'οδος' COLLATE UNICODE FROM t;
/* result: (true, false, false, true, true) */
CREATE UNIQUE INDEX blind ON t (name COLLATE UNICODE);
INSERT INTO t (name) VALUES ('éA');
-- error: UNIQUE constraint failed

-- test: REGEXP searches, and a bad pattern is an error
SELECT 'a12' REGEXP '\d{2}$', 'a' NOT REGEXP '^A', NULL REGEXP 'a';
/* result: (true, true, NULL) */
SELECT 'a' REGEXP '(';
-- error:

-- test: a sequence gives each number once, to statements and to defaults
CREATE SEQUENCE s START WITH 10 INCREMENT BY 5;
CREATE TABLE u (id INTEGER PRIMARY KEY DEFAULT (NEXT VALUE FOR s), x);
SELECT NEXT VALUE FOR s, nextval('s');
/* result: (10, 15) */
INSERT INTO u (x) VALUES (1), (2) RETURNING id;
/* result: (20) (25) */

-- test: currval reads where a sequence stands, and setval moves it
CREATE SEQUENCE s MAXVALUE 100;
SELECT currval('s');
/* result: (NULL) */
SELECT setval('s', 41);
/* result: (41) */
SELECT nextval('s');
/* result: (42) */
SELECT setval('s', 101);
-- error: outside the range
SELECT currval('s');
/* result: (42) */

-- test: a sequence ends at its limit unless it cycles
CREATE SEQUENCE once MAXVALUE 2;
CREATE SEQUENCE again MAXVALUE 2 CYCLE;
SELECT nextval('again') FROM generate_series(1, 3);
/* result: (1) (2) (1) */
SELECT nextval('once') FROM generate_series(1, 3);
-- error: once
DROP SEQUENCE again;
SELECT nextval('again');
-- error: no such sequence

-- test: ALTER COLUMN changes a type, NOT NULL and a default
ALTER TABLE t ALTER COLUMN n TYPE TEXT;
ALTER TABLE t ALTER COLUMN n SET DEFAULT 8;
ALTER TABLE t ALTER COLUMN name SET NOT NULL;
INSERT INTO t (n) VALUES (2);
-- error: NOT NULL constraint failed: t\.name
ALTER TABLE t ALTER COLUMN name DROP NOT NULL;
INSERT INTO t DEFAULT VALUES;
SELECT n FROM t ORDER BY id;
/* result: ('1') ('8') */
ALTER TABLE t ALTER COLUMN name SET NOT NULL;
-- error: NOT NULL|constraint failed

-- test: a constraint is checked when it is added, and holds until it is dropped
ALTER TABLE t ADD CONSTRAINT large CHECK (n > 1);
-- error: constraint failed
ALTER TABLE t ADD CONSTRAINT one_n UNIQUE (n);
INSERT INTO t (n) VALUES (1);
-- error: UNIQUE constraint failed: t\.n
ALTER TABLE t DROP CONSTRAINT one_n;
INSERT INTO t (n) VALUES (1);

-- test: DEFAULT is an item of a row in SET
UPDATE t SET (name, n) = ('b', DEFAULT) RETURNING name, n;
/* result: ('b', 7) */

-- test: a table function cannot use the other side of a right join
SELECT value FROM t RIGHT JOIN generate_series(1, t.n) ON TRUE;
-- error: ^SQLITE_ERROR: a table function on one side of a RIGHT JOIN

-- test: a pragma that asks for encryption is refused
PRAGMA key = 'secret';
-- error: Sheaf does not encrypt
PRAGMA rekey('secret');
-- error: Sheaf does not encrypt
PRAGMA cipher_compatibility = 4;
-- error: Sheaf does not encrypt
