-- feature: Writes

-- setup:
CREATE TABLE stock (id INTEGER PRIMARY KEY, item TEXT UNIQUE, count INTEGER NOT NULL DEFAULT 0 CHECK (count >= 0));
INSERT INTO stock VALUES (1, 'nut', 5), (2, 'bolt', 7);

-- suite: no index

-- suite: index
CREATE INDEX by_count ON stock (count);

-- test: an insert takes defaults and the next rowid
INSERT INTO stock (item) VALUES ('pin') RETURNING *;
/* result: {id: 3, item: 'pin', count: 0} */

-- test: an insert from its own table reads only the old rows
INSERT INTO stock (count) SELECT count + 1 FROM stock WHERE count > 0;
SELECT count FROM stock ORDER BY count;
/* result: (5) (6) (7) (8) */

-- test: an update changes each row once
UPDATE stock SET count = count + 10 WHERE count > 0 RETURNING count;
/* sorted-result: (15) (17) */

-- test: an update can read another table
UPDATE stock SET count = count - sold.n FROM (SELECT 'nut' AS item, 2 AS n) sold WHERE sold.item = stock.item;
SELECT item FROM stock WHERE count = 3;
/* result: ('nut') */

-- test: a delete returns what it removed
DELETE FROM stock WHERE count < 6 RETURNING item;
/* result: ('nut') */
SELECT item FROM stock WHERE count > 0;
/* result: ('bolt') */

-- test: an upsert updates the row that is in the way
INSERT INTO stock (item, count) VALUES ('nut', 1), ('pin', 2) ON CONFLICT (item) DO UPDATE SET count = count + excluded.count;
INSERT INTO stock (item) VALUES ('bolt') ON CONFLICT DO NOTHING;
SELECT item, count FROM stock ORDER BY count;
/* result: ('pin', 2) ('nut', 6) ('bolt', 7) */

-- test: REPLACE removes every row that is in the way
REPLACE INTO stock VALUES (1, 'bolt', 9);
SELECT * FROM stock WHERE count > 0;
/* result: (1, 'bolt', 9) */

-- test: a statement that breaks a constraint changes nothing
INSERT INTO stock (item) VALUES ('pin'), ('nut');
-- error: ^SQLITE_CONSTRAINT_UNIQUE: UNIQUE constraint failed: stock.item$
INSERT INTO stock (id) VALUES (1);
-- error: ^SQLITE_CONSTRAINT_PRIMARYKEY: UNIQUE constraint failed: stock.id$
UPDATE stock SET count = NULL;
-- error: ^SQLITE_CONSTRAINT_NOTNULL: NOT NULL constraint failed: stock.count$
UPDATE stock SET count = 6 - count;
-- error: ^SQLITE_CONSTRAINT_CHECK: CHECK constraint failed: count >= 0$
SELECT item, count FROM stock ORDER BY count;
/* result: ('nut', 5) ('bolt', 7) */

-- test: OR FAIL keeps the earlier rows, and OR IGNORE the later ones too
INSERT OR FAIL INTO stock (item) VALUES ('a'), ('nut'), ('b');
-- error: UNIQUE
INSERT OR IGNORE INTO stock (item) VALUES ('c'), ('nut'), ('d');
SELECT item FROM stock WHERE count = 0;
/* sorted-result: ('a') ('c') ('d') */

-- test: the excluded row of an upsert has no affinity or collation
CREATE TABLE words (id INTEGER PRIMARY KEY, word TEXT COLLATE NOCASE, n INTEGER, seen);
INSERT INTO words VALUES (1, 'a', 1, NULL);
INSERT INTO words VALUES (1, 'A', 1, NULL) ON CONFLICT DO UPDATE
SET seen = (excluded.word = 'a') || (excluded.n = '1') || (excluded.rowid = '1') || (excluded.word = word);
SELECT seen FROM words;
/* result: ('0001') */

-- test: the key of a WITHOUT ROWID table is checked after the keys that are newer than it
CREATE TABLE codes (a UNIQUE, id TEXT PRIMARY KEY, b UNIQUE, c) WITHOUT ROWID;
CREATE UNIQUE INDEX one_c ON codes (c);
INSERT INTO codes VALUES (1, 'x', 1, 1);
INSERT INTO codes VALUES (1, 'x', 1, 1);
-- error: UNIQUE constraint failed: codes.c$
INSERT INTO codes VALUES (1, 'x', 1, 2);
-- error: UNIQUE constraint failed: codes.b$
INSERT INTO codes VALUES (1, 'x', 2, 2);
-- error: UNIQUE constraint failed: codes.id$

-- test: a key declared ON CONFLICT REPLACE is checked last, even under another policy
CREATE TABLE codes (id TEXT PRIMARY KEY, a UNIQUE ON CONFLICT REPLACE) WITHOUT ROWID;
INSERT INTO codes VALUES ('x', 1);
INSERT OR ABORT INTO codes VALUES ('x', 1);
-- error: UNIQUE constraint failed: codes.id$

-- test: an upsert finds an index whose condition is a long BETWEEN
CREATE TABLE slots (a, b);
CREATE UNIQUE INDEX early ON slots (a) WHERE abs(a + b + a + b) BETWEEN 1 AND 9;
INSERT INTO slots VALUES (1, 1), (1, 2) ON CONFLICT (a) WHERE abs(a + b + a + b) BETWEEN 1 AND 9 DO UPDATE SET b = excluded.b;
SELECT * FROM slots;
/* result: (1, 2) */

-- test: a number in a write's ORDER BY is the rowid
DELETE FROM stock RETURNING item ORDER BY 1 DESC LIMIT 1;
/* result: ('bolt') */

-- test: the tables of UPDATE FROM must be told apart, from one another and from the target
CREATE TABLE deliveries (id, amount);
UPDATE stock SET count = 1 FROM stock;
-- error: target object/alias may not appear in FROM clause: stock
UPDATE stock SET count = 1 FROM deliveries, deliveries;
-- error: ambiguous column name
UPDATE stock SET count = 1 FROM deliveries a JOIN deliveries b USING (amount) JOIN deliveries c ON c.id = a.id;
-- error: ambiguous column name: amount
