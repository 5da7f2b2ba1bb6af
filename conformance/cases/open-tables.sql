-- feature: Open tables
-- needs: types documents

-- setup:
CREATE TABLE notes;
CREATE TABLE issues (id INTEGER PRIMARY KEY, State TEXT NOT NULL DEFAULT 'open', ...);
CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT);
INSERT INTO notes VALUES {issue: 1, text: 'first'}, {Text: 'second', issue: 2, seen: TRUE}, {};
INSERT INTO issues VALUES {id: 1, owner: 7}, {votes: 3, STATE: 'done', id: 2};
INSERT INTO users VALUES {id: 7, name: 'ann'};

-- suite: no index

-- suite: indexes
CREATE INDEX ON notes (issue);
CREATE INDEX ON issues (owner, state);

-- test: each row has its own fields, after the declared ones
SELECT * FROM notes ORDER BY issue;
/* result: {} {issue: 1, text: 'first'} {Text: 'second', issue: 2, seen: true} */
SELECT * FROM issues ORDER BY id;
/* result: {id: 1, State: 'open', owner: 7} {id: 2, State: 'done', votes: 3} */

-- test: declared names ignore case, and others keep it
SELECT text, Text FROM notes WHERE issue = 2;
/* result: {text: NULL, Text: 'second'} */
SELECT sTaTe FROM issues WHERE owner IS NULL;
/* result: {State: 'done'} */

-- test: an insert may list fields that are not declared
INSERT INTO issues (owner, tags) VALUES (8, ['a']) RETURNING *;
/* result: {id: 3, State: 'open', owner: 8, tags: ['a']} */
INSERT INTO users VALUES {id: 8, nmae: 'bo'};
-- error: no column named nmae
INSERT INTO notes VALUES [1, 2];
-- error:

-- test: fields pass through views, subqueries, common tables and compounds
CREATE VIEW seen AS SELECT * FROM notes WHERE seen;
WITH c AS (SELECT * FROM (SELECT * FROM seen)) SELECT *, Text AS again FROM c WHERE issue = 2;
/* result: {Text: 'second', issue: 2, seen: true, again: 'second'} */
SELECT * FROM (SELECT * FROM notes UNION SELECT * FROM notes) WHERE issue = 1;
/* result: {issue: 1, text: 'first'} */

-- test: fields pass through joins
SELECT * FROM issues i JOIN notes n ON n.issue = i.id WHERE i.owner = 7;
/* result: {id: 1, State: 'open', owner: 7, issue: 1, text: 'first'} */
SELECT name, n.* FROM users LEFT JOIN notes n ON issue = id;
/* result: {name: 'ann'} */
SELECT name, votes FROM users RIGHT JOIN issues ON owner = users.id;
/* sorted-result: ('ann', NULL) (NULL, 3) */

-- test: USING joins on a field that is not declared
SELECT issue, text FROM (SELECT 1 AS issue) JOIN notes USING (issue);
/* result: {issue: 1, text: 'first'} */

-- test: whole rows are copied by name
INSERT INTO notes SELECT * FROM issues WHERE id = 1 RETURNING *;
/* result: {id: 1, State: 'open', owner: 7} */
INSERT INTO issues SELECT * FROM notes WHERE issue = 1 RETURNING *;
/* result: {id: 3, State: 'open', issue: 1, text: 'first'} */
CREATE TABLE copy AS SELECT * FROM issues;
SELECT * FROM copy WHERE votes = 3;
/* result: {id: 2, State: 'done', votes: 3} */

-- test: a bare name is a declared column before it is a field
SELECT name, issue FROM users, notes WHERE issue = 1;
/* result: ('ann', 1) */
SELECT rowid FROM notes WHERE issue = 2;
/* result: (2) */
SELECT absent FROM users;
-- error: no such column: absent

-- test: a bare name is ambiguous between two open tables
SELECT owner FROM issues, notes;
-- error: ambiguous column name: owner

-- test: a bare name is ambiguous when an open table is nearer than its column
DELETE FROM users WHERE id IN (SELECT id FROM notes);
-- error: ambiguous column name: id
SELECT (SELECT count(*) FROM notes WHERE issue = i.id) FROM issues i WHERE owner = 7;
/* result: (1) */
SELECT (SELECT name FROM users WHERE users.id = owner) FROM issues WHERE id = 1;
/* result: ('ann') */

-- test: an alias wins over a field only in GROUP BY, HAVING and ORDER BY, outside aggregates
SELECT -issue AS issue FROM notes WHERE issue > 0 ORDER BY issue + 0;
/* result: (-2) (-1) */
SELECT issue > 0 AS issue, sum(issue) AS total FROM notes GROUP BY issue HAVING issue AND sum(issue) = 3;
/* result: (true, 3) */

-- test: a table's name wins over a field's
INSERT INTO notes VALUES {issue: 9, n: {issue: 10}};
SELECT n.issue, n.n.issue FROM notes n WHERE issue = 9;
/* result: {issue: 9, "n.issue": 10} */

-- test: after IN, a table's name is ambiguous with a field's
SELECT 1 FROM notes WHERE 7 IN users;
-- error: ambiguous
SELECT 7 IN users FROM (SELECT [7] AS users);
/* result: (true) */

-- test: pk() is the key, the rowid, or an array of the key's parts
SELECT pk() FROM issues WHERE pk() = 2;
/* result: {"pk()": 2} */
SELECT pk() FROM notes WHERE issue = 2;
/* result: (2) */
CREATE TABLE pairs (a TEXT, b INTEGER, PRIMARY KEY (b, a), ...);
INSERT INTO pairs VALUES {a: 'x', b: 1} RETURNING pk();
/* result: ([1, 'x']) */

-- test: a new column adopts the values that rows have
ALTER TABLE issues ADD COLUMN votes TEXT DEFAULT 'none';
ALTER TABLE issues ADD FIELD owner INTEGER REFERENCES users;
SELECT * FROM issues ORDER BY owner;
/* result: {id: 2, State: 'done', votes: '3', owner: NULL} {id: 1, State: 'open', votes: 'none', owner: 7} */

-- test: a new column is refused if a row's value does not fit it
ALTER TABLE notes ADD COLUMN issue BLOB;
-- error: ^SQLITE_CONSTRAINT_DATATYPE: .*notes\.issue
ALTER TABLE notes ADD COLUMN issue INTEGER CHECK (issue < 2);
-- error: CHECK constraint failed
SELECT * FROM notes WHERE issue = 1;
/* result: {issue: 1, text: 'first'} */

-- test: an open table's fields must line up in a compound
SELECT * FROM notes UNION ALL SELECT 1;
-- error: open table's fields in the same place
WITH RECURSIVE r AS (SELECT * FROM notes UNION SELECT 1 FROM r) SELECT * FROM r;
-- error: open table's fields in the same place

-- test: UPDATE OF tells one field from another
CREATE TRIGGER fixed BEFORE UPDATE OF text ON notes BEGIN SELECT RAISE(ABORT, 'the text is fixed'); END;
UPDATE notes SET Text = 'other', issue = 3;
UPDATE notes UNSET text;
-- error: the text is fixed

-- test: a field compares as a column with no declared type does
INSERT INTO users VALUES (1, '2');
INSERT INTO notes VALUES {issue: '1'}, {issue: '2'};
SELECT issue FROM users JOIN notes ON issue = name;
/* result: ('2') */
SELECT issue FROM users JOIN notes ON issue = id;
/* sorted-result: (1) ('1') */

-- test: a compound is sorted by an undeclared field of its star
SELECT * FROM notes WHERE issue = 1 UNION ALL SELECT * FROM notes WHERE seen ORDER BY issue DESC;
/* result: {Text: 'second', issue: 2, seen: true} {issue: 1, text: 'first'} */
SELECT * FROM (SELECT * FROM issues) i UNION SELECT * FROM issues ORDER BY i.votes DESC LIMIT 1;
/* result: {id: 2, State: 'done', votes: 3} */
SELECT issue FROM notes UNION SELECT issue FROM notes ORDER BY seen;
-- error: does not match any column

-- test: a recursion takes its rows in the order of an undeclared field
WITH RECURSIVE walk AS (SELECT * FROM notes UNION SELECT * FROM walk ORDER BY issue DESC) SELECT issue FROM walk;
/* result: (2) (1) (NULL) */
