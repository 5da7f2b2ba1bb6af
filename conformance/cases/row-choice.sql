-- feature: Mix-ups of types in a write
-- needs: types documents

-- setup:
CREATE TABLE o (id INTEGER PRIMARY KEY, state TEXT, ...);
INSERT INTO o VALUES {
  state: 'open', tags: ['a', 'b'], items: [{sku: 'x', qty: 1}, {sku: 'y', qty: 9}], attrs: [{value: 'red'}],
  due: CAST('2099-01-31 09:30:00' AS TIMESTAMP), cust: {name: 'Ann', at: CAST('2020-01-02 03:04:05' AS TIMESTAMP)}
};

-- test: a timestamp is not compared with seconds, or with text that is no date
DELETE FROM o WHERE due > unixepoch('2100-01-01');
-- error: would be read as milliseconds
DELETE FROM o WHERE julianday('2100-01-01') < due;
-- error: would be read as milliseconds
DELETE FROM o WHERE due < 'now';
-- error: write the date as
DELETE FROM o WHERE due < '2099' OR due < 1700000000000 OR unixepoch(due) < unixepoch();
SELECT id FROM o;
/* result: (1) */

-- test: a row is not chosen for differing from a value of another kind
DELETE FROM o WHERE state <> ['open'];
-- error: a write cannot compare
DELETE FROM o WHERE lower(state) <> ['open'];
-- error: a write cannot compare
DELETE FROM o WHERE tags <> 'a';
-- error: a write cannot compare
DELETE FROM o WHERE tags NOT IN ('a', 'b');
-- error: a write cannot compare
DELETE FROM o WHERE id NOT IN ([1], 5);
-- error: a write cannot compare
DELETE FROM o WHERE id NOT IN ([{id: 1}]);
-- error: a write cannot compare
DELETE FROM o WHERE id NOT IN (SELECT [1]);
-- error: a write cannot compare
DELETE FROM o WHERE 'a' NOT IN (SELECT tags FROM o);
-- error: a write cannot compare
DELETE FROM o WHERE tags NOT LIKE 'a';
-- error: a write cannot compare
DELETE FROM o WHERE NOT EXISTS (SELECT 1 FROM unnest(attrs) a WHERE a.value = 'red');
-- error: a write cannot compare
DELETE FROM o WHERE items.sku IS NOT 'x';
-- error: write \[\*\].sku
DELETE FROM o WHERE length(tags) > 5;
-- error: use len\(\)
DELETE FROM o WHERE tags <> ['a', 'b'] OR tags NOT IN (['a', 'b']) OR id NOT IN ([1]) OR tags NOT LIKE '%"a"%';
SELECT id FROM o;
/* result: (1) */

-- test: views, upserts, triggers and checks do not order an array against a number either
CREATE VIEW many AS SELECT id FROM o WHERE tags > 100;
DELETE FROM o WHERE id IN (SELECT id FROM many);
-- error: a write cannot compare
INSERT INTO o (id) VALUES (1) ON CONFLICT DO UPDATE SET state = NULL WHERE tags > 100;
-- error: a write cannot compare
CREATE TRIGGER prune AFTER INSERT ON o WHEN new.tags > 100 BEGIN DELETE FROM o; END;
INSERT INTO o VALUES {tags: []};
-- error: a write cannot compare
CREATE TABLE checked (n CHECK (n > 100));
INSERT INTO checked VALUES ([1]);
-- error: a write cannot compare

-- test: in a subquery, a bare name is the element's field before it is the row's
DELETE FROM o WHERE NOT EXISTS (SELECT 1 FROM unnest(items) WHERE sku = 'x');
DELETE FROM o WHERE NOT EXISTS (SELECT 1 FROM json_each(items) WHERE value.sku = 'x');
UPDATE o SET least = 5;
UPDATE o SET items = (SELECT array_agg(i) FROM unnest(items) i WHERE qty > least) RETURNING items;
/* result: ([{sku: 'y', qty: 9}]) */

-- test: what a JSON function made is stored as a value, through any subquery
UPDATE o SET cust = x.c FROM (SELECT json_set(cust, '$.a', 1) AS c FROM o) x;
UPDATE o SET (cust, state) = (SELECT json_set(cust, '$.b', 2), 'paid');
WITH c AS MATERIALIZED (SELECT json_set(cust, '$.c', 3) AS j FROM o) INSERT INTO o (cust) SELECT coalesce(j, 0) FROM c;
INSERT INTO o (cust) SELECT 'text' UNION ALL SELECT json_object('a', 4);
SELECT cust.a, cust.b, cust.c, datatype(cust.at) FROM o;
/* result: (1, 2, NULL, 'timestamp') (1, 2, 3, 'timestamp') (NULL, NULL, NULL, 'null') (4, NULL, NULL, 'null') */

-- test: defaults and generated columns store it as a value too
CREATE TABLE d (a ANY DEFAULT (json_object('n', 1)), b ANY AS (json_set(a, '$.m', 2)), ...);
INSERT INTO d DEFAULT VALUES RETURNING a.n, b.m;
/* result: (1, 2) */

-- test: a field keeps the types that an update puts into it
UPDATE o SET cust = json_set(cust, '$.due', due, '$.vip', TRUE), due = datetime(due, '+1 day');
SELECT datatype(cust.due), datatype(cust.vip), datatype(due), date(due) FROM o;
/* result: ('timestamp', 'boolean', 'timestamp', '2099-02-01') */
ALTER TABLE o ADD COLUMN cust TEXT;
-- error: would become text

-- test: a double-quoted word is refused inside a container, a CASE and a REPLACE
UPDATE o SET state = CASE state WHEN "open" THEN 'paid' END;
-- error: no such column: "open"
UPDATE o SET cust = json_object('name', "Bo");
-- error: no such column: "Bo"
UPDATE o SET tags = ARRAY["c"];
-- error: no such column: "c"
UPDATE o SET tags = array_append(tags, "c");
-- error: no such column: "c"
REPLACE INTO o (id, state) SELECT id, "paid" FROM o;
-- error: no such column: "paid"
DELETE FROM o WHERE NOT array_contains(tags, "a");
-- error: no such column: "a"
DELETE FROM o WHERE CASE WHEN state = "open" THEN 0 ELSE 1 END;
-- error: no such column: "open"
DELETE FROM o WHERE (SELECT count(*) FROM o WHERE state = "open") = 0;
-- error: no such column: "open"
CREATE TABLE c (state TEXT CHECK (state IN ("open", "paid")), ...);
-- error: no such column: "open"
