-- feature: Types
-- needs: types

-- test: TRUE, FALSE and every predicate give a boolean
SELECT TRUE, FALSE, 1 < 2, NULL IS NULL, NOT 1, 1 AND 2, 'a' LIKE 'b', 'a' GLOB 'a', 1 IN (1), 1 BETWEEN 2 AND 3, EXISTS (SELECT 1);
/* result: (true, false, true, true, false, true, false, true, true, false, true) */

-- test: a boolean is 1 or 0 to operators and functions
SELECT TRUE + TRUE, -TRUE, TRUE || '', TRUE = 1, FALSE < 0.5, abs(TRUE), length(FALSE), quote(TRUE), sum(1 < 2), typeof(TRUE);
/* result: (2, -1, '1', true, true, 1, 1, '1', 1, 'integer') */

-- test: a timestamp is its UTC text to operators and functions
WITH t (at) AS (SELECT CAST('2024-02-29T14:30+02:00' AS TIMESTAMP))
SELECT at, at || '', length(at), at LIKE '2024-02-29 12%', date(at, '+1 day'), at + 0, typeof(at), datatype(at) FROM t;
/* result: (timestamp '2024-02-29 12:30', '2024-02-29 12:30:00', 19, true, '2024-03-01', 2024, 'text', 'timestamp') */

-- test: a timestamp's fraction has three digits, or more if given, and is left out when zero
SELECT CAST(column1 AS TIMESTAMP) || ''
FROM (VALUES ('2024-01-01 00:00:00.000'), ('2024-01-01 00:00:00.5'), ('2024-01-01 00:00:00.123456Z'));
/* result: ('2024-01-01 00:00:00') ('2024-01-01 00:00:00.500') ('2024-01-01 00:00:00.123456') */

-- test: integers beyond the safe range come back exactly
SELECT 9007199254740991 AS a, 9007199254740993 AS b, -9223372036854775808 AS c, 1e18 AS d;
/* result: {a: 9007199254740991, b: 9007199254740993, c: -9223372036854775808, d: 1e18} */

-- test: a boolean column turns 0 and 1 into booleans, and keeps the rest
CREATE TABLE t (a BOOLEAN, b BOOL);
INSERT INTO t VALUES (1, 0), ('1', 0.0), (2, 'yes');
SELECT * FROM t;
/* result: (true, false) (true, false) (2, 'yes') */

-- test: a timestamp column takes date-time text, and keeps a date alone, other text and numbers
CREATE TABLE t (a TIMESTAMP, b TIMESTAMPTZ, c DATETIME);
INSERT INTO t VALUES ('2024-02-29 12:00', '2024-02-29T12:00:01.5Z', '2024-02-29 12:00-01:30'), ('2024-02-29', 'soon', 1700000000);
SELECT * FROM t;
/* result:
(timestamp '2024-02-29 12:00', timestamp '2024-02-29 12:00:01.5', timestamp '2024-02-29 13:30')
('2024-02-29', 'soon', 1700000000)
*/

-- test: a default is converted like any other value
CREATE TABLE t (at TIMESTAMP DEFAULT CURRENT_TIMESTAMP, done BOOLEAN DEFAULT 0, n INTEGER DEFAULT TRUE);
INSERT INTO t DEFAULT VALUES RETURNING datatype(at), done, n;
/* result: ('timestamp', false, 1) */

-- test: numbers and text columns convert booleans and timestamps, and others keep them
CREATE TABLE t (i INTEGER, r REAL, s TEXT, n NUMERIC, d DATE, b BLOB, x);
INSERT INTO t SELECT v, v, v, v, v, v, v FROM (SELECT TRUE AS v UNION ALL SELECT CAST('1970-01-01 00:00:02' AS TIMESTAMP));
SELECT i, r, typeof(r), s FROM t;
/* result: (1, 1, 'real', '1') (2000, 2000, 'real', '1970-01-01 00:00:02') */
SELECT datatype(n), datatype(d), datatype(b), datatype(x) FROM t;
/* result: ('boolean', 'boolean', 'boolean', 'boolean') ('timestamp', 'timestamp', 'timestamp', 'timestamp') */

-- test: comparing with a column converts as storing does
CREATE TABLE t (i INTEGER, s TEXT, b BOOLEAN);
INSERT INTO t VALUES (2000, '1', TRUE);
SELECT i = CAST('1970-01-01 00:00:02' AS TIMESTAMP), s = TRUE, b = '1', b = 1 FROM t;
/* result: (true, true, true, true) */

-- test: CAST converts as a strict column does
SELECT CAST(1 AS BOOLEAN), CAST('0' AS BOOLEAN), CAST(NULL AS BOOLEAN), CAST('2024-02-29' AS TIMESTAMP), CAST(TRUE AS TEXT);
/* result: (true, false, NULL, timestamp '2024-02-29 00:00', '1') */
SELECT CAST(5 AS BOOLEAN), CAST(0.0 AS BOOLEAN), CAST('true' AS BOOLEAN), CAST(' FALSE ' AS BOOLEAN), CAST('-2' AS BOOLEAN);
/* result: (true, false, true, false, true) */
SELECT CAST('maybe' AS BOOLEAN);
-- error: (?:BOOLEAN|boolean)
SELECT CAST('soon' AS TIMESTAMP);
-- error: (?:TIMESTAMP|timestamp)
SELECT CAST('2023-02-29 00:00' AS TIMESTAMP);
-- error: (?:TIMESTAMP|timestamp)

-- test: a cast to any other name is SQLite's
SELECT CAST('2024-02-29' AS DATE), CAST(CAST('2024-02-29' AS TIMESTAMP) AS INTEGER), CAST(TRUE AS INTEGER), CAST('[1]' AS JSON);
/* result: (2024, 2024, 1, 0) */

-- test: a STRICT table holds booleans and timestamps alone in their columns
CREATE TABLE t (b BOOLEAN, at TIMESTAMP) STRICT;
INSERT INTO t VALUES (1, '2024-02-29') RETURNING *;
/* result: (true, timestamp '2024-02-29 00:00') */
INSERT INTO t (b) VALUES (2);
-- error: ^SQLITE_CONSTRAINT_DATATYPE: cannot store INT.* in BOOLEAN column t\.b
INSERT INTO t (at) VALUES (1700000000);
-- error: ^SQLITE_CONSTRAINT_DATATYPE: .* TIMESTAMP column t\.at
CREATE TABLE u (id UUID) STRICT;
-- error: unknown datatype for u\.id

-- test: JSON functions see booleans and timestamps as SQLite would
SELECT json_array(TRUE, 1 > 2, CAST('2024-02-29T12:00Z' AS TIMESTAMP)), json_quote(TRUE);
/* result: ('[1,0,"2024-02-29 12:00:00"]', '1') */

-- test: types pass through aggregates, windows, CASE and compounds
CREATE TABLE t (b BOOLEAN, at TIMESTAMP);
INSERT INTO t VALUES (0, '2024-01-02 00:00'), (1, '2024-01-01 00:00');
SELECT max(b), min(at), CASE WHEN 1 THEN min(b) END, coalesce(NULL, max(at)) FROM t;
/* result: (true, timestamp '2024-01-01 00:00', false, timestamp '2024-01-02 00:00') */
SELECT lag(b) OVER (ORDER BY at) AS b FROM t UNION SELECT at FROM t WHERE b ORDER BY 1;
/* result: (NULL) (true) (timestamp '2024-01-01 00:00') */

-- test: a boolean and its number are one key
CREATE TABLE t (x UNIQUE);
INSERT INTO t VALUES (TRUE);
INSERT INTO t VALUES (1.0);
-- error: UNIQUE constraint failed
SELECT count(DISTINCT column1) FROM (VALUES (TRUE), (1), (1.0), (FALSE));
/* result: (2) */
