-- feature: Transactions

-- setup:
CREATE TABLE t (n UNIQUE);
INSERT INTO t VALUES (1);

-- test: ROLLBACK undoes rows and schema alike
BEGIN;
INSERT INTO t VALUES (2);
CREATE TABLE u (a);
ROLLBACK;
SELECT n FROM t;
/* result: (1) */
SELECT * FROM u;
-- error: no such table: u

-- test: a savepoint undoes only what followed it
BEGIN;
INSERT INTO t VALUES (2);
SAVEPOINT s;
DELETE FROM t;
ROLLBACK TO s;
INSERT INTO t VALUES (3);
COMMIT;
SELECT n FROM t ORDER BY n;
/* result: (1) (2) (3) */

-- test: a failed statement leaves the transaction open, unless it says OR ROLLBACK
BEGIN;
INSERT INTO t VALUES (2);
INSERT INTO t VALUES (3), (1);
-- error: UNIQUE
SELECT n FROM t ORDER BY n;
/* result: (1) (2) */
INSERT OR ROLLBACK INTO t VALUES (1);
-- error: UNIQUE
COMMIT;
-- error: no transaction is active
SELECT n FROM t;
/* result: (1) */
