import type { MigrationMeta } from 'drizzle-orm/migrator';
import { SheafError } from '../../core/driver/index.js';

/** A row of the table in which the migrations that have run are recorded. */
export interface LoggedMigration {
  readonly hash: string;
  readonly stamp: number;
}

/**
 * The positions in the journal of the migrations that the database has not had.
 *
 * Drizzle's own rule is to run whatever is stamped after the last one applied. That skips, in silence, a migration that
 * was generated earlier on another branch. Here such a migration runs if it follows all the applied ones in the journal,
 * since a new database gets them in that order too. Otherwise there is no telling whether it still fits, and it is an error.
 */
export function pendingMigrations(
  journal: readonly MigrationMeta[],
  log: readonly LoggedMigration[],
  table: string,
): number[] {
  const latest = log.reduce((most, { stamp }) => Math.max(most, stamp), -Infinity);
  const unmatched = new Set(log);
  const applied = new Set<number>();
  // A file may have been edited since it ran, or stamped anew. Two files may also have the same text, or the same stamp.
  const matchers: ((migration: MigrationMeta, row: LoggedMigration) => boolean)[] = [
    ({ hash, folderMillis }, row) => hash === row.hash && folderMillis === row.stamp,
    ({ folderMillis }, row) => folderMillis === row.stamp,
    ({ hash }, row) => hash === row.hash,
  ];
  for (const matches of matchers) {
    for (const [position, migration] of journal.entries()) {
      const row = applied.has(position) ? undefined : [...unmatched].find((each) => matches(migration, each));
      if (row === undefined) continue;
      unmatched.delete(row);
      applied.add(position);
    }
  }
  const pending = [...journal.keys()].filter((position) => !applied.has(position));
  const lastApplied = Math.max(-1, ...applied);
  for (const position of pending) {
    const { folderMillis, hash } = journal[position];
    const isAfterAllApplied = position > lastApplied && [...unmatched].every(({ stamp }) => stamp < folderMillis);
    if (folderMillis > latest || isAfterAllApplied) continue;
    throw new SheafError(
      `the migration at position ${position} of the journal, stamped ${folderMillis}, has not been applied, but a later one has. ` +
        'To run it, move it to the end of the journal with a new stamp. If the database has its changes already, record that: ' +
        `INSERT INTO ${table} (hash, created_at) VALUES ('${hash}', ${folderMillis})`,
    );
  }
  return pending;
}
