import type { Driver, ObjectRow } from '../core/driver/index.js';
import type { Adapter, AdapterSession } from './adapters.js';
import type { SqlCase, Step } from './formats/annotated.js';
import { type ExpectedRow, readRows, writeRow } from './formats/notation.js';
import { describeError, isSqlError, Mismatch } from './mismatch.js';

/** Sets the database up through the driver, and runs the test's statements through the adapter. */
export async function runSqlCase(
  { file, setup, steps }: SqlCase,
  driver: Driver,
  adapter: Adapter,
  hasBooleans: boolean,
): Promise<void> {
  for (const sql of setup) {
    await driver.exec(sql.text).catch((error: unknown) => {
      throw new Mismatch(file, sql, 'success', describeError(error));
    });
  }
  const session = await adapter.connect(driver);
  try {
    for (const step of steps) {
      const difference = await differenceAt(step, session, hasBooleans).catch((error: unknown) => [
        'an expectation that can be read',
        String(error),
      ]);
      if (difference !== undefined) throw new Mismatch(file, step, difference[0], difference[1]);
    }
  } finally {
    await session.close?.();
  }
}

async function differenceAt(
  { text, expectation }: Step,
  session: AdapterSession,
  hasBooleans: boolean,
): Promise<[expected: string, actual: string] | undefined> {
  const outcome = await session.query(text).then(
    (rows) => ({ rows }),
    (error: unknown) => ({ error }),
  );
  if (expectation?.kind === 'error') {
    const pattern = new RegExp(expectation.pattern);
    const expected = expectation.pattern === '' ? 'an error' : `an error that matches ${pattern}`;
    if ('rows' in outcome) return [expected, outcome.rows.map(writeRow).join('\n') || 'success'];
    const actual = describeError(outcome.error);
    return isSqlError(outcome.error) && pattern.test(actual) ? undefined : [expected, actual];
  }
  if (expectation === undefined) return 'rows' in outcome ? undefined : ['success', describeError(outcome.error)];

  const wanted = readRows(expectation.rows);
  const write = (rows: readonly ExpectedRow[]): string => {
    const lines = rows.map(writeRow);
    return (expectation.kind === 'sorted-result' ? lines.sort() : lines).join('\n') || 'no rows';
  };
  const expected = write(hasBooleans ? wanted : wanted.map(withoutBooleans));
  const shaped = (row: ObjectRow): ExpectedRow => (Array.isArray(wanted[0]) ? Object.values(row) : row);
  const actual = 'rows' in outcome ? write(outcome.rows.map(shaped)) : describeError(outcome.error);
  return actual === expected ? undefined : [expected, actual];
}

/** SQLite gives 1 or 0 for a predicate. */
function withoutBooleans(row: ExpectedRow): ExpectedRow {
  const lower = (value: unknown): unknown => (typeof value === 'boolean' ? Number(value) : value);
  return Array.isArray(row)
    ? row.map(lower)
    : Object.fromEntries(Object.entries(row).map(([name, value]) => [name, lower(value)]));
}
