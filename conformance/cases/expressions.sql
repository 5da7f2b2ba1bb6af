-- feature: Expressions

-- test: integers divide to integers, and reals to reals
SELECT 7 / 2, -7 / 2, 7 / 2.0, 7 % 4, 1 / 0, typeof(4 / 2.0), typeof(4 / 2);
/* result: (3, -3, 3.5, 3, NULL, 'real', 'integer') */

-- test: integers have 64 bits, and overflow into reals
SELECT CAST(9007199254740992 + 1 AS TEXT), typeof(9223372036854775807 + 1), 1 << 40, ~5, 6 & 3 | 8;
/* result: ('9007199254740993', 'real', 1099511627776, -6, 10) */

-- test: NULL is unknown
SELECT NULL = NULL, NULL IS NULL, NULL AND 0, NULL OR 1, NOT NULL, 1 IN (2, NULL), 1 NOT IN (), 1 IS DISTINCT FROM NULL;
/* result: (NULL, true, false, true, NULL, NULL, true, true) */

-- test: text in arithmetic is its leading number
SELECT '12abc' + 1, '1.5e1' * 2, 'abc' + 0, 1 || 2.0, CAST('3.9x' AS INTEGER), CAST(x'6869' AS TEXT);
/* result: (13, 30, 0, '12.0', 3, 'hi') */

-- test: a column's affinity converts what is stored, and what it is compared with
CREATE TABLE t (i INTEGER, s TEXT, r REAL, n NUMERIC, b);
INSERT INTO t VALUES ('1', 1, '1', '1.0', '1');
SELECT typeof(i), typeof(s), typeof(r), typeof(n), typeof(b), i = '1', s = 1, b = 1 FROM t;
/* result: ('integer', 'text', 'real', 'integer', 'text', true, true, false) */

-- test: collations decide what is equal
CREATE TABLE t (s TEXT COLLATE NOCASE);
INSERT INTO t VALUES ('Ab');
SELECT s = 'aB', s = 'aB' COLLATE BINARY, 'é' = 'É' COLLATE NOCASE, 'a ' = 'a' COLLATE RTRIM FROM t;
/* result: (true, false, false, true) */

-- test: LIKE ignores ASCII case and GLOB does not
SELECT 'Abc' LIKE 'a_%', 'Abc' GLOB 'a*', 'b7' GLOB '[a-c][0-9]', '5%' LIKE '5!%' ESCAPE '!';
/* result: (true, false, true, true) */

-- test: CASE takes the first branch that holds
SELECT CASE 2 WHEN 1 THEN 'one' WHEN 2 THEN 'two' END AS a, CASE WHEN NULL THEN 1 END AS b, iif(0, 1, 2) AS c;
/* result: {a: 'two', b: NULL, c: 2} */

-- test: row values compare from the left
SELECT (1, 2) < (1, 3), (1, NULL) = (2, 3), (1, NULL) = (1, 3), (1, 2) IN (VALUES (1, 2));
/* result: (true, false, NULL, true) */

-- test: a result column is named by its alias, its column or its text
CREATE TABLE t (Price);
INSERT INTO t VALUES (2);
SELECT t.price, price  *  2, price AS "the price" FROM t;
/* result: {Price: 2, "price  *  2": 4, "the price": 2} */

-- test: a double-quoted word is never a string
SELECT "word";
-- error: ^SQLITE_ERROR: no such column: "word"

-- test: bad syntax is an error
SELECT FROM t;
-- error: ^SQLITE_ERROR: .*syntax error

-- test: a long number is rounded as the same text is by CAST
SELECT 9007199254740993.0000000000000000001 - CAST('9007199254740993.0000000000000000001' AS REAL);
/* result: (0) */
