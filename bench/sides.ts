import BetterSqlite3 from 'better-sqlite3';
import { Database, type DatabaseOptions } from '../core/index.js';
import { tuneSqlite } from './tuning.js';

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
