-- feature: Arrays
-- needs: types documents

-- setup:
CREATE TABLE posts (id INTEGER PRIMARY KEY, blog INTEGER, ...);
INSERT INTO posts VALUES
  {id: 1, blog: 1, tags: ['ab', 'ac', 'ab'], comments: [{by: 'ann', votes: 1}, {by: 'bo', votes: 9}]},
  {id: 2, blog: 1, tags: ['b', NULL], comments: [{by: 'ann', votes: 5}, {votes: 2}]},
  {id: 3, blog: 2, tags: [], comments: []},
  {id: 4, blog: 2, tags: 'ab'},
  {id: 5, blog: 1};

-- suite: no index

-- suite: element indexes
CREATE INDEX ON posts (tags[*]);
CREATE INDEX ON posts (comments[*].by);
CREATE INDEX ON posts (comments[*].votes DESC);

-- suite: compound element indexes
CREATE INDEX ON posts (blog, tags[*]);
CREATE INDEX ON posts (comments[*].by, blog);

-- test: IN and ANY find a row once, and take any other value as one element
SELECT id FROM posts WHERE 'ab' IN tags;
/* sorted-result: (1) (4) */
SELECT id FROM posts WHERE blog = 1 AND 'ab' = ANY(tags);
/* result: (1) */
SELECT count(*) FROM posts WHERE ANY(tags) IN ('ab', 'ac', 'b');
/* result: (3) */

-- test: ANY takes ranges and prefixes
SELECT id FROM posts WHERE ANY(tags) >= 'ab';
/* sorted-result: (1) (2) (4) */
SELECT id FROM posts WHERE ANY(tags) LIKE 'A%' AND blog = 1;
/* result: (1) */

-- test: BETWEEN asks one element, and two conditions may each find their own
SELECT id FROM posts WHERE ANY(comments[*].votes) BETWEEN 4 AND 6;
/* result: (2) */
SELECT id FROM posts WHERE ANY(comments[*].votes) >= 4 AND ANY(comments[*].votes) <= 6;
/* sorted-result: (1) (2) */
SELECT id FROM posts WHERE 'ab' IN tags AND 'ac' IN tags;
/* result: (1) */

-- test: quantifiers follow three-valued logic, and are true of no elements unless they are ANY
SELECT 'ab' IN tags, 'ab' NOT IN tags, 'ab' = ANY(tags), 'b' > ALL(tags), EVERY(tags) LIKE '_' FROM posts ORDER BY id;
/* result:
(true, false, true, true, false)
(NULL, NULL, NULL, false, NULL)
(false, true, false, true, true)
(true, false, true, true, false)
(NULL, NULL, NULL, NULL, NULL)
*/
SELECT id FROM posts WHERE EVERY(tags) >= 'ab';
/* sorted-result: (1) (3) (4) */

-- test: a path through [*] is the array of that path in each element
SELECT comments[*].by FROM posts WHERE blog = 1 ORDER BY id;
/* result: {"comments[*].by": ['ann', 'bo']} {"comments[*].by": ['ann', NULL]} {"comments[*].by": NULL} */
SELECT id FROM posts WHERE 'ann' IN comments[*].by AND blog = 1;
/* sorted-result: (1) (2) */

-- test: rows without elements are still found by their other columns
SELECT id FROM posts WHERE blog = 2 AND tags IS NOT NULL;
/* sorted-result: (3) (4) */
SELECT count(*) FROM posts WHERE blog = 1;
/* result: (3) */
SELECT id FROM posts WHERE tags IS NULL;
/* result: (5) */

-- test: a search follows every kind of write
UPDATE posts SET tags[0] = 'z' WHERE 'ab' IN tags AND blog = 1;
UPDATE posts SET tags = array_append(tags, 'z') WHERE id = 3;
DELETE FROM posts WHERE ANY(tags) = 'ab' AND blog = 2;
BEGIN;
UPDATE posts UNSET tags;
ROLLBACK;
SELECT id, 'ab' IN tags FROM posts WHERE ANY(tags) IN ('ab', 'z');
/* sorted-result: (1, true) (3, false) */

-- test: membership joins tables
SELECT column1, count(id) FROM (VALUES ('ab'), ('b'), ('x')) LEFT JOIN posts ON column1 IN tags GROUP BY 1;
/* sorted-result: ('ab', 2) ('b', 1) ('x', 0) */
SELECT id FROM posts WHERE id IN ['2', 5, 5];
/* sorted-result: (2) (5) */

-- test: unnest gives each element with its position
SELECT p.id, t.* FROM posts p LEFT JOIN unnest(p.tags) t WHERE p.id > 1 ORDER BY 1, 3;
/* result:
{id: 2, value: 'b', position: 0} {id: 2, value: NULL, position: 1} {id: 3, value: NULL, position: NULL}
{id: 4, value: 'ab', position: 0} {id: 5, value: NULL, position: NULL}
*/
SELECT c.value.by, sum(c.value.votes) FROM posts, unnest(comments) c GROUP BY 1;
/* sorted-result: ('ann', 6) ('bo', 9) (NULL, 2) */

-- test: array_agg rebuilds an array from a correlated unnest
UPDATE posts SET comments = (
  SELECT array_agg(value ORDER BY position DESC) FILTER (WHERE value.votes > 1) FROM unnest(comments)
) WHERE 'ann' IN comments[*].by RETURNING comments[*].votes;
/* sorted-result: ([9]) ([2, 5]) */
SELECT array_agg(DISTINCT blog ORDER BY blog) FROM posts;
/* result: ([1, 2]) */

-- test: a unique element index lets one row repeat an element, but not two share one
DELETE FROM posts WHERE id = 4;
CREATE UNIQUE INDEX ON posts (tags[*]);
INSERT INTO posts VALUES {tags: ['x', 'x', NULL]}, {tags: []};
INSERT INTO posts VALUES {tags: ['y', 'ac']};
-- error: ^SQLITE_CONSTRAINT_UNIQUE
REPLACE INTO posts VALUES {id: 9, tags: ['ab', 'b']};
SELECT id FROM posts WHERE ANY(tags) < 'x';
/* result: (9) */

-- test: elements compare as a column with no declared type does
CREATE TABLE keys (n INTEGER, s TEXT);
INSERT INTO keys VALUES (1, '1');
INSERT INTO posts VALUES {id: 6, tags: [1]}, {id: 7, tags: ['1']}, {id: 8, tags: [TRUE, '1.0', '01']};
SELECT id FROM keys CROSS JOIN posts ON n IN tags;
/* sorted-result: (6) (7) (8) */
SELECT id FROM keys CROSS JOIN posts ON s IN tags;
/* result: (7) */

-- test: an index with no name is named for its table and path
CREATE INDEX ON posts (meta.links[*].url);
DROP INDEX posts_meta_links_url_idx;
