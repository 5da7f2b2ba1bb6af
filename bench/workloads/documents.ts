import type { Workload } from '../measure.js';
import { phrase, pick, type Random, seeded } from '../random.js';
import type { Setting } from '../setting.js';
import { type Connection, inTransaction, type Side, type SideName } from '../sides.js';
import { analyzeSqlite } from '../tuning.js';
import { lookupTurn } from './reads.js';

const PLANS = ['free', 'free', 'team', 'business'];
const TAGS = 5000;

/** SQLite has no index on the elements of an array. Its best design is a table of them, clustered by element. */
const INDEXES: Record<SideName, string> = {
  sheaf: 'CREATE INDEX ON profiles (address.zip); CREATE INDEX ON profiles (tags[*])',
  sqlite: `CREATE INDEX zip ON profiles (json_extract(doc, '$.address.zip'));
    CREATE TABLE tags (tag TEXT, profile INTEGER, PRIMARY KEY (tag, profile)) WITHOUT ROWID;
    INSERT OR IGNORE INTO tags SELECT value, profiles.rowid FROM profiles, json_each(doc, '$.tags') ORDER BY 1, 2`,
};

function profile(random: Random, rows: number): object {
  return {
    name: phrase(random, 2),
    age: 18 + random(60),
    plan: pick(random, PLANS),
    address: { city: `city ${random(500)}`, zip: `Z${random(rows / 10)}`, street: phrase(random, 3) },
    tags: Array.from({ length: 1 + random(4) }, () => `tag ${random(TAGS)}`),
    stats: { visits: random(1000), score: (1 + 2 * random(500)) / 100 },
  };
}

function insertProfiles(side: SideName, db: Connection, profiles: readonly object[]): void {
  const insert = db.prepare(
    side === 'sheaf' ? 'INSERT INTO profiles VALUES ?' : 'INSERT INTO profiles (doc) VALUES (?)',
  );
  inTransaction(db, () => {
    for (const each of profiles) insert.run(side === 'sheaf' ? each : JSON.stringify(each));
  });
}

function createProfiles({ name, db }: Side): void {
  db.exec(name === 'sheaf' ? 'CREATE TABLE profiles' : 'CREATE TABLE profiles (doc TEXT)');
}

function load(side: Side, rows: number): void {
  const random = seeded(4);
  createProfiles(side);
  for (let done = 0; done < rows; done += 50_000) {
    insertProfiles(
      side.name,
      side.db,
      Array.from({ length: Math.min(50_000, rows - done) }, () => profile(random, rows)),
    );
  }
  side.db.exec(INDEXES[side.name]);
  if (side.name === 'sqlite') analyzeSqlite(side.db);
}

/** Gives a connection to JSON text the manner of one to documents: a row with a `doc` is that, parsed. */
function parsing(db: Connection): Connection {
  const parse = (row: unknown): unknown => (row instanceof Object && 'doc' in row ? JSON.parse(String(row.doc)) : row);
  return {
    exec: (sql) => db.exec(sql),
    close: () => db.close(),
    prepare(sql) {
      const statement = db.prepare(sql);
      return {
        run: (...args) => statement.run(...args),
        get: (key) => parse(statement.get(key)),
        all: (key) => statement.all(key).map(parse),
      };
    },
  };
}

/** Objects in and objects out, against JSON text in SQLite. */
export function documents(setting: Setting): Workload[] {
  const { rows } = setting;
  const loaded = setting.lazily('profiles', (side) => load(side, rows));
  const empty = setting.lazily('new-profiles', createProfiles);
  const reading = (
    name: string,
    operations: number,
    sql: Record<SideName, string>,
    parameter: (random: Random) => unknown,
  ): Workload => ({
    name,
    operations,
    prepare: (side) =>
      lookupTurn(side === 'sheaf' ? loaded(side) : parsing(loaded(side)), {
        name,
        sql: sql[side],
        operations,
        method: name === 'fetch' ? 'get' : 'all',
        parameter,
      }),
  });
  const batch = Math.ceil(rows / 10);
  let made: object[] = [];

  return [
    {
      name: 'insert',
      operations: batch,
      before(round) {
        const random = seeded(round);
        made = Array.from({ length: batch }, () => profile(random, rows));
      },
      prepare(side) {
        const db = empty(side);
        return () => insertProfiles(side, db, made);
      },
      outcome: (side) =>
        empty(side)
          .prepare(`SELECT sum(${side === 'sheaf' ? 'age' : "doc ->> 'age'"}) FROM profiles`)
          .get(),
    },
    reading(
      'fetch',
      setting.scaled(40_000),
      { sheaf: 'SELECT * FROM profiles WHERE rowid = ?', sqlite: 'SELECT doc FROM profiles WHERE rowid = ?' },
      (random) => 1 + random(rows),
    ),
    reading(
      'path filter',
      1,
      {
        sheaf: 'SELECT count(*), avg(stats.visits) FROM profiles WHERE address.city = ?',
        sqlite:
          "SELECT count(*), avg(json_extract(doc, '$.stats.visits')) FROM profiles WHERE json_extract(doc, '$.address.city') = ?",
      },
      (random) => `city ${random(500)}`,
    ),
    reading(
      'path index',
      setting.scaled(4000),
      {
        sheaf: 'SELECT * FROM profiles WHERE address.zip = ? ORDER BY rowid',
        sqlite: "SELECT doc FROM profiles WHERE json_extract(doc, '$.address.zip') = ? ORDER BY rowid",
      },
      (random) => `Z${random(rows / 10)}`,
    ),
    reading(
      'element lookup',
      setting.scaled(100),
      {
        sheaf: 'SELECT * FROM profiles WHERE ? IN tags ORDER BY rowid',
        sqlite: 'SELECT doc FROM tags JOIN profiles ON profiles.rowid = profile WHERE tag = ? ORDER BY profile',
      },
      (random) => `tag ${random(TAGS)}`,
    ),
  ];
}
