-- feature: Names of fields
-- needs: types documents

-- setup:
CREATE TABLE o (id INTEGER PRIMARY KEY, ...);
INSERT INTO o VALUES {state: 'open', cust: {name: 'Ann'}}, {state: 'sent', old: 'was'};

-- test: a double-quoted word that no row has may not erase a value
UPDATE o SET state = "paid";
-- error: no such column: "paid" - should this be a string literal in single-quotes\?
UPDATE o SET cust.name = "Bo" WHERE id = 1;
-- error: no such column: "Bo"
UPDATE o SET state = upper(state || "x");
-- error: no such column: "x"
UPDATE o SET state = CASE WHEN id = 2 THEN "paid" ELSE state END;
-- error: no such column: "paid"
UPDATE o SET cust = json_set(cust, '$.name', "Bo") WHERE id = 1;
-- error: no such column: "Bo"
UPDATE o SET state = (SELECT p.state FROM o p WHERE p.state = "sent");
-- error: no such column: "sent"
INSERT INTO o (id) VALUES (1) ON CONFLICT DO UPDATE SET state = "paid";
-- error: no such column: "paid"
SELECT state, cust.name FROM o;
/* result: ('open', 'Ann') ('sent', NULL) */

-- test: a double-quoted word that no row has may not select rows for a write
DELETE FROM o WHERE state IS NOT "open";
-- error: no such column: "open"
DELETE FROM o WHERE id NOT IN (SELECT id FROM o WHERE state = "open");
-- error: no such column: "open"
DELETE FROM o WHERE NOT EXISTS (SELECT 1 FROM o p WHERE p.id = o.id AND p.state IN ("open", "sent"));
-- error: no such column: "open"

-- test: a quoted field that is missing still reads as NULL
SELECT "paid" FROM o WHERE "deleted" IS NULL AND id = 1;
/* result: (NULL) */
UPDATE o SET "visits" = "visits" + 1, "fresh" = "absent", "state" = coalesce("absent", "state") RETURNING state;
/* result: ('open') ('sent') */
UPDATE o SET "state" = "old" RETURNING state;
/* result: (NULL) ('was') */
DELETE FROM o WHERE "archived" IS NULL RETURNING id;
/* sorted-result: (1) (2) */

-- test: the table's name wins in SET and UNSET, as in a query
UPDATE o SET o.state = 'paid', main.o.cust.name = 'Bo' UNSET o.old RETURNING *;
/* result: {id: 1, state: 'paid', cust: {name: 'Bo'}} {id: 2, state: 'paid', cust: {name: 'Bo'}} */
UPDATE o AS p SET p.state = 'sent', p.p.n = 1 WHERE id = 1 RETURNING state, p;
/* result: ('sent', {n: 1}) */

-- test: a column that is named as its table can still be entered
CREATE TABLE prefs (id INTEGER PRIMARY KEY, prefs JSON);
INSERT INTO prefs VALUES (1, '{}');
UPDATE prefs SET prefs.theme = 'dark', prefs.id = 2 RETURNING *;
/* result: {id: 2, prefs: {theme: 'dark'}} */

-- test: a row's own oid or rowid wins over the key
SELECT id FROM o WHERE oid = 2;
/* result: (2) */
INSERT INTO o ("oid", "rowid") VALUES (77, 'r') RETURNING id, oid;
/* result: {id: 3, oid: 77} */
SELECT id, oid, o.rowid, _rowid_ AS key FROM o WHERE oid = 77;
/* result: {id: 3, oid: 77, rowid: 'r', key: 3} */
UPDATE o SET oid = 1 WHERE id = 2;
SELECT id FROM o WHERE oid IN (1, 2);
/* sorted-result: (1) (2) */

-- test: a field called oid can be indexed and be the target of an upsert
CREATE UNIQUE INDEX ON o (oid);
INSERT INTO o VALUES {oid: 77, n: 1};
INSERT INTO o VALUES {oid: 77} ON CONFLICT (oid) DO UPDATE SET n = n + excluded.oid;
SELECT id, n FROM o WHERE oid = 77;
/* result: (3, 78) */

-- test: an own oid still wins once the table has been rebuilt
INSERT INTO o VALUES {oid: 77};
ALTER TABLE o ADD COLUMN flag INTEGER DEFAULT 0;
SELECT id FROM o WHERE oid = 77;
/* result: (3) */

-- test: rowid without quotes, and _rowid_, set the key
INSERT INTO o (rowid, n) VALUES (10, 1) RETURNING *;
/* result: {id: 10, n: 1} */
UPDATE o SET "_rowid_" = 11 WHERE id = 10 RETURNING *;
/* result: {id: 11, n: 1} */

-- test: any word may follow a dot
INSERT INTO o VALUES {m: {from: 'a', default: 'b', null: 'c'}, _id: {$oid: 'ff'}};
SELECT m.from, m.default, (m).null, o._id.$oid FROM o WHERE m.from = 'a';
/* result: ('a', 'b', 'c', 'ff') */
UPDATE o SET m.select = 1 UNSET m.from, m.default WHERE _id.$oid = 'ff' RETURNING m;
/* result: ({null: 'c', select: 1}) */
SELECT o. FROM o;
-- error: syntax error

-- test: an INSERT that gives a row's fields as "..." sets the key through a quoted rowid, as a dump does
INSERT INTO o ("rowid", "...") VALUES (7, {n: 1}) RETURNING *;
/* result: {id: 7, n: 1} */

-- test: a table that was left out of the query is not taken for a column of its name
CREATE TABLE author (id INTEGER PRIMARY KEY, banned INTEGER);
CREATE TABLE post (id INTEGER PRIMARY KEY, author INTEGER);
INSERT INTO post VALUES (1, 1);
DELETE FROM post WHERE author.banned IS NOT 0;
-- error: no such column: author.banned
SELECT author.banned FROM post JOIN author a ON a.id = post.author;
-- error: no such column: author.banned
