import { beforeAll, describe, expect, test } from 'vitest';
import { Database } from '../index.js';

const db = new Database(':memory:');
const planOf = (sql) =>
  db
    .prepare(`EXPLAIN ${sql}`)
    .pluck()
    .all(...(sql.match(/\?/g) ?? []).map(() => null))
    .join('\n');

beforeAll(() => {
  db.exec(`
    CREATE TABLE kinds (id INTEGER PRIMARY KEY, name TEXT);
    CREATE TABLE pairs (a INT, b INT, c INT, PRIMARY KEY (a, b)) WITHOUT ROWID;
    CREATE TABLE items (id INTEGER PRIMARY KEY, code TEXT UNIQUE, kind INT, size INT, made INT, name TEXT, gone INT, ...);
    CREATE INDEX by_size ON items (size, made DESC);
    CREATE INDEX by_name ON items (lower(name));
    CREATE INDEX by_made ON items (made) WHERE gone IS NULL;
    CREATE INDEX by_city ON items (address.city);
    CREATE INDEX by_tag ON items (tags[*]);
    CREATE INDEX by_owner ON items (owner);
    INSERT INTO kinds SELECT value, 'kind ' || value FROM generate_series(1, 20);
    INSERT INTO items (id, code, kind, size, made, name, address, tags, owner)
      SELECT value, 'c' || value, 1 + value % 20, value % 500, value, 'n' || value, {city: 'c' || (value % 700)}, ARRAY[value % 900], value % 800
      FROM generate_series(1, 5000);
    INSERT INTO pairs SELECT value % 100, value, value FROM generate_series(1, 5000);
  `);
});

describe('each access path is taken', () => {
  test.each([
    ['SELECT * FROM items WHERE id = ?', 'SEARCH items USING INTEGER PRIMARY KEY (id=?)'],
    ['SELECT * FROM items WHERE id > ? AND id <= ?', 'INTEGER PRIMARY KEY (id>? AND id<=?)'],
    ['SELECT * FROM items WHERE code = ?', 'INDEX sqlite_autoindex_items_1 (code=?)'],
    ['SELECT * FROM items WHERE size = ? AND made < ?', 'INDEX by_size (size=? AND made<?)'],
    ['SELECT * FROM items WHERE size IN (1, 2)', 'INDEX by_size (size IN ?)'],
    ['SELECT * FROM items WHERE size = ? OR size = ?', 'INDEX by_size (size IN ?)'],
    ['SELECT * FROM items WHERE size IN (SELECT id FROM kinds WHERE id < 3)', 'INDEX by_size (size IN ?)'],
    ['SELECT * FROM items WHERE size = 1 OR code = ?', 'MULTI-INDEX OR'],
    ["SELECT * FROM items WHERE code LIKE 'c12%'", '(code LIKE ?)'],
    ['SELECT * FROM items WHERE lower(name) = ?', 'INDEX by_name'],
    ['SELECT * FROM items WHERE made = ? AND gone IS NULL', 'INDEX by_made (made=?)'],
    ['SELECT * FROM items WHERE address.city = ?', 'INDEX by_city (address.city=?)'],
    ['SELECT * FROM items WHERE ? IN tags', 'INDEX by_tag (tags[*]=?)'],
    ['SELECT * FROM pairs WHERE a = ? AND b > ?', 'SEARCH pairs USING PRIMARY KEY (a=? AND b>?)'],
    ['SELECT * FROM (SELECT id, size + 0 AS n, code FROM items) WHERE code = ?', '(code=?)'],
    ['WITH all_items AS (SELECT * FROM items) SELECT * FROM all_items WHERE address.city = ?', 'INDEX by_city'],
    ['SELECT * FROM kinds k JOIN items i ON i.owner = k.id WHERE k.id = ?', 'INDEX by_owner (owner=?)'],
    ['SELECT count(*) FROM items', 'ROW COUNT OF items'],
    ['SELECT max(size) FROM items', 'INDEX by_size IN REVERSE'],
    ['SELECT * FROM items ORDER BY name LIMIT 5', 'TOP BY items.name'],
    ['SELECT count(*) FROM items i JOIN pairs p ON p.c = i.made', 'HASH BY'],
    ['SELECT * FROM items i WHERE NOT EXISTS (SELECT 1 FROM pairs p WHERE p.c = i.made)', 'HASH BY p.c'],
    ['UPDATE items SET name = ? WHERE code = ?', '(code=?)'],
  ])('%s', (sql, expected) => {
    expect(planOf(sql)).toContain(expected);
  });
});

test('a partial index is left alone where it lacks rows', () => {
  expect(planOf('SELECT * FROM items WHERE made = ?')).not.toContain('by_made');
});

test.each(['size, made DESC', 'size DESC, made', 'id DESC'])('an index saves the sort by %s', (order) => {
  expect(planOf(`SELECT * FROM items ORDER BY ${order} LIMIT 5`)).not.toMatch(/SORT|TOP/);
});

test('the order of a join does not depend on how it was typed', () => {
  const where = 'WHERE i.code = ? AND k.id = i.kind AND p.a = k.id';
  const plans = ['items i, kinds k, pairs p', 'pairs p, kinds k, items i'].map((from) =>
    planOf(`SELECT p.c FROM ${from} ${where}`),
  );
  expect(plans[0]).toMatch(/^SEARCH i USING/);
  expect(plans[1]).toBe(plans[0]);
});
