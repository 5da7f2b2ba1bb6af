-- feature: Nested fields
-- needs: types documents

-- setup:
CREATE TABLE users (
  id INTEGER PRIMARY KEY,
  address (city TEXT DEFAULT '?', zip TEXT NOT NULL, geo (lat REAL CHECK (lat <= 90), at TIMESTAMP), ...),
  login (name TEXT COLLATE NOCASE UNIQUE),
  tags ARRAY
);
INSERT INTO users VALUES {id: 1, address: {zip: '69001'}, login: {name: 'Ann'}};

-- test: nested fields take their defaults, types and declared names
INSERT INTO users VALUES {address: {ZIP: 75001, floor: 2, geo: {lat: '48', at: '2024-02-29'}}, tags: '["a"]'} RETURNING *;
/* result:
{id: 2, address: {zip: '75001', floor: 2, geo: {lat: 48, at: timestamp '2024-02-29 00:00'}, city: '?'}, login: NULL, tags: ['a']}
*/
UPDATE users SET address.Zip = 1 WHERE address.ZIP = 69001 RETURNING address;
/* result: ({zip: '1', city: '?'}) */

-- test: a wrong type is refused with its path, what was wanted and what was found
INSERT INTO users VALUES {id: 2}, {address: {zip: '1', geo: {lat: 'north'}}};
-- error: ^SQLITE_CONSTRAINT_DATATYPE: cannot store TEXT value in REAL column users\.address\.geo\.lat
UPDATE users SET address = [1];
-- error: cannot store ARRAY value in DOCUMENT column users\.address
UPDATE users SET tags = {};
-- error: cannot store DOCUMENT value in ARRAY column users\.tags
SELECT count(*) FROM users;
/* result: (1) */

-- test: a closed field refuses other fields
UPDATE users SET login.nmae = 'x';
-- error: no such field: login\.nmae
UPDATE users SET login = {nmae: 'x'};
-- error: users\.login has no field named nmae

-- test: NOT NULL holds wherever the parent is present
INSERT INTO users VALUES {address: {}};
-- error: ^SQLITE_CONSTRAINT_NOTNULL: NOT NULL constraint failed: users\.address\.zip$
UPDATE users UNSET address.zip;
-- error: NOT NULL constraint failed: users\.address\.zip
UPDATE users UNSET address RETURNING address;
/* result: (NULL) */

-- test: CHECK and UNIQUE hold at any depth
UPDATE users SET address.geo.lat = 91;
-- error: ^SQLITE_CONSTRAINT_CHECK
INSERT INTO users VALUES {login: {name: 'ANN'}};
-- error: ^SQLITE_CONSTRAINT_UNIQUE: UNIQUE constraint failed: users\.login\.name$
INSERT OR IGNORE INTO users VALUES {login: {}}, {login: {}}, {address: {}}, {login: {name: 'ann'}} RETURNING id;
/* result: (2) (3) */

-- test: a nested field has its collation, through a view too
CREATE VIEW v AS SELECT login FROM users;
SELECT login.name FROM v WHERE login.name = 'aNN';
/* result: {"login.name": 'Ann'} */

-- test: an upsert finds its conflict on a path
INSERT INTO users VALUES {login: {name: 'ann'}, address: {zip: '2'}}
ON CONFLICT (login.name) DO UPDATE SET address.zip = address.zip || excluded.address.zip RETURNING id, address.zip;
/* result: (1, '690012') */

-- test: SET takes a nested field's default
UPDATE users SET address.city = 'Lyon';
UPDATE users SET address.city = DEFAULT RETURNING address.city;
/* result: ('?') */

-- test: a nested field can be the primary key
CREATE TABLE t (meta (id INTEGER PRIMARY KEY, ...), ...);
INSERT INTO t VALUES {meta: {id: '5'}} RETURNING pk();
/* result: (5) */
INSERT INTO t VALUES {meta: {id: 5}};
-- error: ^SQLITE_CONSTRAINT_PRIMARYKEY: UNIQUE constraint failed: t\.meta\.id$
INSERT INTO t VALUES {other: 1};
-- error: NOT NULL constraint failed: t\.meta

-- test: foreign keys start from a path and end at one
CREATE TABLE posts (by (name TEXT REFERENCES users (login.name) ON UPDATE CASCADE ON DELETE SET NULL, ...));
INSERT INTO posts VALUES {by: {name: 'Ann', n: 1}}, {};
UPDATE posts SET by.name = 'Bo';
-- error: FOREIGN KEY constraint failed
UPDATE users SET login.name = 'Cy';
SELECT by FROM posts;
/* result: ({name: 'Cy', n: 1}) (NULL) */
DELETE FROM users;
SELECT by FROM posts;
/* result: ({name: NULL, n: 1}) (NULL) */

-- test: each of the document declarations makes a table strict
CREATE TABLE a (n INT, ...);
CREATE TABLE b (n BIGINT, d DOCUMENT);
CREATE TABLE c (n INT, j JSON);
INSERT INTO a VALUES {n: 1.5};
-- error: ^SQLITE_CONSTRAINT_DATATYPE
INSERT INTO b VALUES {n: 'one'};
-- error: ^SQLITE_CONSTRAINT_DATATYPE
INSERT INTO c VALUES {n: 'one'} RETURNING n;
/* result: ('one') */

-- test: in such a table JSON, ANY and unknown names hold anything, unconverted
CREATE TABLE t (j JSON, x ANY, u UUID, d DATE, s VARCHAR(2), f FLOAT, ...);
INSERT INTO t VALUES {j: TRUE, x: '1', u: '007', d: '2024', s: [1], f: 1} RETURNING *, typeof(f) AS type;
/* result: {j: true, x: '1', u: '007', d: '2024', s: '[1]', f: 1, type: 'real'} */

-- test: a string subscript names a declared field as a dot does
UPDATE users SET address['ZIP'] = 7 WHERE login['Name'] = 'ANN' RETURNING address['zip'] = 7, address;
/* result: (true, {zip: '7', city: '?'}) */

-- test: a field that is removed takes its default again
UPDATE users SET address.city = 'Lyon';
UPDATE users UNSET address.city RETURNING address.city;
/* result: ('?') */

-- test: constraints can name fields that are not declared
CREATE TABLE t (..., PRIMARY KEY (slug), FOREIGN KEY (owner) REFERENCES users ON DELETE CASCADE);
INSERT INTO t VALUES {slug: 'a', owner: 1};
INSERT INTO t VALUES {slug: 'b', owner: 2};
-- error: FOREIGN KEY constraint failed
UPDATE t UNSET slug;
-- error: NOT NULL constraint failed: t\.slug$
DELETE FROM users;
SELECT * FROM t;
/* result: */

-- test: REPLACE gives a nested NULL its default
CREATE TABLE boxes (size (unit TEXT NOT NULL DEFAULT 'cm', sides (n INT NOT NULL ON CONFLICT REPLACE DEFAULT '4')));
INSERT OR REPLACE INTO boxes VALUES {size: {unit: NULL}} RETURNING size;
/* result: ({unit: 'cm'}) */
UPDATE boxes SET size.sides.n = NULL RETURNING size;
/* result: ({unit: 'cm', sides: {n: 4}}) */
UPDATE boxes SET size.unit = NULL;
-- error: NOT NULL constraint failed: boxes\.size\.unit$
