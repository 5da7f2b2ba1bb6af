-- feature: JSON functions on documents
-- needs: types documents

-- setup:
CREATE TABLE o (id INTEGER PRIMARY KEY, words TEXT, data JSON, ...);
INSERT INTO o VALUES {
  cust: {name: 'Ann', born: CAST('1990-01-02' AS TIMESTAMP), photo: x'00ff', vip: FALSE, rate: 1.0},
  items: [{sku: 'x', at: CAST('2024-01-01' AS TIMESTAMP)}, {sku: 'y'}]
};

-- test: an edit leaves a document, and what it did not touch keeps its type
UPDATE o SET cust = json_set(cust, '$.n', 1) RETURNING cust, typeof(cust.rate);
/* result: ({name: 'Ann', born: timestamp '1990-01-02 00:00', photo: x'00ff', vip: false, rate: 1, n: 1}, 'real') */
UPDATE o SET cust = json_remove(json_insert(json_replace(cust, '$.name', 'Bo'), '$.tags', json_array('a')), '$.rate', '$.n', '$.vip')
  RETURNING cust;
/* result: ({name: 'Bo', born: timestamp '1990-01-02 00:00', photo: x'00ff', tags: ['a']}) */
UPDATE o SET cust = json_patch(cust, '{"photo": null, "tags": null, "ok": true}') RETURNING cust;
/* result: ({name: 'Bo', born: timestamp '1990-01-02 00:00', ok: true}) */

-- test: selected, the result is text
SELECT json_set(items[1], '$.n', 1) FROM o;
/* result: ('{"sku":"y","n":1}') */

-- test: the result is a value in a path, in a literal and in a new row
UPDATE o SET cust.first = items -> 0, copy = coalesce(json_extract(items, '$[0]'), 0), name = cust -> 'name'
  RETURNING cust.first.at, copy.at, name;
/* result: (timestamp '2024-01-01 00:00', timestamp '2024-01-01 00:00', 'Ann') */
INSERT INTO o (a, b) VALUES (json('[1]'), json_object('k', json('{"n": 2}'))), (json_array(), NULL) RETURNING a, b;
/* result: ([1], {k: {n: 2}}) ([], NULL) */
INSERT INTO o (a) SELECT json_object('born', json_array(items[0])) FROM o WHERE id = 1 RETURNING a.born[0].at;
/* result: (timestamp '2024-01-01 00:00') */
INSERT INTO o VALUES {a: json_array(1), b: array_append([], json_object('k', 1))} RETURNING a, b;
/* result: ([1], [{k: 1}]) */
INSERT INTO o (id) VALUES (1) ON CONFLICT DO UPDATE SET cust = json_set(cust, '$.n', 2) RETURNING cust.n, cust.photo;
/* result: (2, x'00ff') */

-- test: an array that is rebuilt from json_each keeps its types
UPDATE o SET items = (SELECT json_group_array(json_set(value, '$.n', key)) FROM json_each(items)) RETURNING items;
/* result: ([{sku: 'x', at: timestamp '2024-01-01 00:00', n: 0}, {sku: 'y', n: 1}]) */

-- test: a JSON column keeps the types too, and a text column gets text
UPDATE o SET data = json_set(items[0], '$.n', 1), words = json_set(items[1], '$.n', 1) RETURNING data, words;
/* result: ({sku: 'x', at: timestamp '2024-01-01 00:00', n: 1}, '{"sku":"y","n":1}') */

-- test: a column with no type in a table like SQLite's gets text, unless it held a document
CREATE TABLE plain (v);
INSERT INTO plain VALUES (json_object('a', 1)), ({a: 1});
UPDATE plain SET v = json_set(v, '$.b', 2) RETURNING v;
/* result: ('{"a":1,"b":2}') ({a: 1, b: 2}) */

-- test: an update may not turn a document into its own text by accident
UPDATE o SET cust = replace(cust, 'Ann', 'Bo');
-- error: would turn document .* into text .* wrap it in json\(\)
UPDATE o SET items = 'x' || items;
-- error: would turn array
UPDATE o SET items = json(replace(items, '"y"', '"z"')), cust = CAST(cust AS TEXT) RETURNING items[1], typeof(cust);
/* result: ({sku: 'z'}, 'text') */

-- test: a number keeps every digit, as text if no number has them
UPDATE o SET data = '{"id": 12345678901234567890, "max": 9223372036854775807, "money": 1234567890.123456789012}' RETURNING data;
/* result: ({id: '12345678901234567890', max: 9223372036854775807, money: '1234567890.123456789012'}) */
SELECT {"id": -12345678901234567890}, CAST('[18446744073709551616]' AS ARRAY);
/* result: ({id: '-12345678901234567890'}, ['18446744073709551616']) */
UPDATE o SET a = json('[12345678901234567890]') RETURNING a;
/* result: (['12345678901234567890']) */

-- test: a real that was printed with more digits than it needs stays a real
SELECT datatype(value) FROM unnest(CAST('[0.10000000000000001, -122.419415500000014, 100000000000000000000]' AS ARRAY));
/* result: ('real') ('real') ('real') */

-- test: JSONB stays a blob in a column of SQLite's, and is a document where a document is
CREATE TABLE blobs (id INTEGER PRIMARY KEY, data JSONB);
INSERT INTO blobs VALUES (1, jsonb('{"a": 1}')), (2, '{"a": 1}');
UPDATE blobs SET data = jsonb_set(data, '$.a', 2);
SELECT data, data ->> 'a' FROM blobs ORDER BY id;
/* result: (x'4c17611332', 2) ({a: 2}, 2) */
CREATE TABLE fields (id INTEGER PRIMARY KEY, ...);
INSERT INTO fields VALUES {cust: {at: CAST('2024-02-29' AS TIMESTAMP)}};
UPDATE fields SET cust = jsonb_set(jsonb_set(cust, '$.a', 1), '$.b', 2) RETURNING cust;
/* result: ({at: timestamp '2024-02-29 00:00', a: 1, b: 2}) */
SELECT jsonb_group_array(id), jsonb_group_object('a', id) FROM fields;
/* result: (x'2b1331', x'4c17611331') */
