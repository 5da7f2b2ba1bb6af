// Imports neither database, so that a process that measures one side does not load the other.
import type { Connection } from './sides.js';

/** SQLite at its best, and as durable as Sheaf's default. */
export function tuneSqlite<Db extends Connection>(db: Db, cacheBytes = 256 * 2 ** 20): Db {
  db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA temp_store = MEMORY;
    PRAGMA cache_size = ${-Math.ceil(cacheBytes / 1024)}; PRAGMA mmap_size = ${2 ** 34}`);
  return db;
}

/**
 * Gives SQLite its statistics. With samples of an index, it plans a statement anew for each value that is bound to that key.
 * That pays for a range and only slows a lookup, so the samples stay for the named indexes alone.
 */
export function analyzeSqlite(db: Connection, ...rangeIndexes: string[]): void {
  db.exec('ANALYZE');
  db.prepare(`DELETE FROM sqlite_stat4 WHERE idx NOT IN (${rangeIndexes.map(() => '?')})`).run(rangeIndexes);
  db.exec('ANALYZE sqlite_schema; PRAGMA wal_checkpoint(TRUNCATE)');
}
