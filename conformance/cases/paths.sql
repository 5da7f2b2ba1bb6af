-- feature: Paths
-- needs: types documents

-- setup:
CREATE TABLE t (id INTEGER PRIMARY KEY, ...);
INSERT INTO t VALUES
  {id: 1, at: {city: 'Lyon', zip: 2}, tags: ['a', 'b']},
  {id: 2, at: {city: 'Lyon', zip: 1}, tags: ['c']},
  {id: 3, at: {city: 'Lille'}, tags: []},
  {id: 4, at: 'nowhere'},
  {id: 5};

-- suite: no index

-- suite: index on each path
CREATE INDEX ON t (at.city);
CREATE INDEX ON t (tags[0]);

-- suite: compound index
CREATE INDEX ON t (at.city, at.zip DESC);

-- test: a path's column is named as written, less its table
SELECT t.at.city, at."zip", tags[0], t.tags.1, at['city'] FROM t WHERE tags[0] = 'a';
/* result: {"at.city": 'Lyon', "at.zip": 2, "tags[0]": 'a', "tags.1": 'b', "at['city']": 'Lyon'} */

-- test: a subscript may be computed
SELECT tags[id], at['ci' || 'ty'], [[1, 2]][0][1] FROM t WHERE id = 1;
/* result: ('b', 'Lyon', 2) */

-- test: what is missing reads as NULL, is found by IS NULL and sorts first
SELECT at.city.name, tags[9], tags[-9], tags.name, at[0], absent.deep[1] FROM t WHERE id = 1;
/* result: (NULL, NULL, NULL, NULL, NULL, NULL) */
SELECT id FROM t WHERE at.city IS NULL;
/* sorted-result: (4) (5) */
SELECT id FROM t ORDER BY at.city, at.zip DESC, id;
/* result: (4) (5) (3) (1) (2) */

-- test: paths are searched by equality, range, list and prefix
SELECT id FROM t WHERE at.city = 'Lyon' AND at.zip < 2;
/* result: (2) */
SELECT id FROM t WHERE at.city IN ('Lille', 'Paris') OR tags[0] > 'b';
/* sorted-result: (2) (3) */
SELECT id FROM t WHERE at.city LIKE 'ly%';
/* sorted-result: (1) (2) */
SELECT id FROM t WHERE at.city = 'Lyon' AND at.zip = '1';
/* result: */

-- test: paths group, join and partition
SELECT at.city, array_agg(id ORDER BY at.zip) AS ids FROM t WHERE at.city > '' GROUP BY at.city ORDER BY at.city;
/* result: {"at.city": 'Lille', ids: [3]} {"at.city": 'Lyon', ids: [2, 1]} */
SELECT b.id FROM t a JOIN t b ON b.at.city = a.at.city AND b.at.zip > a.at.zip;
/* result: (1) */
SELECT array_agg(at.zip) OVER (PARTITION BY at.city ORDER BY at.zip) FROM t WHERE at.city = 'Lyon' ORDER BY id;
/* result: ([1, 2]) ([1]) */

-- test: a path goes on from a subquery's column
SELECT s.place.city, d.n FROM (SELECT at AS place, {n: id} AS d FROM t) s WHERE place.zip = 1;
/* result: {"place.city": 'Lyon', "d.n": 2} */
SELECT "at.city" FROM (SELECT at.city FROM t WHERE id = 3);
/* result: ('Lille') */

-- test: SET changes one place, makes missing parents, and reads the old row
UPDATE t SET at.city = tags[0], tags[0] = at.city, new.deep.n = 1 WHERE at.zip = 2;
SELECT * FROM t WHERE at.city = 'a' AND tags[0] = 'Lyon';
/* result: {id: 1, at: {city: 'a', zip: 2}, tags: ['Lyon', 'b'], new: {deep: {n: 1}}} */

-- test: SET refuses to go through a value of another type, or past the end of an array
UPDATE t SET at.city = 'Paris';
-- error: at\.city
UPDATE t SET tags[5] = 'z' WHERE id = 1;
-- error: tags\[5\]
SELECT count(*) FROM t WHERE at.city = 'Paris';
/* result: (0) */

-- test: UNSET removes a field or an element, where NULL would keep it
UPDATE t UNSET at.city, tags[0], absent.field WHERE id < 3;
UPDATE t SET at = NULL WHERE id = 3;
UPDATE t UNSET tags WHERE id = 3;
SELECT * FROM t WHERE at.city IS NULL AND id < 4 ORDER BY id;
/* result: {id: 1, at: {zip: 2}, tags: ['b']} {id: 2, at: {zip: 1}, tags: []} {id: 3, at: NULL} */

-- test: an upsert merges the fields of the excluded row
INSERT INTO t VALUES {id: 3, at: {zip: 9}} ON CONFLICT (id) DO UPDATE SET at = document_merge(at, excluded.at), n = coalesce(n, 0) + 1;
SELECT * FROM t WHERE at.city = 'Lille' AND at.zip = 9;
/* result: {id: 3, at: {city: 'Lille', zip: 9}, tags: [], n: 1} */

-- test: triggers read and write paths
CREATE TABLE log;
CREATE TRIGGER moved AFTER UPDATE OF at ON t WHEN old.at.city IS NOT new.at.city BEGIN
  INSERT INTO log VALUES {cities: [old.at.city, new.at.city]};
  UPDATE t UNSET at.zip WHERE t.id = new.id;
END;
UPDATE t SET at.city = 'Lille' WHERE id IN (2, 3);
UPDATE t SET tags = [];
SELECT cities, at FROM (SELECT cities FROM log), (SELECT at FROM t WHERE id = 2);
/* result: (['Lyon', 'Lille'], {city: 'Lille'}) */

-- test: generated columns and checks read fields that are not declared
CREATE TABLE u (id INTEGER, city TEXT AS (upper(at.city)), CHECK (len(tags) < 3), ...);
INSERT INTO u VALUES {id: 1, at: {city: 'Lyon'}, tags: [1, 2]};
UPDATE u SET at.city = 'Nice' RETURNING city;
/* result: ('NICE') */
UPDATE u SET tags = array_append(tags, 3);
-- error: CHECK constraint failed

-- test: a unique index on a path allows many rows that lack it
CREATE UNIQUE INDEX ON t (at.zip);
INSERT INTO t VALUES {at: {zip: 1.0}};
-- error: UNIQUE constraint failed: t\.at\.zip
REPLACE INTO t VALUES {at: {zip: 1, city: 'Lyon'}};
SELECT id FROM t WHERE at.city = 'Lyon';
/* sorted-result: (1) (6) */

-- test: a path that starts with a parenthesis is named by its text
SELECT (at).city FROM t WHERE id = 3;
/* result: {"(at).city": 'Lille'} */

-- test: a compound is sorted by a path into one of its columns
SELECT id, at FROM t WHERE id = 1 UNION SELECT id, at FROM t WHERE id = 2 ORDER BY at.zip LIMIT 1;
/* result: (2, {city: 'Lyon', zip: 1}) */
