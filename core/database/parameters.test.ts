import { expect, test } from 'vitest';
import { Database } from './database.js';

function shop(options = {}) {
  const db = new Database(':memory:', options);
  db.exec(`
    CREATE TABLE o (id INTEGER PRIMARY KEY, shelf TEXT, ...);
    CREATE INDEX by_tag ON o (tags[*]);
    INSERT INTO o VALUES {shelf: 'a', tags: ['x', 'y']}, {shelf: 'a', tags: ['y']}, {shelf: 'b', tags: []}`);
  return db;
}

test('one statement takes a value or a list in IN (?), in any order', () => {
  using db = shop();
  const find = db.prepare('SELECT id FROM o WHERE id IN (?)').pluck();
  expect([find.all(2), find.all([[1, 2]]), find.all(3), find.all([[]])]).toEqual([[2], [1, 2], [3], []]);
  expect(
    db
      .prepare('SELECT id FROM o WHERE id NOT IN (?)')
      .pluck()
      .all([[1]]),
  ).toEqual([2, 3]);
  expect(
    db
      .prepare('SELECT id FROM o WHERE tags IN (?)')
      .pluck()
      .all([['y']]),
  ).toEqual([2]);
});

test('one statement compares a path through [*] with a value or with an array', () => {
  using db = shop();
  const sql = 'SELECT id FROM o WHERE tags[*] = ? ORDER BY +id';
  const find = db.prepare(sql).pluck();
  expect([find.all('y'), find.all([['y']]), find.all([[]]), find.all('x')]).toEqual([[1, 2], [2], [3], [1]]);
  expect(db.prepare(`EXPLAIN ${sql}`).pluck().get('y')).toMatch(/SEARCH o USING INDEX by_tag/);
});

test('a statement that is planned as it runs reads an array parameter the same way', () => {
  using db = shop();
  db.prepare('CREATE TABLE picked AS SELECT id FROM o WHERE id IN (?)').run([[1, 3]]);
  expect(db.prepare('SELECT id FROM picked').pluck().all()).toEqual([1, 3]);
});

test.each(['id <> ?', 'id < ?', 'NOT id = ?'])('a write refuses an array for the one value of %s', (condition) => {
  using db = shop();
  expect(() => db.prepare(`DELETE FROM o WHERE ${condition}`).run([[1]])).toThrow(
    /cannot compare array \[1\] with integer 1/,
  );
  expect(db.prepare('SELECT count(*) FROM o').pluck().get()).toBe(3);
});

test("with SQLite's types every array argument is spread, as in better-sqlite3", () => {
  using db = shop({ types: 'sqlite' });
  const remove = db.prepare('DELETE FROM o WHERE shelf = ? AND id NOT IN (?) RETURNING id').pluck();
  expect(() => remove.all('a', [1, 2])).toThrow(/Too many parameter values/);
  expect(remove.all('a', [1])).toEqual([2]);
});

test('unknownFields lists the fields that no row has', () => {
  using db = shop();
  expect(db.prepare('SELECT tags, tgas.x FROM o WHERE tgas = shelf').unknownFields()).toEqual([
    { table: 'o', field: 'tgas' },
  ]);
});

test('a Date takes the unit of the function that it is compared with, and a write refuses to guess one', () => {
  using db = new Database().exec("CREATE TABLE s (expires INTEGER); INSERT INTO s VALUES (unixepoch('2099-01-01'))");
  const expired = (time, date) => db.prepare(`SELECT ${time}(expires, 'unixepoch') < ? FROM s`).pluck().get(date);
  for (const time of ['unixepoch', 'julianday'])
    expect([expired(time, new Date('2098-01-01')), expired(time, new Date('2100-01-01'))].map(Number)).toEqual([0, 1]);
  expect(() => db.prepare('DELETE FROM s WHERE expires < ?').run(new Date())).toThrow('would be read as milliseconds');
  expect(() => db.prepare('DELETE FROM s WHERE expires NOT IN ?').run('[1]')).toThrow('bind the array itself');
});
