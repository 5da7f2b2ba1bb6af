import { SheafError } from '../../core/driver/index.js';
import type { Runner } from './runner.js';

/** A prepared query, which a batch runs on the connection of its own transaction. */
export interface BatchQuery {
  readonly isRead: boolean;
  executeOn(runner: Runner): Promise<unknown>;
}

/** Runs the queries in order, in one transaction. If they only read, it does not take the write lock. */
export function runBatch(runner: Runner, queries: readonly BatchQuery[]): Promise<unknown[]> {
  return runner.handle.transaction(
    async (connection) => {
      const inside = runner.within(connection);
      const results: unknown[] = [];
      for (const query of queries) results.push(await query.executeOn(inside));
      return results;
    },
    { readOnly: queries.every((query) => query.isRead) },
  );
}

export function notAQuery(): SheafError {
  return new SheafError('batch() takes queries that have not been run', 'SQLITE_MISUSE');
}
