// Writes format-2.sheaf.gz and its log with the build in dist/. The file stands for the databases that users of format 2 already
// have, so it is never written again once that format is released. A new format gets a fixture of its own.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Database } from 'sheafdb';
import { COLLECTION, KEY_VALUES, ROWS, SCHEMA, SCRIPT, SETTINGS } from './format-1-contents.js';

const folder = mkdtempSync(join(tmpdir(), 'sheaf-format-'));
const db = new Database(join(folder, 'fixture.sheaf'));

for (const [name, value] of Object.entries(SETTINGS)) db.pragma(`${name} = ${value}`);
for (const definition of Object.values(SCHEMA)) db.exec(definition);
db.transaction(() => {
  for (const [table, rows] of Object.entries(ROWS))
    for (const row of rows) db.prepare(`INSERT INTO ${table} VALUES ?`).run(row);
})();
db.exec(SCRIPT);

// What only format 2 can hold: rows that are narrower than their table, a table with SQLite's types, and a typed list.
db.exec(`
  CREATE TABLE widened (id INTEGER PRIMARY KEY, name TEXT);
  INSERT INTO widened VALUES (1, 'before both');
  ALTER TABLE widened ADD COLUMN checkpointed DEFAULT 'filled';
  INSERT INTO widened VALUES (2, 'before one', 'given');
  PRAGMA sqlite_types = ON;
  CREATE TABLE as_written (at DATETIME, flag BOOLEAN, data JSON);
  INSERT INTO as_written VALUES ('2024-02-29T12:00:00.000Z', 1, '{ "a": 1 }');
  PRAGMA sqlite_types = OFF;
  CREATE TABLE listed (lines ARRAY<(n INTEGER)>, CHECK (EVERY l IN lines SATISFIES l.n > 0 END));
  INSERT INTO listed VALUES ([{n: '1'}]);
  PRAGMA wal_checkpoint;
`);

const people = db.collection('people');
people.createIndex('tags', 'tags[*]');
for (const [key, value] of COLLECTION) people.set(key, value);
for (const [key, value] of KEY_VALUES) db.kv.set(key, value);

// The file is taken while it is open, as a crash would leave it, with every kind of change in its log.
const [[someKey, someValue]] = COLLECTION;
people.set('gone', someValue);
people.delete('gone');
db.kv.set(KEY_VALUES[0][0], someKey);
db.kv.set(...KEY_VALUES[0]);
db.exec(`
  CREATE TABLE passing (id INTEGER PRIMARY KEY, name TEXT COLLATE NOCASE UNIQUE);
  INSERT INTO passing VALUES (1, 'a');
  DELETE FROM passing;
  DROP TABLE passing;
  ALTER TABLE widened ADD COLUMN logged DEFAULT 7;
  PRAGMA user_version = 0;
`);
// Without its last record, the database would have the wrong version.
db.pragma(`user_version = ${SETTINGS.user_version}`);
for (const suffix of ['', '-log']) {
  const bytes = gzipSync(readFileSync(db.name + suffix), { level: 9 });
  writeFileSync(new URL(`format-2.sheaf${suffix}.gz`, import.meta.url), bytes);
}
db.close();
rmSync(folder, { recursive: true });
