-- feature: Order of values
-- needs: types documents

-- setup:
CREATE TABLE t (id INTEGER PRIMARY KEY, v);
INSERT INTO t VALUES (18, {b: 0}), (17, {a: 2}), (16, {b: 1, a: 1}), (15, {}), (14, ['a']), (13, [1, 0]), (12, [1]), (11, []),
  (10, x'00'), (9, '😀'), (8, 'ｚ'), (7, CAST('2024-01-01' AS TIMESTAMP)), (6, '1'), (5, 9007199254740993), (4, TRUE), (3, 0.5),
  (2, FALSE), (1, NULL);

-- suite: no index

-- suite: index
CREATE INDEX ON t (v);

-- suite: descending index
CREATE INDEX ON t (v DESC);

-- test: NULL, numbers, text, blobs, arrays and documents sort in that order
SELECT array_agg(id) FROM (SELECT id FROM t ORDER BY v LIMIT 99);
/* result: ([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18]) */
SELECT min(v), max(v) FROM t;
/* result: (false, {b: 0}) */

-- test: comparisons follow that order across types
SELECT id FROM t WHERE v > x'ff' AND v < {a: 1};
/* sorted-result: (11) (12) (13) (14) (15) */
SELECT id FROM t WHERE v BETWEEN [1] AND [1, 5];
/* sorted-result: (12) (13) */

-- test: a document keeps its fields' order, which is no part of equality
SELECT v FROM t WHERE v = {a: 1.0, b: TRUE};
/* result: ({b: 1, a: 1}) */
SELECT v FROM t WHERE v IN ([1.0], {a: 1, b: 1}, '[]');
/* sorted-result: ([1]) ({b: 1, a: 1}) */

-- test: equal values fall in one group
INSERT INTO t VALUES (19, {a: 1, b: 1}), (20, [TRUE]), (21, {a: 1, b: 1, c: NULL});
SELECT min(id), max(id) FROM t GROUP BY v HAVING count(*) > 1;
/* sorted-result: (12, 20) (16, 19) */
SELECT count(DISTINCT v), (SELECT count(*) FROM (SELECT v FROM t UNION SELECT v FROM t)) AS rows FROM t;
/* result: (18, 19) */
SELECT a.id AS a, b.id AS b FROM t a JOIN t b ON a.v = b.v AND a.id < b.id;
/* sorted-result: (12, 20) (16, 19) */

-- test: datatype names all nine types, where typeof keeps to SQLite's names
SELECT datatype(v), typeof(v) FROM t WHERE id IN (1, 2, 3, 5, 6, 7, 10, 11, 15) ORDER BY id;
/* result:
('null', 'null') ('boolean', 'integer') ('real', 'real') ('integer', 'integer') ('text', 'text') ('timestamp', 'text')
('blob', 'blob') ('array', 'array') ('document', 'document')
*/
