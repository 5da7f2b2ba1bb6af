-- feature: Timestamps
-- needs: types

-- setup:
-- Rows 1 to 3 are one instant, whose text in row 3 is of another day.
CREATE TABLE t (id INTEGER PRIMARY KEY, at TIMESTAMP, words TEXT, mixed);
INSERT INTO t SELECT column1, column2, column2, iif(column1 % 2, column2, CAST(column2 AS TIMESTAMP)) FROM (VALUES
  (1, '2024-03-01T00:30Z'), (2, '2024-03-01 00:30:00'), (3, '2024-02-29T23:30:00.000-01:00'),
  (4, '2024-02-29 23:45:00'), (5, '2024-03-01 09:00+10:00'), (6, '2024-03-05 00:00:00'));
INSERT INTO t (id) VALUES (7);

-- suite: no index

-- suite: indexes
CREATE INDEX by_at ON t (at);
CREATE INDEX by_words ON t (words DESC);
CREATE INDEX by_mixed ON t (mixed, id);

-- test: date-time text equals the timestamp of its instant, in any column
SELECT id FROM t WHERE at = '2024-03-01T02:30+02:00';
/* sorted-result: (1) (2) (3) */
SELECT id FROM t WHERE words = CAST('2024-03-01 00:30' AS TIMESTAMP);
/* sorted-result: (1) (2) (3) */
SELECT id FROM t WHERE mixed = CAST('2024-03-01 00:30' AS TIMESTAMP);
/* sorted-result: (1) (2) (3) */

-- test: text against text stays a comparison of text
SELECT id FROM t WHERE mixed = '2024-03-01T00:30Z';
/* sorted-result: (1) (2) */
SELECT id FROM t WHERE words = '2024-03-01T00:30Z';
/* result: (1) */

-- test: a range of timestamps finds text by its instant
SELECT id FROM t WHERE words < CAST('2024-03-01' AS TIMESTAMP);
/* sorted-result: (4) (5) */
SELECT id FROM t WHERE mixed BETWEEN CAST('2024-03-01' AS TIMESTAMP) AND CAST('2024-03-02' AS TIMESTAMP);
/* sorted-result: (1) (2) (3) */

-- test: a date alone is compared as text
SELECT id FROM t WHERE at >= '2024-03-01' AND at < '2024-03-02';
/* sorted-result: (1) (2) (3) */
SELECT id FROM t WHERE at LIKE '2024-02%';
/* sorted-result: (4) (5) */

-- test: IN and joins read date-time text as an instant too
SELECT id FROM t WHERE words IN (CAST('2024-02-29 23:00' AS TIMESTAMP), 'never');
/* result: (5) */
SELECT id FROM t WHERE mixed IN (SELECT at FROM t WHERE id = 1);
/* sorted-result: (1) (2) (3) */
SELECT b.id FROM t a JOIN t b ON b.words = a.at WHERE a.id = 2;
/* sorted-result: (1) (2) (3) */

-- test: timestamps sort and group by instant
SELECT min(id), count(*) FROM t GROUP BY at ORDER BY at DESC;
/* result: (6, 1) (1, 3) (4, 1) (5, 1) (7, 1) */

-- test: epoch milliseconds beside a timestamp are that instant
INSERT INTO t (id, at, mixed) VALUES (8, 1709253000000, 1709253000000), (9, 4102444800000, 4102444800000);
SELECT id FROM t WHERE at = CAST('2024-03-01 00:30' AS TIMESTAMP);
/* sorted-result: (1) (2) (3) (8) */
SELECT id FROM t WHERE at IN (1709253000000, 5);
/* sorted-result: (1) (2) (3) (8) */
SELECT id FROM t WHERE at > '2024-03-02 00:00';
/* sorted-result: (6) (9) */
SELECT id FROM t WHERE at < 1709253000000;
/* sorted-result: (4) (5) */
SELECT id FROM t WHERE mixed > CAST('2024-03-02' AS TIMESTAMP);
/* sorted-result: (6) (9) */
SELECT id FROM t WHERE mixed BETWEEN 1709250000000 AND 1709253000000;
/* sorted-result: (2) (4) (8) */
SELECT at FROM t WHERE id = 8;
/* result: (1709253000000) */

-- test: an update may not turn a timestamp into the number of its year
UPDATE t SET at = at + 86400000;
-- error: would turn timestamp .* into integer
UPDATE t SET mixed = mixed + 86400000 WHERE id = 2;
-- error: cannot use timestamp .* as a number
