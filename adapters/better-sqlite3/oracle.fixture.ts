import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import Database from './index.js';

/** What the work returns, or the class, message and code of what it throws. */
export function outcome(work: () => unknown): unknown {
  try {
    return { returned: work() };
  } catch (error) {
    return error instanceof Error ? { threw: error.name, message: error.message, code: error.code } : { threw: error };
  }
}

type Scenario = (db: Sqlite.Database, Constructor: typeof Sqlite) => unknown;

/** A test for each scenario: on a new database with `setUp`, the drop-in gives what better-sqlite3 itself gives. */
export function compareWithOracle(setUp: string, scenarios: Record<string, Scenario>): void {
  test.each(Object.entries(scenarios))('%s', async (_, scenario) => {
    const results = [];
    for (const Constructor of [Sqlite, Database])
      results.push(await scenario(new Constructor().exec(setUp), Constructor));
    expect(results[0]).toBeDefined();
    expect(results[1]).toStrictEqual(results[0]);
  });
}
