-- feature: Elements
-- needs: types documents

-- setup:
CREATE TABLE o (id INTEGER PRIMARY KEY, ...);
INSERT INTO o VALUES
  {tags: ['a', 'b'], cust: {city: 'Lyon', n: 1}, lines: [{sku: 'a', n: 1, marks: [1, 9]}, {sku: 'b', n: 9, marks: []}]},
  {tags: ['c'], cust: {city: 'Oslo'}, lines: [{sku: 'a', n: 7, marks: [5]}, {n: 2}]},
  {tags: [], lines: []},
  {note: 'no arrays'};

-- suite: no index

-- suite: indexes
CREATE INDEX ON o (lines[*].sku);
CREATE INDEX ON o (lines[*].n);
CREATE INDEX ON o (lines[*].marks[*]);
CREATE INDEX ON o (tags[*]);
CREATE INDEX ON o (cust.city);

-- test: ANY and EVERY put several conditions to one element
SELECT id FROM o WHERE ANY l IN lines SATISFIES l.sku = 'a' AND l.n > 5 END;
/* result: (2) */
SELECT id FROM o WHERE ANY l IN lines SATISFIES l.n > 1 AND l.n < 8 END;
/* result: (2) */
SELECT id FROM o WHERE EVERY l IN lines SATISFIES l.n > 1 END;
/* sorted-result: (2) (3) */
SELECT id FROM o WHERE ANY t IN tags SATISFIES t IN ('c', 'z') END;
/* result: (2) */

-- test: an element for which the condition is NULL does not satisfy it, and a missing array gives NULL
SELECT ANY l IN lines SATISFIES l.sku = 'b' END, EVERY l IN lines SATISFIES l.sku < 'z' END FROM o ORDER BY id;
/* result: (true, true) (false, false) (false, true) (NULL, NULL) */
SELECT id FROM o WHERE ANY l IN lines SATISFIES l.sku IS NULL END;
/* result: (2) */

-- test: quantifiers nest, and two inner ones may be met by different elements
SELECT id FROM o WHERE ANY l IN lines SATISFIES l.sku = 'a' AND ANY m IN l.marks SATISFIES m = 5 END END;
/* result: (2) */
SELECT id FROM o WHERE ANY l IN lines SATISFIES 9 IN l.marks END;
/* result: (1) */
SELECT id FROM o WHERE ANY l IN lines SATISFIES ANY(l.marks) > 8 AND ANY(l.marks) < 2 END;
/* result: (1) */
SELECT id FROM o WHERE ANY l IN lines SATISFIES ANY l IN l.marks SATISFIES l = id END END;
/* result: (1) */

-- test: a subquery sees the element, unless it has a table of that name
SELECT id FROM o WHERE ANY l IN lines SATISFIES l.n IN (SELECT max(x.id) + l.n - l.n - 2 FROM o AS x) END;
/* result: (2) */
SELECT id FROM o WHERE ANY l IN lines SATISFIES (SELECT max(l.id) FROM o AS l) = l.n + 3 END;
/* result: (1) */

-- test: ARRAY … FOR maps and filters
SELECT ARRAY l.sku FOR l IN lines WHEN l.n > 5 END FROM o ORDER BY id;
/* result: (['b']) (['a']) ([]) (NULL) */
SELECT ARRAY {of: id, marks: ARRAY m * l.n FOR m IN l.marks END} FOR l IN lines END FROM o WHERE id = 2;
/* result: ([{of: 2, marks: [35]}, {of: 2, marks: NULL}]) */
SELECT ARRAY -x + count(*) FOR x IN array_agg(id ORDER BY id) END FROM o;
/* result: ([3, 2, 1, 0]) */
SELECT ARRAY json_object('a', x) FOR x IN json('[1]') END;
/* result: ([{a: 1}]) */
SELECT ARRAY sum(l.n) FOR l IN lines END FROM o;
-- error: cannot range over the elements

-- test: a subquery after IN must give one array
SELECT ARRAY -x FOR x IN (SELECT array_agg(id ORDER BY id) FROM o) END;
/* result: ([-1, -2, -3, -4]) */
SELECT ANY x IN (SELECT id FROM o) SATISFIES x = 4 END;
-- error: not over the rows of a subquery

-- test: none of the words is reserved
CREATE TABLE words (any, every, array, satisfies, for, merge);
INSERT INTO words VALUES (1, 2, 3, 4, 5, 6);
SELECT any satisfies, every IN (2), array - 1 for, array - array - for, merge FROM words;
/* result: (1, true, 2, -5, 6) */

-- test: SET … FOR changes the elements that match, and leaves other rows as they are
UPDATE o SET l.n = l.n + id FOR l IN lines WHEN l.sku = 'a' END;
SELECT lines[*].n, has_field(document(o.*), 'lines') FROM o ORDER BY id;
/* result: ([2, 9], true) ([9, 2], true) ([], true) (NULL, false) */
SELECT id FROM o WHERE lines[*].n = 2;
/* sorted-result: (1) (2) */
UPDATE o SET t = upper(t) FOR t IN tags END WHERE id = 1 RETURNING tags;
/* result: (['A', 'B']) */

-- test: several items change one array, and each sees the old row
UPDATE o SET l.n = l.sku FOR l IN lines END, l.sku = l.n FOR l IN o.lines END UNSET lines[*].marks WHERE id = 1 RETURNING lines;
/* result: ([{sku: 1, n: 'a'}, {sku: 9, n: 'b'}]) */
UPDATE o SET (l.a, l.b) = (l.n, 0) FOR l IN lines WHEN l.n = 2 END WHERE id = 2 RETURNING lines[1];
/* result: ({n: 2, a: 2, b: 0}) */

-- test: a path through [*] sets or removes in every element
UPDATE o SET lines[*].n = 0, lines[*].marks[*] = id UNSET lines[*].sku, cust[*].city;
SELECT lines, cust FROM o WHERE id IN (1, 4) ORDER BY id;
/* result: ([{n: 0, marks: [1, 1]}, {n: 0, marks: []}], {city: 'Lyon', n: 1}) (NULL, NULL) */

-- test: UNSET … FOR removes fields, or the elements themselves
UPDATE o UNSET l.marks FOR l IN lines WHEN l.n > 5 END, t FOR t IN tags WHEN t <> 'b' END;
SELECT tags, lines[*].marks FROM o WHERE id < 3 ORDER BY id;
/* result: (['b'], [[1, 9], NULL]) ([], [NULL, NULL]) */
UPDATE o UNSET m FOR m IN l.marks FOR l IN lines WHEN m >= l.n END WHERE id = 1 RETURNING lines[0].marks;
/* result: ([]) */

-- test: an upsert changes elements too
INSERT INTO o VALUES {id: 2, by: 10} ON CONFLICT DO UPDATE SET l.n = l.n * excluded.by FOR l IN lines END RETURNING lines[*].n;
/* result: ([70, 20]) */

-- test: an item that would change something else than it appears to is refused
UPDATE o SET l.n = 0, l.sku = 'z' FOR l IN lines END;
-- error: applies to one item only
UPDATE o SET total = l.n FOR l IN lines END;
-- error: must change its own elements
UPDATE o SET lines[*].n = lines[*].n + 1;
-- error: FOR e IN lines END
UPDATE o UNSET tags[0], t FOR t IN tags WHEN t = 'b' END;
-- error: use two statements
UPDATE o SET l.sku = "paid" FOR l IN lines END;
-- error: should this be a string literal
UPDATE o SET tags[*].x = 1;
-- error: cannot set tags\[0\].x

-- test: a forgotten name of the element, or a double-quoted string, loses nothing
UPDATE o SET l.n = n + 1 FOR l IN lines END;
-- error: write l.n
UPDATE o UNSET l FOR l IN lines WHEN sku IS NULL END;
-- error: write l.sku
UPDATE o SET l.n = 0 FOR l IN lines END WHERE l.sku = 'a';
-- error: WHEN … END
UPDATE o UNSET l FOR l IN lines WHEN l.sku IS NOT "a" END;
-- error: should this be a string literal
UPDATE o SET lines = ARRAY l FOR l IN lines WHEN l.sku = "a" END;
-- error: should this be a string literal
SELECT [l.sku FOR l IN lines] FROM o;
-- error: write ARRAY l.sku FOR l IN lines END
SELECT id FROM o WHERE o @> {id: 1};
-- error: write document\(o.\*\)
SELECT ARRAY l.n + cust.n FOR l IN lines END, (SELECT sum(n) FROM unnest(lines)) FROM o WHERE id = 1;
/* result: ([2, 10], 10) */

-- test: a column cannot be renamed to the name of an element that would hide it
CREATE TABLE capped (a ARRAY, cap INTEGER, CHECK (EVERY x IN a SATISFIES x <= cap END));
ALTER TABLE capped RENAME COLUMN cap TO x;
-- error: names the elements of an array
CREATE TRIGGER trim AFTER INSERT ON capped BEGIN UPDATE capped UNSET e FOR e IN a WHEN e = capped.cap END; END;
ALTER TABLE capped RENAME TO e;
-- error: names the elements of an array

-- test: @> tests containment at every depth
SELECT id FROM o WHERE cust @> {city: 'Lyon'};
/* result: (1) */
SELECT id FROM o WHERE lines @> [{sku: 'a', marks: [9, 1, 9]}, {n: 9}];
/* result: (1) */
SELECT id FROM o WHERE lines @> '[{"sku": "a", "n": 9}]';
/* result: */
SELECT id FROM o WHERE tags @> ['b', 'a'] OR tags @> 'c';
/* sorted-result: (1) (2) */
SELECT tags @> ARRAY[], NOT cust @> {n: 1}, document(o.*) @> {cust: {}} FROM o ORDER BY id;
/* result: (true, false, true) (true, true, true) (true, NULL, false) (NULL, NULL, false) */
SELECT {a: NULL} @> {a: NULL}, {} @> {a: NULL}, {a: [1]} @> {a: 1}, [[1, 2]] @> [[2]], [[1]] @> [1], 1 @> 1.0;
/* result: (true, false, false, true, false, true) */
