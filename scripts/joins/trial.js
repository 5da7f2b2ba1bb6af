import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { Database } from '../../dist/core/index.js';
import { Random } from '../differential/random.js';
import { describeTables, load } from './data.js';
import { JoinQueries } from './queries.js';

/** Sheaf and SQLite with the same data in files of `folder`, and a source of queries on it. `size` is the rows of the largest table. */
export function setUp(folder, seed, size) {
  const random = new Random(seed);
  const sheaf = new Database(join(folder, 'sheaf'), { types: 'sqlite' });
  const sqlite = new Sqlite(join(folder, 'sqlite'));
  for (const pragma of ['journal_mode = WAL', 'cache_size = -262144', 'temp_store = MEMORY']) sqlite.pragma(pragma);
  const tables = describeTables(random, size);
  const queries = new JoinQueries(random, tables, load(random, tables, [sheaf, sqlite]));
  sqlite.exec('ANALYZE');
  // Some leaves then have changes that are only in memory, as in a database that is in use.
  for (const db of [sheaf, sqlite])
    db.exec('UPDATE vote SET score = 2 WHERE id % 5003 = 0; DELETE FROM post WHERE id % 4001 = 0');
  return { sheaf, sqlite, queries };
}

export function answerOf(db, sql) {
  return JSON.stringify(db.prepare(sql).raw().all());
}
