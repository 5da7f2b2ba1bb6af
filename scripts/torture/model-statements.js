// The SQL of the model trial. No statement's outcome depends on the order in which a plan visits rows, so SQLite's is the
// only right one. Many fail on a constraint part of the way through, and then have rows to take back.
export const ROWS = 6000;

const numbers = (from, count) =>
  `WITH RECURSIVE n(i) AS (SELECT ${from} UNION ALL SELECT i + 1 FROM n WHERE i < ${from + count - 1})`;
const item = (salt) =>
  `i, (i * 31 + ${salt}) % 200, 'code ' || (i * 7919 % 10007), i % 900, printf('%.*c', 20 + i % 150, 'x') || ${salt}`;
const ITEMS = 'items (id, owner, code, amount, note)';

export const SET_UP = `
  CREATE TABLE items (id INTEGER PRIMARY KEY, owner INTEGER, code TEXT UNIQUE, amount INTEGER CHECK (amount < 1000), note TEXT);
  CREATE TABLE tags (name TEXT, item INTEGER, weight INTEGER, PRIMARY KEY (name, item)) WITHOUT ROWID;
  CREATE INDEX by_owner ON items (owner, amount);
  ${numbers(1, ROWS)} INSERT INTO ${ITEMS} SELECT ${item(0)} FROM n WHERE i % 5 > 0;
  INSERT INTO tags SELECT 'tag ' || (id % 40), id, 0 FROM items WHERE id % 2 = 0`;

export function statements(random) {
  const oneOf = (choices) => choices[random(choices.length)];
  const id = () => 1 + random(ROWS);
  /** Mostly a few rows, now and then many leaves, and seldom more than a record of the log may hold. */
  const size = () => 1 + random(random(60) === 0 ? ROWS / 2 : oneOf([1, 3, 3, 10, 30, 300]));
  const range = (column = 'id', from = id()) => `${column} BETWEEN ${from} AND ${from + size() - 1}`;
  const conflict = () => oneOf(['OR REPLACE', 'OR REPLACE', 'OR IGNORE', 'OR IGNORE', '', 'OR FAIL', 'OR ROLLBACK']);
  const writes = [
    () => `${numbers(id(), size())} INSERT ${conflict()} INTO ${ITEMS} SELECT ${item(random(1000))} FROM n`,
    () =>
      `${numbers(id(), size())} INSERT INTO ${ITEMS} SELECT ${item(1)} FROM n WHERE true ON CONFLICT (id) DO UPDATE SET amount = amount + 40`,
    // Only its last row is refused.
    (count = size()) =>
      `${numbers(20_000, count)} INSERT INTO ${ITEMS} SELECT i, 1, 'late ' || i, iif(i = ${19_999 + count}, 1000, 0), '' FROM n`,
    () => `UPDATE items SET amount = amount + ${random(200)} WHERE ${range()}`,
    () => `UPDATE items SET owner = ${random(200)}, amount = amount / 2 WHERE ${range()}`,
    () => `UPDATE items SET note = note || '${random(10)}' WHERE owner = ${random(200)}`,
    () => `UPDATE items SET note = printf('%.*c', ${random(30_000)}, 'y') WHERE id = ${id()}`,
    () => `DELETE FROM items WHERE ${range()} AND id % 3 <> ${random(4)}`,
    () => `INSERT OR REPLACE INTO tags SELECT 'tag ' || (owner % 40), id, amount FROM items WHERE ${range()}`,
    () => `UPDATE tags SET weight = weight + 1 WHERE name = 'tag ${random(40)}'`,
    () => `DELETE FROM tags WHERE ${range('item')}`,
    () => `INSERT OR REPLACE INTO scratch SELECT id, code FROM items WHERE ${range()}`,
  ];
  const definitions = [
    'CREATE INDEX by_amount ON items (amount DESC)',
    'DROP INDEX by_amount',
    'CREATE INDEX by_item ON tags (item) WHERE weight > 0',
    'DROP INDEX by_item',
    'CREATE UNIQUE INDEX never_unique ON items (id / 3000)',
    'ALTER TABLE items ADD COLUMN extra INTEGER DEFAULT 5',
    'ALTER TABLE items DROP COLUMN extra',
    'CREATE TABLE scratch (id INTEGER PRIMARY KEY, code TEXT)',
    'CREATE TABLE scratch (id INTEGER PRIMARY KEY, code TEXT)',
    'DELETE FROM scratch',
    'DROP TABLE scratch',
  ];
  const scans = [
    () => `SELECT * FROM items WHERE id >= ${id()} ORDER BY id LIMIT 1500`,
    () => `SELECT owner, amount, id FROM items WHERE owner >= ${random(200)} ORDER BY owner, amount, id LIMIT 1500`,
    () => `SELECT * FROM tags WHERE name >= 'tag ${random(40)}' ORDER BY name, item LIMIT 1500`,
  ];
  const reads = [
    () => `SELECT * FROM items WHERE ${range()} ORDER BY id`,
    () => `SELECT id, amount, note FROM items WHERE owner = ${random(200)} ORDER BY id`,
    () => `SELECT id FROM items WHERE code = 'code ${random(10_007)}'`,
    () => `SELECT count(*), sum(id) FROM items WHERE amount = ${random(1000)}`,
    () => `SELECT name, item, code FROM tags JOIN items ON id = item WHERE name = 'tag ${random(40)}' ORDER BY item`,
    () => 'SELECT count(*), sum(id * amount), sum(owner), sum(length(note)) FROM items',
    () => 'SELECT count(*), sum(item * weight) FROM tags',
    () => 'SELECT count(*), sum(id), max(code) FROM scratch',
  ];
  return {
    write: () => oneOf(writes)(),
    definition: () => oneOf(definitions),
    read: () => oneOf(reads)(),
    scan: () => oneOf(scans)(),
  };
}
