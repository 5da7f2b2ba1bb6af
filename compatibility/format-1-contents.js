// What the fixtures hold. That of format 1 was written from this by the first release, so neither may change.

export const SETTINGS = { user_version: 7, application_id: 0x53686561 };

/** Every kind of schema object, by name, as sqlite_schema holds it. */
export const SCHEMA = {
  encodings:
    'CREATE TABLE encodings (id INTEGER PRIMARY KEY, whole INT, flag BOOLEAN, at TIMESTAMP, round REAL, fraction REAL, label TEXT, note TEXT, mixed)',
  widths: 'CREATE TABLE widths (w0 INT, w1 INT, w2 INT, w3 INT, w4 INT, w5 INT, w6 INT)',
  tagged: 'CREATE TABLE tagged (bare, nested ARRAY)',
  long_keys: 'CREATE TABLE long_keys (name TEXT PRIMARY KEY, n INT) WITHOUT ROWID',
  collated:
    'CREATE TABLE collated (a TEXT COLLATE NOCASE, b TEXT COLLATE RTRIM, c TEXT COLLATE UNICODE, d INT, PRIMARY KEY (a, b DESC, c)) STRICT, WITHOUT ROWID',
  notes: 'CREATE TABLE notes',
  unused: 'CREATE TABLE unused (a)',
  tickets: 'CREATE SEQUENCE tickets START WITH 10 INCREMENT BY 5',
  countdown: 'CREATE SEQUENCE countdown INCREMENT BY -1',
  users:
    "CREATE TABLE users (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, address (city TEXT DEFAULT '?', zip TEXT NOT NULL, ...), tags ARRAY, ...)",
  orders:
    'CREATE TABLE orders (id INTEGER PRIMARY KEY DEFAULT (NEXT VALUE FOR tickets), buyer INT REFERENCES users ON DELETE CASCADE, cents INT CONSTRAINT positive CHECK (cents > 0), doubled INT AS (cents * 2) STORED, negated INT AS (-cents) VIRTUAL)',
  log: 'CREATE TABLE log (event TEXT)',
  by_label: 'CREATE INDEX by_label ON encodings (label COLLATE NOCASE, whole DESC)',
  by_note: 'CREATE UNIQUE INDEX by_note ON encodings (upper(note))',
  by_time: 'CREATE INDEX by_time ON encodings (at) WHERE flag',
  by_mixed: 'CREATE INDEX by_mixed ON encodings (mixed)',
  by_city: 'CREATE INDEX by_city ON users (address.city)',
  by_tag: 'CREATE INDEX by_tag ON users (tags[*])',
  spending:
    'CREATE VIEW spending AS SELECT name, sum(cents) AS cents FROM users JOIN orders ON buyer = users.id GROUP BY name',
  ordered: "CREATE TRIGGER ordered AFTER INSERT ON orders BEGIN INSERT INTO log VALUES ('order ' || new.id); END",
  spent:
    'CREATE TRIGGER spent INSTEAD OF INSERT ON spending BEGIN INSERT INTO orders (buyer, cents) SELECT id, new.cents FROM users WHERE name = new.name; END',
  kept: "CREATE TRIGGER kept BEFORE DELETE ON log BEGIN SELECT RAISE(ABORT, 'the log is kept'); END",
};

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

/** Each kind of tagged value that JavaScript can bind. */
const VALUES = [
  ...[null, false, true, 0, 95, 96, -1, 2 ** 53 - 1, 2n ** 63n - 1n, -(2n ** 63n), 0.1, Number.NEGATIVE_INFINITY],
  ...['', 'short', 'long '.repeat(40), 'Grüße, 世界 🌾', 'nul\0inside', Buffer.alloc(0), Buffer.of(0, 255, 7)],
  ...[new Date('2024-02-29T12:00:00.123Z'), new Date('1901-01-01'), [], [1, ['two', null]], {}, { b: 1, a: { c: [] } }],
  // Too large for a size of two bytes, and for a block.
  { text: 'x'.repeat(70_000) },
];

/** The rows of each table, in the order of its key. They are inserted as they are, and read back the same. */
export const ROWS = {
  // A column for each encoding, over several leaves.
  encodings: times(1200, (n) => {
    const orNull = (value) => (n % 11 === 10 ? null : value);
    return {
      id: n + 1,
      whole: orNull(((n * 37) % 101) - 50),
      flag: orNull(n % 3 === 0),
      at: orNull(new Date(Date.UTC(2026, 0, 1) + (n % 64) * 60_000)),
      round: orNull(n % 16),
      fraction: orNull((n % 32) + 0.25),
      label: orNull(['red', 'Green', 'blé'][n % 3]),
      note: orNull(`n${n}${n % 100 === 0 ? '🌾' : ''}`),
      mixed: [n % 8, 'text', { n: n % 4 }, null][n % 4],
    };
  }),
  widths: times(3, (n) =>
    Object.fromEntries(times(7, (w) => [`w${w}`, w === 0 ? null : (n - 1) * 100 * 256 ** (w - 1)])),
  ),
  tagged: VALUES.map((value) => ({ bare: value, nested: [value, { value }] })),
  // So few fit in a block that the tree has branches above branches.
  long_keys: times(60, (n) => ({ name: `${'k'.repeat(3000)}${100 + n}`, n })),
  collated: [
    { a: 'a', b: 'y ', c: 'é', d: 1 },
    { a: 'A', b: 'y', c: 'Ö', d: 2 },
    { a: 'a', b: 'x', c: 'é', d: 3 },
    { a: 'B', b: 'z', c: 'é', d: 4 },
  ],
  // With a very long name, and with very many.
  notes: [
    { title: 'first', tags: ['a'] },
    { ['n'.repeat(200)]: 1 },
    Object.fromEntries(times(4200, (n) => [`f${n}`, 1])),
  ],
  unused: [],
  users: [
    { id: 1, name: 'Ada', address: { city: 'Lyon', zip: '69001', floor: 3 }, tags: ['admin', 'sql'], nickname: 'A' },
    { id: 2, name: 'Lin', address: null, tags: ['sql'] },
  ],
};

/** Run after those rows are in, for what only SQL can write, and for blocks that were written again. */
export const SCRIPT = `
  UPDATE encodings SET whole = whole + 9000, label = label || '!', note = note || '!' WHERE id % 97 = 0;
  UPDATE encodings SET whole = whole - 9000, label = rtrim(label, '!'), note = rtrim(note, '!') WHERE id % 97 = 0;
  INSERT INTO users (id, name) VALUES (40, 'Gone');
  DELETE FROM users WHERE id = 40;
  INSERT INTO orders (buyer, cents) VALUES (1, 250), (1, 50), (2, 999);
  CREATE TABLE exact (value);
  INSERT INTO exact VALUES (2.0), (CAST('2024-02-29 12:00:00.123456789' AS TIMESTAMP)), (ARRAY[2, 2.0]);
  CREATE TABLE altered (dropped TEXT, kept INT);
  INSERT INTO altered VALUES ('x', 1);
  ALTER TABLE altered DROP COLUMN dropped;
  ALTER TABLE altered ADD COLUMN added TEXT DEFAULT 'later';
  ALTER TABLE altered ADD COLUMN empty;
  ANALYZE;
`;

export const COLLECTION = [
  [7, { name: 'Seven', tags: [] }],
  ['ada', { name: 'Ada', tags: ['maths'], born: new Date('1815-12-10') }],
];

export const KEY_VALUES = [
  [1, Buffer.of(1)],
  ['theme', { dark: true }],
];
