// Every release must open, whole, the database that was written in each format.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, afterEach, beforeEach, describe, expect, test } from 'vitest';
import { Database } from '../core/index.js';
import { COLLECTION, KEY_VALUES, ROWS, SCHEMA, SETTINGS } from './format-1-contents.js';

const folder = mkdtempSync(join(tmpdir(), 'sheaf-format-'));
const path = join(folder, 'copy.sheaf');
let db: Database;

afterEach(() => db?.close());
afterAll(() => rmSync(folder, { recursive: true }));

describe.each([
  [1, ['']],
  [2, ['', '-log']],
])('a database of format %i, as a crash left it,', (format, suffixes) => {
  const fixtures = suffixes.map((suffix) =>
    gunzipSync(readFileSync(new URL(`format-${format}.sheaf${suffix}.gz`, import.meta.url))),
  );
  const restore = () =>
    suffixes.forEach((suffix, index) => {
      writeFileSync(path + suffix, fixtures[index]);
    });

  beforeEach(() => {
    restore();
    db = new Database(path, { fileMustExist: true });
  });

  test('is left as it is by a read-only connection', () => {
    db.close();
    restore();
    db = new Database(path, { readonly: true });
    expect(rowsOf('users')).toEqual(ROWS.users);
    db.close();
    expect(suffixes.map((suffix, index) => readFileSync(path + suffix).equals(fixtures[index]))).not.toContain(false);
  });

  const column = (sql: string) => db.prepare(sql).pluck().all();
  const rowsOf = (table: string) => db.prepare(`SELECT * FROM ${table}`).all();

  function expectSound() {
    expect(column('PRAGMA integrity_check')).toEqual(['ok']);
    expect(column('PRAGMA foreign_key_check')).toEqual([]);
  }

  test('is sound', expectSound);

  test('has its settings and its schema', () => {
    for (const [name, value] of Object.entries(SETTINGS)) expect(db.pragma(name, { simple: true })).toBe(value);
    const schema = db.prepare<[string, string]>('SELECT name, sql FROM sqlite_schema').raw().all();
    expect(Object.fromEntries(schema)).toMatchObject(SCHEMA);
  });

  test.each(Object.keys(ROWS))('has every row of %s', (table) => {
    const rows = rowsOf(table);
    expect(rows).toStrictEqual(ROWS[table]);
    const fieldOrder = (value) => JSON.stringify(value, (_, each) => (typeof each === 'bigint' ? `${each}` : each));
    expect(fieldOrder(rows)).toBe(fieldOrder(ROWS[table]));
  });

  test('has the values that JavaScript cannot tell apart', () => {
    expect(column('SELECT literal(value) FROM exact')).toEqual([
      '2.0',
      "CAST('2024-02-29 12:00:00.123456789' AS TIMESTAMP)",
      'ARRAY[2, 2.0]',
    ]);
    expect(column('SELECT DISTINCT typeof(round) FROM encodings ORDER BY 1')).toEqual(['null', 'real']);
  });

  test('has what defaults, triggers and ALTER TABLE wrote', () => {
    expect(rowsOf('orders')).toEqual([
      { id: 10, buyer: 1, cents: 250, doubled: 500, negated: -250 },
      { id: 15, buyer: 1, cents: 50, doubled: 100, negated: -50 },
      { id: 20, buyer: 2, cents: 999, doubled: 1998, negated: -999 },
    ]);
    expect(rowsOf('spending')).toEqual([
      { name: 'Ada', cents: 300 },
      { name: 'Lin', cents: 999 },
    ]);
    expect(column('SELECT * FROM log')).toEqual(['order 10', 'order 15', 'order 20']);
    expect(rowsOf('altered')).toEqual([{ kept: 1, added: 'later', empty: null }]);
  });

  test.runIf(format >= 2)('has the defaults of added columns in rows that were stored without them', () => {
    expect(rowsOf('widened')).toEqual([
      { id: 1, name: 'before both', checkpointed: 'filled', logged: 7 },
      { id: 2, name: 'before one', checkpointed: 'given', logged: 7 },
    ]);
  });

  test.runIf(format >= 2)("knows which tables have SQLite's types", () => {
    expect(column('PRAGMA sqlite_types_list')).toEqual(['as_written']);
    expect(rowsOf('as_written')).toEqual([{ at: '2024-02-29T12:00:00.000Z', flag: 1, data: '{ "a": 1 }' }]);
  });

  test.runIf(format >= 2)('has its typed list, with the rules on its elements', () => {
    expect(rowsOf('listed')).toEqual([{ lines: [{ n: 1 }] }]);
    expect(() => db.exec("INSERT INTO listed VALUES ([{n: 'x'}])")).toThrow('listed.lines[0].n');
    expect(() => db.exec('INSERT INTO listed VALUES ([{n: 0}])')).toThrow('CHECK constraint failed');
  });

  const idsWhere = (isWanted) => ROWS.encodings.filter(isWanted).map(({ id }) => id);

  test.each([
    [
      "encodings INDEXED BY by_label WHERE label = 'GREEN' COLLATE NOCASE AND whole > 40",
      idsWhere(({ label, whole }) => label === 'Green' && whole > 40),
    ],
    ["encodings INDEXED BY by_note WHERE upper(note) = 'N902'", [903]],
    [
      "encodings INDEXED BY by_time WHERE flag AND at = '2026-01-01 00:09'",
      idsWhere(({ flag, at }) => flag && at.getUTCMinutes() === 9),
    ],
    ['encodings INDEXED BY by_mixed WHERE mixed = {n: 2}', idsWhere(({ mixed }) => mixed?.n === 2)],
    ["users INDEXED BY by_city WHERE address.city = 'Lyon'", [1]],
    ["users INDEXED BY by_tag WHERE 'sql' IN tags", [1, 2]],
  ])('finds rows in %s', (source, ids) => {
    expect(ids).not.toEqual([]);
    expect(column(`SELECT id FROM ${source} ORDER BY id`)).toEqual(ids);
  });

  test('finds rows by their keys', () => {
    const byName = db.prepare('SELECT * FROM long_keys WHERE name = ?');
    for (const row of ROWS.long_keys) expect(byName.get(row.name)).toEqual(row);
    expect(column("SELECT d FROM collated WHERE a = 'A' AND b = 'y  ' AND c = 'É'")).toEqual([1]);
  });

  test('has its collection and its key-value store', () => {
    const people = db.collection('people');
    const entries = people.all().toArray();
    expect(entries.map(({ key, value }) => [key, value])).toEqual(COLLECTION);
    expect(people.index('tags').getAll('maths')).toEqual([entries[1]]);
    expect(people.set('new', {})).toBeGreaterThan(Math.max(...entries.map(({ version }) => version)));
    expect([...db.kv.keys()].map((key) => [key, db.kv.get(key)])).toEqual(KEY_VALUES);
  });

  test.each([
    ["INSERT INTO users (name) VALUES ('Ada')", 'SQLITE_CONSTRAINT_UNIQUE'],
    ["INSERT INTO users VALUES {name: 'Bo', address: {city: 'Oslo'}}", 'SQLITE_CONSTRAINT_NOTNULL'],
    ['INSERT INTO orders (buyer, cents) VALUES (9, 1)', 'SQLITE_CONSTRAINT_FOREIGNKEY'],
    ['UPDATE orders SET cents = 0', 'SQLITE_CONSTRAINT_CHECK'],
    ["UPDATE collated SET d = 'text'", 'SQLITE_CONSTRAINT_DATATYPE'],
    ['DELETE FROM log', 'SQLITE_CONSTRAINT_TRIGGER'],
  ])('refuses %s', (sql, code) => {
    expect(() => db.exec(sql)).toThrow(expect.objectContaining({ code }));
  });

  test('takes writes, and keeps them beside the rest', () => {
    db.exec(`
    INSERT INTO users VALUES {name: 'Bo', address: {zip: '0150'}, tags: ['sql'], brandNew: true};
    INSERT INTO spending VALUES ('Bo', 5);
    DELETE FROM users WHERE name = 'Ada';
    UPDATE encodings SET whole = 1000 WHERE id % 100 = 0;
    DELETE FROM long_keys WHERE n % 2;
  `);
    db.close();
    db = new Database(path);
    expect(rowsOf('users')).toEqual([
      ROWS.users[1],
      { id: 41, name: 'Bo', address: { zip: '0150', city: '?' }, tags: ['sql'], brandNew: true },
    ]);
    expect(column('SELECT id FROM orders')).toEqual([20, 25]);
    expect(column('SELECT * FROM log').at(-1)).toBe('order 25');
    expect(column("SELECT nextval('countdown')")).toEqual([-1]);
    expect(rowsOf('encodings')).toEqual(ROWS.encodings.map((row) => (row.id % 100 ? row : { ...row, whole: 1000 })));
    expect(rowsOf('long_keys')).toEqual(ROWS.long_keys.filter(({ n }) => n % 2 === 0));
    expectSound();
  });
});
