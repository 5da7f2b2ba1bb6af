import BetterSqlite3 from 'better-sqlite3';
import { Database, type DatabaseOptions } from '../core/index.js';

/** What Sheaf and better-sqlite3 have in common, so that each workload is written once. */
export interface Connection {
  prepare(sql: string): {
    run(...parameters: unknown[]): { changes: number };
    get(...parameters: unknown[]): unknown;
    all(...parameters: unknown[]): unknown[];
  };
  exec(sql: string): unknown;
  close(): unknown;
}

export type SideName = 'sheaf' | 'sqlite';

export interface Side {
  readonly name: SideName;
  readonly db: Connection;
}

export const SIDE_NAMES: readonly SideName[] = ['sheaf', 'sqlite'];

/** SQLite at its best, and as durable as Sheaf's default. */
export function tuneSqlite<Db extends BetterSqlite3.Database>(db: Db, cacheBytes = 256 * 2 ** 20): Db {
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

export function openSide(name: SideName, path: string, options: DatabaseOptions = {}): Side {
  const db = name === 'sheaf' ? new Database(path, options) : tuneSqlite(new BetterSqlite3(path), options.cacheBytes);
  return { name, db };
}

export function inTransaction<Result>(db: Connection, work: () => Result): Result {
  db.exec('BEGIN');
  const result = work();
  db.exec('COMMIT');
  return result;
}
