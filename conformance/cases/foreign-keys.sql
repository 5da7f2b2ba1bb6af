-- feature: Foreign keys

-- setup:
CREATE TABLE parent (id INTEGER PRIMARY KEY);
INSERT INTO parent VALUES (1), (2);

-- test: a child needs its parent, unless its key is NULL
CREATE TABLE child (p REFERENCES parent);
INSERT INTO child VALUES (1), (NULL);
INSERT INTO child VALUES (3);
-- error: ^SQLITE_CONSTRAINT_FOREIGNKEY: FOREIGN KEY constraint failed
DELETE FROM parent;
-- error: FOREIGN KEY constraint failed
SELECT count(*) FROM parent;
/* result: (2) */

-- test: actions carry a parent's changes to its children
CREATE TABLE child (a REFERENCES parent ON UPDATE CASCADE ON DELETE CASCADE, b REFERENCES parent ON DELETE SET NULL);
INSERT INTO child VALUES (1, 2), (2, NULL);
UPDATE parent SET id = 9 WHERE id = 1;
DELETE FROM parent WHERE id = 2;
SELECT * FROM child;
/* result: (9, NULL) */

-- test: a deferred key is checked at the commit, which can be tried again
CREATE TABLE child (p REFERENCES parent DEFERRABLE INITIALLY DEFERRED);
BEGIN;
INSERT INTO child VALUES (3);
COMMIT;
-- error: FOREIGN KEY constraint failed
INSERT INTO parent VALUES (3);
COMMIT;
SELECT p FROM child;
/* result: (3) */

-- test: an ON UPDATE action reaches a row that refers to its own old key
CREATE TABLE node (id INTEGER PRIMARY KEY, up REFERENCES node ON UPDATE CASCADE);
INSERT INTO node VALUES (1, 1), (2, NULL);
UPDATE node SET id = 10 WHERE id = 1;
UPDATE node SET id = 20, up = 2 WHERE id = 2;
SELECT id, up FROM node ORDER BY id;
/* result: (10, 10) (20, 20) */
