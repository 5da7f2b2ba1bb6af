-- feature: Document values
-- needs: types documents

-- test: literals nest, and hold expressions
SELECT {n: 1 + 1, 'two words': [1, [], {}], "q": (SELECT 'x'), select: NULL} AS d;
/* result: {d: {n: 2, "two words": [1, [], {}], q: 'x', select: NULL}} */

-- test: any JSON can be pasted, minified too
SELECT {"a":"x\n\u00e9\"","b":[true,null,"y",-1.5e2],"c":{"d":false},"e":1} AS d, ["a"] AS one, [1] AS n, [null] AS z;
/* result: {d: {a: "x\né\"", b: [true, null, 'y', -150], c: {d: false}, e: 1}, one: ['a'], n: [1], z: [null]} */

-- test: ARRAY, subscripts and document() keep SQL's quoting
SELECT ARRAY["n"] AS a, document('k', "n") AS d, ARRAY[7, 8]["n"] AS s, {k: "n"} AS j, {k: "n" + 1} AS e FROM (SELECT 1 AS n);
/* result: {a: [1], d: {k: 1}, s: 8, j: {k: 'n'}, e: {k: 2}} */

-- test: brackets are a name if they hold one, and else an array
CREATE TABLE [my table] ([2020], [Price (USD)], n);
INSERT INTO [my table] VALUES (1, 2, 3);
SELECT [2020] AS a, [Price (USD)] AS b, [n] AS c, [2021] AS d, [n + 1] AS e, ARRAY[n] AS f, [TRUE] AS g, [n, n] AS h FROM [my table];
/* result: (1, 2, 3, [2021], [4], [3], [true], [3, 3]) */
SELECT [absent] FROM [my table];
-- error: no such column: absent

-- test: brackets straight after a path are a subscript, and after a space an alias
SELECT a[1], a [1st] FROM (SELECT [5, 6] AS a);
/* result: {"a[1]": 6, "1st": [5, 6]} */

-- test: every type comes back from any depth
CREATE TABLE t (d);
INSERT INTO t VALUES ({a: [{b: [TRUE, CAST('2024-02-29 12:00:00.5' AS TIMESTAMP), x'00ff', 9007199254740993, 1.0, NULL]}]});
SELECT d, typeof(d.a[0].b[4]) FROM t;
/* result: ({a: [{b: [true, timestamp '2024-02-29 12:00:00.5', x'00ff', 9007199254740993, 1, NULL]}]}, 'real') */

-- test: __proto__ is an ordinary field
CREATE TABLE t;
INSERT INTO t VALUES {__proto__: {__proto__: 1}, constructor: 2};
SELECT * FROM t WHERE __proto__.__proto__ = 1 AND toString IS NULL;
/* result: {__proto__: {__proto__: 1}, constructor: 2} */

-- test: text and JSON functions see JSON text
SELECT {a: [1, 'x']} || '', length([1, 2]), [1, 2] LIKE '[1,%', {a: {b: 2}} -> 'a', {a: [5]} ->> '$.a[0]', json_type([]);
/* result: ('{"a":[1,"x"]}', 5, true, '{"b":2}', 5, 'array') */
SELECT key, value FROM json_each({a: 1, b: [2]});
/* result: ('a', 1) ('b', '[2]') */

-- test: JSON functions embed it, with true, ISO 8601 and base64 inside
SELECT json_object('k', [TRUE, CAST('2024-02-29 12:00' AS TIMESTAMP), x'00ff']), json_group_array({a: 1.0});
/* result: ('{"k":[true,"2024-02-29T12:00:00.000Z","AP8="]}', '[{"a":1.0}]') */

-- test: a JSON column parses arrays and objects, and a text column prints them
CREATE TABLE t (a JSON, b JSONB, s TEXT, i INTEGER);
INSERT INTO t VALUES ('{"a": [1]}', ' [true]', {a: [1]}, [1]), ('"word"', '{broken', [], {});
SELECT * FROM t;
/* result: ({a: [1]}, [true], '{"a":[1]}', [1]) ('"word"', '{broken', '[]', {}) */
SELECT a = '{ "a":[1.0] }', s = {a: [1]} FROM t WHERE rowid = 1;
/* result: (true, true) */

-- test: CAST parses JSON of the right kind, or is an error
SELECT CAST('[1, "a"]' AS ARRAY), CAST('{"a": 9007199254740993}' AS DOCUMENT), CAST([1] AS TEXT), CAST(NULL AS ARRAY);
/* result: ([1, 'a'], {a: 9007199254740993}, '[1]', NULL) */
SELECT CAST('{}' AS ARRAY);
-- error: (?:ARRAY|array)
SELECT CAST([] AS DOCUMENT);
-- error: (?:DOCUMENT|document)

-- test: arrays are appended to, cut, sorted and searched
SELECT array_append([1], 2, [3, 4]), array_prepend([1], 0), array_concat([1], [2]), array_remove([1, 2, 1.0, NULL], 1, NULL);
/* result: ([1, 2, [3, 4]], [0, 1], [1, 2], [2]) */
SELECT array_slice([1, 2, 3], 1, -1), array_sort(['a', 2, NULL], 'desc'), array_distinct([2, 1, 2]), array_reverse([1, 2]);
/* result: ([2], ['a', 2, NULL], [2, 1], [2, 1]) */
SELECT array_contains([1], 1), array_contains_all([1, 2], [2, 3]), array_overlaps([1, 2], [2, 3]), array_position([4, 5], 5);
/* result: (true, false, true, 1) */
SELECT array_append('word', 1);
-- error: array_append.*array

-- test: documents are measured, merged and trimmed
SELECT len([1, 2]), len({a: 1}), len('né'), len(NULL), fields({b: 1, a: 2}), has_field({a: NULL}, 'a');
/* result: (2, 1, 2, NULL, ['b', 'a'], true) */
SELECT document_merge({a: {x: 1}, b: [1]}, {a: {y: 2}, b: [2]}), document_remove({a: 1, b: 2}, 'a');
/* result: ({a: {x: 1, y: 2}, b: [2]}, {b: 2}) */

-- test: new words are keywords only where they must be
CREATE TABLE document (document, array, any, next, every, unset, value, sequence, ilike, field);
INSERT INTO document VALUES (1, 2, 3, 4, 5, 6, 7, 8, 9, 10);
UPDATE document SET unset = next + value WHERE any = 3 AND 5 = every;
SELECT document, array, any, next value, every, unset, sequence, ilike, field FROM document;
/* result: {document: 1, array: 2, any: 3, value: 4, every: 5, unset: 11, sequence: 8, ilike: 9, field: 10} */
