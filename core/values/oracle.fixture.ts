import { inspect, isDeepStrictEqual } from 'node:util';
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { expect } from 'vitest';
import { toSqlite } from './convert.js';
import { SheafError } from './error.js';
import { exporterFor } from './javascript.js';
import { integer, real, type Value } from './value.js';

/** `SHEAF_FUZZ=50 npx vitest run …` tries fifty times as many cases, and other ones. */
const FUZZ = Number(process.env.SHEAF_FUZZ ?? 1);

export function samples<T>(arbitrary: fc.Arbitrary<T>, count = 1000): T[] {
  return fc.sample(arbitrary, { seed: FUZZ, numRuns: count * FUZZ });
}

export const oracle = new Sqlite(':memory:');

const statements = new Map<string, Sqlite.Statement>();
const toParameter = exporterFor('sqlite', true);

/** The one value that SQLite gives for a statement. Sheaf's own types are bound in their SQLite form. */
export function askOracle(sql: string, parameters: readonly Value[] = []): Value {
  const statement = statements.get(sql) ?? oracle.prepare(sql).safeIntegers().pluck();
  statements.set(sql, statement);
  const answer = statement.get(parameters.map((parameter) => toParameter(parameter)));
  if (typeof answer === 'bigint') return integer(answer);
  if (typeof answer === 'number') return real(answer);
  return typeof answer === 'string' || answer instanceof Uint8Array ? answer : null;
}

function outcomeOf(compute: () => Value): unknown {
  try {
    const value = toSqlite(compute());
    return value instanceof Uint8Array ? Buffer.from(value) : value;
  } catch (error) {
    if (!(error instanceof SheafError || error instanceof Sqlite.SqliteError)) throw error;
    return `${error.code}: ${error.message}`;
  }
}

/**
 * Expects the same value in the same form, or the same error, as SQLite gives for each list of parameters.
 * The statement may depend on how many there are.
 */
export function expectOracleAgrees<Parameters extends readonly Value[]>(
  sql: string | ((parameters: Parameters) => string),
  cases: Iterable<Parameters>,
  compute: (...parameters: Parameters) => Value,
): void {
  const disagreements: string[] = [];
  let count = 0;
  for (const parameters of cases) {
    const statement = typeof sql === 'string' ? sql : sql(parameters);
    const expected = outcomeOf(() => askOracle(statement, parameters));
    let actual = outcomeOf(() => compute(...parameters));
    // Where a timestamp, an array or a document is refused as a number, a column that SQLite has too passes its text.
    if (typeof actual === 'string' && /^SQLITE_MISMATCH: cannot use (timestamp|array|document)/.test(actual))
      actual = outcomeOf(() => compute(...(parameters.map(toSqlite) as unknown as Parameters)));
    count++;
    if (isDeepStrictEqual(actual, expected)) continue;
    disagreements.push(inspect({ parameters, expected, actual }, { breakLength: Infinity, compact: true }));
  }
  expect(count).toBeGreaterThan(0);
  expect(disagreements.slice(0, 8), `${disagreements.length} of ${count} disagree`).toEqual([]);
}
