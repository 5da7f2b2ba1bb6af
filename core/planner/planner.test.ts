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

describe('on tables that are too large for the processor’s cache', () => {
  beforeAll(() => {
    db.exec(`
      CREATE TABLE buyers (id INTEGER PRIMARY KEY, kind INT);
      CREATE TABLE sales (id INTEGER PRIMARY KEY, buyer INT, day INT);
      CREATE TABLE parts (id INTEGER PRIMARY KEY, sale INT, price INT);
      INSERT INTO buyers SELECT value, 1 + value % 20 FROM generate_series(1, 20000);
      INSERT INTO sales SELECT value, 1 + value * 7919 % 20000, value / 50 FROM generate_series(1, 60000);
      INSERT INTO parts SELECT value, 1 + value / 3, value * 7919 % 1000 FROM generate_series(1, 170000);
      CREATE INDEX by_buyer ON sales (buyer);
      CREATE INDEX by_day ON sales (day);
      CREATE INDEX by_sale ON parts (sale);
      CREATE INDEX by_price ON parts (price);
    `);
  });

  test('a join of everything walks the tables that lie in the same order side by side', () => {
    const plan = planOf(`SELECT name, sum(price) FROM kinds k JOIN buyers b ON b.kind = k.id
      JOIN sales s ON s.buyer = b.id JOIN parts p ON p.sale = s.id GROUP BY name`);
    expect(plan).toMatch(/^SCAN (p\nJOIN\s+SEARCH s USING INTEGER PRIMARY KEY|s\n)/);
  });

  test('a wide range uses an index only if its rows lie together, and an unknown one always', () => {
    expect(planOf('SELECT sum(buyer) FROM sales WHERE day < 150')).toContain('INDEX by_day');
    expect(planOf('SELECT sum(sale) FROM parts WHERE price < 125')).toContain('SCAN parts');
    expect(planOf('SELECT sum(sale) FROM parts WHERE price < ?')).toContain('INDEX by_price');
  });
});

test('a correlated subquery runs once for the same outer values, unless its answer can change', () => {
  const query = (value) => `SELECT (SELECT ${value} FROM kinds WHERE kinds.id = kind) FROM items`;
  expect(planOf(query('kinds.name'))).toContain('MEMOIZED');
  expect(planOf(query('random()'))).not.toContain('MEMOIZED');
  expect(planOf('UPDATE items SET size = (SELECT max(size) FROM items i WHERE i.kind = items.kind)')).not.toContain(
    'MEMOIZED',
  );

  let calls = 0;
  db.function('noted', { deterministic: true }, (value) => {
    calls++;
    return value;
  });
  const distinct = (sql) => new Set(db.prepare(sql).pluck().all());
  expect(distinct(query('noted(kinds.name)')).size).toBe(20);
  expect(calls).toBe(20);
  expect(distinct('SELECT (SELECT typeof(x)) FROM (SELECT iif(id % 2, 1, 1.0) AS x FROM items)')).toEqual(
    new Set(['integer', 'real']),
  );
});
