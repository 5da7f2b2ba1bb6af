import { PGlite } from '@electric-sql/pglite';
import { expect, test } from 'vitest';
import { literalRows, workspace } from '../command.fixture.js';

const { sheaf, using } = workspace();

test('a dump restores every value, type, rowid and counter', () => {
  using('a.sheaf', (db) => {
    db.exec(`CREATE SEQUENCE ticket INCREMENT BY 5; CREATE SEQUENCE unused;
      CREATE TABLE child (parent REFERENCES "odd ""name""", n DEFAULT (nextval('ticket')), twice AS (n * 2));
      CREATE TABLE "odd ""name""" (id INTEGER PRIMARY KEY AUTOINCREMENT, value);
      INSERT INTO "odd ""name""" (value) VALUES (1.0), (-9e999), (0.1 + 0.2), (-9223372036854775808), (TRUE), (x''),
        ('a' || char(0, 13, 10) || ''';'), (CAST('2026-01-02 03:04:05.000000006' AS TIMESTAMP)), ('2026-01-02 03:04:05'),
        ({"2": [1.0, x'ff', {}], "1": '[1]'}), ('gone');
      DELETE FROM "odd ""name""" WHERE value = 'gone';
      INSERT INTO child (rowid, parent) VALUES (4, 1), (9, 2);
      CREATE TABLE docs (address (city TEXT DEFAULT '?', ...), ...); CREATE INDEX ON docs (tags[*]);
      INSERT INTO docs VALUES {}, {rowid: 7, address: {zip: 1}, tags: [1], "__proto__": NULL};
      CREATE VIEW rowids AS SELECT rowid AS r FROM child;
      CREATE TRIGGER more AFTER INSERT ON child BEGIN INSERT INTO docs VALUES {fired: TRUE}; END;
      PRAGMA user_version = 12`);
    db.collection('notes').set('k', { at: new Date(8.64e15) });
  });
  const contents = (db) => {
    const objects = db.prepare('SELECT type, name, sql FROM sqlite_schema ORDER BY name').all();
    const relations = objects.filter(({ type }) => type === 'table' || type === 'view');
    return {
      objects,
      rows: relations.map(({ name }) => literalRows(db, `"${name.replaceAll('"', '""')}"`)),
      next: db.prepare("SELECT nextval('ticket'), nextval('unused')").raw().get(),
      version: [db.pragma('user_version'), db.collections()],
    };
  };
  const { stdout: script } = sheaf(['dump', 'a.sheaf']);
  expect(sheaf(['b.sheaf'], script)).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(sheaf(['import', 'c.sheaf', '-'], script).stderr).toBe('');
  const original = using('a.sheaf', contents);
  expect(original.next).toEqual([11, 1]);
  expect(using('b.sheaf', contents)).toEqual(original);
  expect(using('c.sheaf', contents)).toEqual(original);
});

test('PostgreSQL loads the tables, keys, indexes and rows, and the rest is named', async () => {
  using('p.sheaf', (db) =>
    db.exec(`CREATE SEQUENCE ticket START WITH 10;
      CREATE TABLE orders (n INTEGER DEFAULT (nextval('ticket')), who INTEGER REFERENCES USERS ON DELETE CASCADE,
        total NUMERIC CHECK (total > 0), day DATE, mixed, PRIMARY KEY (n, who));
      CREATE TABLE Users (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, ok BOOLEAN DEFAULT '1',
        at TIMESTAMP DEFAULT CURRENT_TIMESTAMP, score REAL DEFAULT 0, photo BLOB, address DOCUMENT, ...);
      CREATE UNIQUE INDEX by_city ON users (address.city DESC, nick); CREATE INDEX by_lower ON users (lower(name));
      INSERT INTO users VALUES {name: 'O''B\\' || char(0), ok: FALSE, at: '2026-01-02 03:04:05.678', score: 9e999,
        photo: x'00ff', address: {city: 'Lyon'}, nick: '\\u0000'}, {name: 'gone'};
      DELETE FROM users WHERE id = 2;
      INSERT INTO orders (who, total, day, mixed) VALUES (1, 1.5, '2026-01-02', 1), (1, 2, NULL, 'x');
      CREATE VIEW names AS SELECT name FROM users`),
  );
  const { stdout, stderr } = sheaf(['dump', 'p.sheaf', '--dialect', 'postgres']);
  expect(stderr.trimEnd().split('\n')).toEqual([
    'Note: orders.mixed mixes integer, text, so it becomes text',
    'Note: orders loses its CHECK constraints',
    'Note: the view names is left out',
    'Note: in Users.name, NUL characters become U+FFFD',
    'Note: the index by_lower, which has an expression or a WHERE, is left out',
  ]);
  const postgres = new PGlite();
  const rows = async (sql) => (await postgres.query(sql, [], { rowMode: 'array' })).rows;
  await postgres.exec(stdout);
  expect(await rows('SELECT * FROM "Users"')).toEqual([
    [
      1,
      "O'B\\\ufffd",
      false,
      new Date('2026-01-02T03:04:05.678Z'),
      Infinity,
      Uint8Array.of(0, 255),
      { city: 'Lyon' },
      { nick: '\\u0000' },
    ],
  ]);
  expect(await rows('SELECT n, total, day + 1, mixed FROM orders')).toEqual([
    [10, '1.5', new Date('2026-01-03'), '1'],
    [11, '2', null, 'x'],
  ]);
  expect(await rows(`INSERT INTO "Users" (name) VALUES ('new') RETURNING id, ok, score, at IS NULL`)).toEqual([
    [3, true, 0, false],
  ]);
  expect(await rows('INSERT INTO orders (who) VALUES (3) RETURNING n')).toEqual([[12]]);
  await expect(rows('INSERT INTO orders (who) VALUES (99)')).rejects.toThrow('foreign key');
  await expect(
    rows(`INSERT INTO "Users" (name, address, fields) SELECT 'x', address, fields FROM "Users" WHERE id = 1`),
  ).rejects.toThrow('by_city');
  await postgres.close();
});
