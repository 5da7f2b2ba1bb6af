-- feature: Queries

-- setup:
CREATE TABLE teams (id INTEGER PRIMARY KEY, title TEXT);
CREATE TABLE people (id INTEGER PRIMARY KEY, name TEXT, team INTEGER, pay INTEGER);
INSERT INTO teams VALUES (1, 'red'), (2, 'blue'), (3, 'idle');
INSERT INTO people VALUES (1, 'ann', 1, 30), (2, 'bo', 1, 10), (3, 'cy', 2, 30), (4, 'di', NULL, 20), (5, 'ed', 2, NULL);

-- suite: no index

-- suite: indexes
CREATE INDEX by_team ON people (team, pay DESC);
CREATE INDEX by_pay ON people (pay);
CREATE INDEX by_name ON people (upper(name)) WHERE pay > 10;

-- test: a range leaves out NULL
SELECT name FROM people WHERE pay < 30 OR team IS NULL;
/* sorted-result: ('bo') ('di') */
SELECT name FROM people WHERE team IN (1, 2) AND pay BETWEEN '20' AND 30;
/* sorted-result: ('ann') ('cy') */
SELECT id FROM people WHERE upper(name) >= 'B' AND pay > 10;
/* sorted-result: (3) (4) */

-- test: NULL sorts first unless told otherwise
SELECT id FROM people ORDER BY team, pay DESC;
/* result: (4) (1) (2) (3) (5) */
SELECT id FROM people ORDER BY pay NULLS LAST, id DESC LIMIT 3 OFFSET 2;
/* result: (3) (1) (5) */

-- test: groups hold NULL, and aggregates skip it
SELECT team, count(*), count(pay), avg(pay), group_concat(name, '+' ORDER BY name DESC) FROM people GROUP BY team ORDER BY 1;
/* result: (NULL, 1, 1, 20, 'di') (1, 2, 2, 20, 'bo+ann') (2, 2, 1, 30, 'ed+cy') */
SELECT team FROM people GROUP BY team HAVING sum(pay) FILTER (WHERE pay < 30) = 10;
/* result: (1) */

-- test: an aggregate over no rows gives one row
SELECT count(*), sum(pay), total(pay), max(pay) FROM people WHERE team = 9;
/* result: (0, NULL, 0, NULL) */

-- test: a bare column follows min or max
SELECT name, min(pay) FROM people;
/* result: ('bo', 10) */

-- test: DISTINCT and compounds treat NULLs as equal
SELECT DISTINCT pay FROM people;
/* sorted-result: (NULL) (10) (20) (30) */
SELECT team FROM people UNION SELECT id FROM teams EXCEPT SELECT 1 ORDER BY 1;
/* result: (NULL) (2) (3) */
SELECT team FROM people INTERSECT SELECT NULL UNION ALL SELECT NULL;
/* result: (NULL) (NULL) */

-- test: an inner join keeps matches
SELECT title, name FROM teams t JOIN people p ON p.team = t.id WHERE pay = 30;
/* sorted-result: ('red', 'ann') ('blue', 'cy') */

-- test: an outer join filters by ON before it pads with NULL
SELECT title, name FROM teams t LEFT JOIN people p ON p.team = t.id AND pay < 30;
/* sorted-result: ('red', 'bo') ('blue', NULL) ('idle', NULL) */
SELECT title, name FROM teams t FULL JOIN people p ON p.team = t.id WHERE title IS NULL OR name IS NULL;
/* sorted-result: ('idle', NULL) (NULL, 'di') */

-- test: USING merges its columns
SELECT * FROM teams RIGHT JOIN people USING (id) WHERE id = 4;
/* result: {id: 4, title: NULL, name: 'di', team: NULL, pay: 20} */
SELECT id FROM teams, people;
-- error: ambiguous column name: id

-- test: a subquery sees the outer row
SELECT title, (SELECT max(pay) FROM people WHERE team = t.id) FROM teams t;
/* sorted-result: ('red', 30) ('blue', 30) ('idle', NULL) */
SELECT title FROM teams t WHERE NOT EXISTS (SELECT 1 FROM people WHERE team = t.id);
/* result: ('idle') */

-- test: NOT IN finds nothing in a set that holds NULL
SELECT title FROM teams WHERE id NOT IN (SELECT team FROM people);
/* result: */

-- test: a common table can be read twice, or recur
WITH rich AS (SELECT id FROM people WHERE pay = 30) SELECT a.id AS a, b.id AS b FROM rich a, rich b WHERE a.id < b.id;
/* result: {a: 1, b: 3} */
WITH RECURSIVE cycle (n) AS (SELECT 1 UNION SELECT n % 3 + 1 FROM cycle) SELECT n FROM cycle;
/* result: (1) (2) (3) */

-- test: windows rank, and reach over frames
SELECT id, rank() OVER (ORDER BY pay DESC), lag(name) OVER (PARTITION BY team ORDER BY id),
  sum(pay) OVER (ORDER BY id ROWS 1 PRECEDING), count(*) OVER (ORDER BY pay RANGE BETWEEN 10 PRECEDING AND CURRENT ROW)
FROM people ORDER BY id;
/* result: (1, 1, NULL, 30, 3) (2, 4, 'ann', 40, 1) (3, 1, NULL, 40, 3) (4, 3, NULL, 50, 2) (5, 5, 'cy', 20, 1) */

-- test: groups that include the key come in its order
SELECT id FROM people GROUP BY pay + 0, id;
/* result: (1) (2) (3) (4) (5) */
SELECT id FROM people GROUP BY pay + 0, id ORDER BY pay + 0, id;
/* result: (5) (2) (4) (1) (3) */

-- test: a subquery's column is named as the subquery spells it
SELECT * FROM (SELECT rowid, TITLE FROM teams) WHERE rowid = 1;
/* result: {rowid: 1, TITLE: 'red'} */
WITH numbered AS (SELECT oid, * FROM teams) SELECT oid, id FROM numbered WHERE title = 'blue';
/* result: {oid: 2, id: 2} */
CREATE VIEW titles AS SELECT rowid, TITLE FROM teams;
SELECT * FROM titles WHERE id = 1;
/* result: {id: 1, title: 'red'} */

-- test: the star of a table on the left of a right join shows the column that USING merged
SELECT teams.* FROM teams RIGHT JOIN people USING (id) WHERE name = 'ed';
/* result: (5, NULL) */
SELECT teams.* FROM people LEFT JOIN teams USING (id) WHERE name = 'ed';
/* result: (NULL, NULL) */
SELECT 1 FROM teams JOIN people ON team = teams.id RIGHT JOIN teams AS other USING (id);
-- error: ambiguous reference to id in USING

-- test: a compound is sorted by a column of VALUES, or by an expression that it selects
VALUES (1), (3) UNION SELECT 2 ORDER BY column1 DESC;
/* result: (3) (2) (1) */
SELECT abs(id + id + id + 1) BETWEEN 1 AND 5 AS low FROM teams UNION SELECT 7 ORDER BY abs(id + id + id + 1) BETWEEN 1 AND 5 DESC LIMIT 1;
/* result: (7) */

-- test: a SELECT without FROM is not sorted
SELECT 1 AS n ORDER BY count(*);
/* result: (1) */

-- test: a limit ends an endless recursion that leads a join
WITH RECURSIVE counted (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM counted)
SELECT count(*) FROM (SELECT n FROM counted, teams LIMIT 7);
/* result: (7) */

-- test: a frame's offset is a plain constant, unless the function has no use for a frame
SELECT sum(id) OVER (ORDER BY id ROWS (SELECT 1) PRECEDING) FROM teams;
-- error: frame starting offset must be a non-negative integer
SELECT rank() OVER (ORDER BY id ROWS 1.5 PRECEDING) FROM teams;
/* result: (1) (2) (3) */

-- test: a table function's column compares as one with no declared type
INSERT INTO teams VALUES (4, '7');
SELECT id FROM teams WHERE title IN (SELECT value FROM json_each('[7, "red"]'));
/* result: (1) */
SELECT teams.id FROM teams JOIN json_each('["2"]') ON teams.id = value;
/* result: (2) */

-- test: a condition of ON can give a table function its argument
SELECT p.name FROM sqlite_schema s JOIN pragma_table_info p ON p.arg = s.name WHERE s.name = 'teams';
/* sorted-result: ('id') ('title') */
SELECT value FROM teams LEFT JOIN json_each ON json = json_array(title) WHERE teams.id = 2;
/* result: ('blue') */

-- test: the rows of json_each and of a pragma have rowids
SELECT rowid, value FROM json_each('[5, 6]') ORDER BY rowid DESC;
/* result: (1, 6) (0, 5) */
SELECT rowid, name FROM pragma_table_info('teams');
/* result: (1, 'id') (2, 'title') */

-- test: in an expression, a compound compares as its last term does
SELECT '1' IN (SELECT 'z' UNION SELECT id FROM teams), '1' IN (SELECT id FROM teams UNION SELECT 'z');
/* result: (true, false) */
SELECT 'RED' IN (SELECT 'z' UNION SELECT title COLLATE NOCASE FROM teams) AS found;
/* result: (true) */
SELECT (SELECT 'z' UNION SELECT id FROM teams) = '1' AS same;
/* result: (true) */

-- test: in FROM, a compound has the collation of its first term, and the first affinity that fits every term
SELECT count(*) FROM (SELECT 'z' AS word UNION ALL SELECT title COLLATE NOCASE FROM teams) WHERE word = 'RED';
/* result: (0) */
SELECT sum(id = '1') FROM (SELECT id FROM teams UNION ALL SELECT id = 2 FROM teams);
/* result: (2) */
SELECT count(*) FROM (SELECT id FROM teams UNION ALL SELECT abs(id) FROM teams) WHERE id = '1';
/* result: (0) */
WITH RECURSIVE mixed (n) AS (SELECT id FROM teams UNION ALL SELECT '7' FROM mixed WHERE n = 1) SELECT n FROM mixed WHERE n = '7';
/* result: ('7') */

-- test: a compound's column of reals reads an integer as a real
CREATE TABLE prices (price REAL);
INSERT INTO prices VALUES (3);
SELECT price / 2 FROM (SELECT price FROM prices UNION ALL SELECT 1);
/* sorted-result: (1.5) (0.5) */

-- test: the column that a full join merges converts the values of both sides
SELECT count(*) FROM (SELECT title FROM teams) FULL JOIN (SELECT 7 AS title) USING (title) WHERE title = 7;
/* result: (1) */
