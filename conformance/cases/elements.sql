-- feature: Elements
-- needs: types documents

-- setup:
CREATE TABLE o (id INTEGER PRIMARY KEY, ...);
INSERT INTO o VALUES
  {tags: ['a', 'b'], items: [{sku: 'x', qty: 1}, {sku: 'y', qty: 9}]},
  {tags: ['c'], items: [{sku: 'z', qty: 200}]},
  {tags: [], items: []},
  {note: 'no arrays'};

-- suite: no index

-- suite: element indexes
CREATE INDEX ON o (items[*].sku);
CREATE INDEX ON o (items[*].qty);
CREATE INDEX ON o (tags[*]);

-- test: a path through [*] that is compared with one value means any of its elements
SELECT id FROM o WHERE items[*].sku = 'x';
/* result: (1) */
SELECT id FROM o WHERE 'c' = tags[*];
/* result: (2) */
SELECT id FROM o WHERE 5 < items[*].qty;
/* sorted-result: (1) (2) */
SELECT id FROM o WHERE items[*].sku IS 'z' OR items[*].sku COLLATE NOCASE = 'Y';
/* sorted-result: (1) (2) */
DELETE FROM o WHERE items[*].qty > 100 RETURNING id;
/* result: (2) */

-- test: the negative forms mean that no element matches
SELECT id FROM o WHERE items[*].sku <> 'x';
/* sorted-result: (2) (3) */
SELECT id FROM o WHERE items[*].sku IS NOT 'x';
/* sorted-result: (2) (3) (4) */
SELECT id FROM o WHERE tags[*] NOT IN ('a', 'q');
/* sorted-result: (2) (3) */
SELECT id FROM o WHERE tags[*] NOT LIKE 'A%';
/* sorted-result: (2) (3) */
SELECT id FROM o WHERE items[*].qty NOT BETWEEN 5 AND 10;
/* sorted-result: (2) (3) */

-- test: BETWEEN needs one element within both ends
SELECT id FROM o WHERE items[*].qty BETWEEN 2 AND 8;
/* result: */
SELECT id FROM o WHERE items[*].qty BETWEEN 2 AND 9;
/* result: (1) */

-- test: every other comparison ranges over the elements too
SELECT id FROM o WHERE items[*].sku IN ('y', 'z');
/* sorted-result: (1) (2) */
SELECT id FROM o WHERE items[*].sku IN ['y'];
/* result: (1) */
SELECT id FROM o WHERE items[*].qty IN (SELECT id FROM o);
/* result: (1) */
SELECT id FROM o WHERE tags[*] GLOB '[bc]' AND tags[*] REGEXP 'a';
/* result: (1) */
SELECT CASE tags[*] WHEN 'b' THEN 'has b' ELSE 'no' END FROM o WHERE id < 3 ORDER BY id;
/* result: ('has b') ('no') */
SELECT id FROM o WHERE (id, tags[*]) = (1, 'b');
/* result: (1) */

-- test: IS NULL finds a missing array and a missing element
INSERT INTO o VALUES {id: 5, items: [{sku: 'q'}]};
SELECT id FROM o WHERE items[*].qty IS NULL;
/* sorted-result: (4) (5) */

-- test: beside an array the path stays an array
SELECT id FROM o WHERE items[*].qty = [1, 9];
/* result: (1) */
SELECT id FROM o WHERE tags[*] = [];
/* result: (3) */
SELECT id FROM o WHERE tags[*] IN (['c'], ['b']);
/* result: (2) */
SELECT a.id FROM o a JOIN o b ON a.tags[*] = b.tags WHERE b.id = 1;
/* result: (1) */

-- test: an aggregate takes each element as a row
SELECT sum(items[*].qty), count(items[*].qty), min(items[*].qty), max(items[*].sku), avg(items[*].qty) FROM o;
/* result: (210, 3, 1, 'z', 70) */
SELECT group_concat(tags[*], '+') FROM o WHERE id = 1;
/* result: ('a+b') */
SELECT sum(items[*].qty) OVER (ORDER BY id ROWS 1 PRECEDING) AS n FROM o;
/* result: (10) (210) (200) (NULL) */
SELECT array_agg(items[*].qty) FROM o WHERE id < 3;
/* result: ([[1, 9], [200]]) */
SELECT count(DISTINCT tags[*]) FROM o;
-- error: cannot take a path through \[\*\]: use unnest

-- test: a function of one text refuses the elements
DELETE FROM o WHERE lower(tags[*]) <> 'a';
-- error: lower\(\) takes one value

-- test: a sole array in the parentheses of IN is the list
SELECT id FROM o WHERE id IN (ARRAY[1, 2]);
/* sorted-result: (1) (2) */
SELECT id FROM o WHERE id NOT IN (ARRAY[1, 2]);
/* sorted-result: (3) (4) */
SELECT id FROM o WHERE note IN (['no arrays', 'other']);
/* result: (4) */
SELECT id FROM o WHERE 'c' IN (tags);
/* result: (2) */
SELECT count(*) FROM o WHERE note NOT IN ([]);
/* result: (4) */

-- test: a sole array is one value if the left side is an array too
SELECT id FROM o WHERE tags IN (['c']);
/* result: (2) */
SELECT id FROM o WHERE tags NOT IN ([]);
/* sorted-result: (1) (2) (4) */

-- test: the alias of unnest is its element
SELECT tag FROM o, unnest(tags) AS tag ORDER BY tag;
/* result: {tag: 'a'} {tag: 'b'} {tag: 'c'} */
SELECT item.sku, item.position FROM o, unnest(items) item WHERE item.qty > 5 ORDER BY 1;
/* result: {sku: 'y', position: 1} {sku: 'z', position: 0} */
SELECT tags FROM o, unnest(tags) AS tags WHERE id = 2;
/* result: ('c') */
SELECT n FROM o, generate_series(1, 2) AS n WHERE id = 1;
/* result: (1) (2) */

-- test: a negative position counts back from the end
SELECT tags[-1], tags[-2] AS first, tags[-3] AS none, items[-id].sku FROM o WHERE id = 1;
/* result: ('b', 'a', NULL, 'y') */
UPDATE o SET tags[-1] = 'last' UNSET items[-2] WHERE id = 1 RETURNING tags, items;
/* result: (['a', 'last'], [{sku: 'y', qty: 9}]) */
UPDATE o SET tags[-2] = 'x' WHERE id = 2;
-- error: cannot set tags\[-2\]: tags has length 1

-- test: in an array, a name that is all digits is a position
SELECT "tags"."0", "items"."1"."sku", tags."01", {"0": 'field'}."0" FROM o WHERE id = 1;
/* result: ('a', 'y', NULL, 'field') */
UPDATE o SET "tags"."1" = 'second' UNSET "items"."0" WHERE id = 1 RETURNING tags, items;
/* result: (['a', 'second'], [{sku: 'y', qty: 9}]) */

-- test: two arrays concatenate
UPDATE o SET tags = tags || ['c'] WHERE id = 1 RETURNING tags, 'tags: ' || tags AS text;
/* result: (['a', 'b', 'c'], 'tags: ["a","b","c"]') */
SELECT tags || 'c' FROM o;
-- error: cannot join array .* use array_append
SELECT {a: 1} || {b: 2};
-- error: use document_merge
