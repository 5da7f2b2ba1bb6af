-- feature: Triggers

-- setup:
CREATE TABLE t (id INTEGER PRIMARY KEY, n);
CREATE TABLE log (entry);
INSERT INTO t VALUES (1, 10), (2, 20);

-- test: a trigger sees the old and the new row, when its condition holds
CREATE TRIGGER changed AFTER UPDATE OF n ON t WHEN new.n > 15 BEGIN
  INSERT INTO log VALUES (old.n || ' to ' || new.n);
END;
UPDATE t SET n = n + 1;
UPDATE t SET id = id + 10;
SELECT entry FROM log;
/* result: ('20 to 21') */

-- test: RAISE undoes the statement and what its triggers did
CREATE TRIGGER guard BEFORE DELETE ON t BEGIN
  INSERT INTO log VALUES (old.id);
  SELECT RAISE(ABORT, 'keep the second') WHERE old.id = 2;
END;
DELETE FROM t;
-- error: ^SQLITE_CONSTRAINT_TRIGGER: keep the second$
SELECT (SELECT count(*) FROM t), (SELECT count(*) FROM log);
/* result: (2, 0) */

-- test: INSTEAD OF makes a view writable
CREATE VIEW halves AS SELECT n / 2 AS half FROM t;
CREATE TRIGGER doubled INSTEAD OF INSERT ON halves BEGIN INSERT INTO t (n) VALUES (new.half * 2); END;
INSERT INTO halves VALUES (4);
SELECT n FROM t WHERE id = 3;
/* result: (8) */
