-- feature: Whole documents
-- needs: types documents

-- setup:
CREATE TABLE o (id INTEGER PRIMARY KEY, state TEXT NOT NULL, size INTEGER DEFAULT 1, ...);
INSERT INTO o VALUES
  {state: 'open', size: 5, owner: {name: 'Ann', home: {city: 'Lyon', zip: 1}}, lines: [{sku: 'a', n: 1}, {sku: 'b', n: 2}]},
  {state: 'done'};

-- test: .* spreads a document into the row
SELECT id, owner.* FROM o ORDER BY id;
/* result: {id: 1, name: 'Ann', home: {city: 'Lyon', zip: 1}} {id: 2} */
SELECT o.owner.home.*, lines[1].* FROM o WHERE id = 1;
/* result: {city: 'Lyon', zip: 1, sku: 'b', n: 2} */
SELECT name FROM (SELECT owner.* FROM o) WHERE home.zip = 1;
/* result: ('Ann') */
UPDATE o SET owner.name = 'Bo' WHERE id = 2 RETURNING owner.*;
/* result: {name: 'Bo'} */
SELECT owner.name.* FROM o;
-- error: spreads a document, not text
SELECT lines[*].* FROM o;
-- error: use unnest

-- test: spread elements are inserted by name
CREATE TABLE line (n INTEGER, sku TEXT, owner INTEGER);
INSERT INTO line SELECT value.*, o.id AS owner FROM o, unnest(lines);
SELECT * FROM line;
/* result: (1, 'a', 1) (2, 'b', 1) */
SELECT other.* FROM line;
-- error: no such table: other

-- test: document(t.*) is a row as one value
SELECT document(o.*) FROM o WHERE id = 2;
/* result: ({id: 2, state: 'done', size: 1}) */
SELECT array_agg(document(q.*) ORDER BY id) FROM (SELECT id, owner.name AS who FROM o) q;
/* result: ([{id: 1, who: 'Ann'}, {id: 2, who: NULL}]) */
CREATE TABLE history (was DOCUMENT);
CREATE TRIGGER remember AFTER DELETE ON o BEGIN INSERT INTO history VALUES (document(old.*)); END;
DELETE FROM o WHERE id = 1;
SELECT was.owner.name, was.state FROM history;
/* result: ('Ann', 'open') */

-- test: an alias names the columns of a function or a subquery
SELECT line.sku, at FROM o, unnest(lines) AS t(line, at);
/* result: ('a', 0) ('b', 1) */
SELECT position FROM unnest(['x']) AS t(position);
/* result: ('x') */
SELECT b, a FROM (VALUES (1, 2)) AS t(a, b);
/* result: (2, 1) */
SELECT * FROM unnest(['x']) AS t(a, b, c);
-- error: has 2 values for 3 columns

-- test: DO MERGE changes the fields that are given, at every depth, and no default replaces a value
INSERT INTO o VALUES {id: 1, owner: {home: {zip: 2}, age: NULL}, lines: []}, {id: 3, state: 'new'} ON CONFLICT DO MERGE;
SELECT * FROM o WHERE id <> 2 ORDER BY id;
/* result:
{id: 1, state: 'open', size: 5, owner: {name: 'Ann', home: {city: 'Lyon', zip: 2}, age: NULL}, lines: []}
{id: 3, state: 'new', size: 1}
*/
INSERT INTO o (id, size, note) VALUES (2, '7', 'late') ON CONFLICT (id) DO MERGE RETURNING *;
/* result: {id: 2, state: 'done', size: 7, note: 'late'} */

-- test: a merged row is checked as any other, and so is a row that meets no other
INSERT INTO o VALUES {id: 1, state: NULL} ON CONFLICT DO MERGE;
-- error: NOT NULL constraint failed: o.state
INSERT INTO o VALUES {id: 9} ON CONFLICT DO MERGE;
-- error: NOT NULL constraint failed: o.state

-- test: DO MERGE on a unique field keeps the key, and the declared fields that are not given
CREATE TABLE u (id INTEGER PRIMARY KEY, mail TEXT UNIQUE, home (city TEXT DEFAULT '?', zip TEXT NOT NULL));
INSERT INTO u VALUES {mail: 'a', home: {city: 'Oslo', zip: 1}};
INSERT INTO u (id, mail, home) VALUES (NULL, 'a', '{"ZIP": 2}') ON CONFLICT (mail) DO MERGE RETURNING *;
/* result: (1, 'a', {city: 'Oslo', zip: '2'}) */

-- test: base64 and unbase64
SELECT base64(x'fbff00'), base64('é'), unbase64('+/8A'), unbase64('-_8'), unbase64('w6k='), unbase64('a!'), base64(NULL);
/* result: ('+/8A', 'w6k=', x'fbff00', x'fbff', x'c3a9', NULL, NULL) */
