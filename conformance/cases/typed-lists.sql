-- feature: Typed lists
-- needs: types documents

-- setup:
CREATE TABLE t (
  id INTEGER PRIMARY KEY,
  tags ARRAY<TEXT NOT NULL>,
  at ARRAY<TIMESTAMP>,
  grid ARRAY<ARRAY<INTEGER>>,
  lines ARRAY<DOCUMENT(sku TEXT NOT NULL, n INTEGER DEFAULT 1)>
);

-- test: each element is converted
INSERT INTO t VALUES {tags: ['a', 1], at: ['2024-02-29', NULL], grid: [['1'], []], lines: [{SKU: 7}]} RETURNING *;
/* result: (1, ['a', '1'], [timestamp '2024-02-29 00:00', NULL], [[1], []], [{sku: '7', n: 1}]) */
INSERT INTO t (tags) VALUES ('["x", 2]') RETURNING tags;
/* result: (['x', '2']) */
UPDATE t SET tags[2] = 3, l.n = '5' FOR l IN lines END WHERE id = 1 RETURNING tags, lines;
/* result: (['a', '1', '3'], [{sku: '7', n: 5}]) */

-- test: the declared fields of an element are known in any case, and no others are
INSERT INTO t VALUES {lines: [{sku: 'a', n: 3}]};
UPDATE t SET l.N = l.N + lines[0].N FOR l IN lines END RETURNING lines[*].N, ARRAY l.SKU FOR l IN lines END;
/* result: ([6], ['a']) */
UPDATE t UNSET l FOR l IN lines WHEN l.skuu IS NULL END;
-- error: no such field: l.skuu

-- test: an error gives the place
INSERT INTO t VALUES {at: ['2024-02-29', 'soon']};
-- error: cannot store TEXT value in TIMESTAMP column t.at\[1\]
INSERT INTO t VALUES {grid: [[1], [2, 2.5]]};
-- error: t.grid\[1\]\[1\]
INSERT INTO t VALUES {tags: ['a', NULL]};
-- error: NOT NULL constraint failed: t.tags\[1\]
INSERT INTO t VALUES {lines: [{sku: 'a'}, {n: 2}]};
-- error: NOT NULL constraint failed: t.lines\[1\].sku
INSERT INTO t VALUES {lines: [{sku: 'a', size: 2}]};
-- error: t.lines\[0\] has no field named size
INSERT INTO t VALUES {tags: 'a'};
-- error: cannot store TEXT value in ARRAY column t.tags

-- test: an element of a list of text is never a document made into text
INSERT INTO t VALUES {tags: [{a: 1}]};
-- error: cannot store DOCUMENT value in TEXT column t.tags\[0\]

-- test: ALTER TABLE converts the elements that rows have, or fails
CREATE TABLE open_table (id INTEGER PRIMARY KEY, ...);
INSERT INTO open_table VALUES {codes: ['1', 2]};
ALTER TABLE open_table ADD COLUMN codes ARRAY<INTEGER>;
SELECT codes FROM open_table;
/* result: ([1, 2]) */
ALTER TABLE open_table ALTER COLUMN codes TYPE ARRAY<TIMESTAMP>;
-- error: open_table.codes\[0\]
ALTER TABLE open_table ALTER COLUMN codes TYPE ARRAY<TEXT>;
ALTER TABLE open_table RENAME COLUMN codes TO labels;
SELECT labels FROM open_table;
/* result: (['1', '2']) */

-- test: a rule that an element cannot have is refused, with the form that works
CREATE TABLE bad (a ARRAY<(n INTEGER CHECK (n > 0))>);
-- error: EVERY e IN
CREATE TABLE bad (a ARRAY<TXET>);
-- error: unknown datatype for bad.a\[\*\]
CREATE TABLE good (a ARRAY<(n INTEGER)>, CHECK (EVERY e IN a SATISFIES e.n > 0 END));
ALTER TABLE good RENAME COLUMN a TO b;
INSERT INTO good VALUES ([{n: 1}, {n: 0}]);
-- error: CHECK constraint failed

-- test: TEXT[] is a column of text, as in SQLite
CREATE TABLE plain (a TEXT[]);
INSERT INTO plain VALUES (['a']) RETURNING a;
/* result: ('["a"]') */
