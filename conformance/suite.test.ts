import { describe, expect, test } from 'vitest';
import { sqliteBackend } from '../core/driver/better-sqlite3.fixture.js';
import { type Backend, type BackendStatement, createDriver, type Result } from '../core/driver/index.js';
import { ADAPTER_NAMES } from './adapters.js';
import { conformanceTests } from './index.js';

type Fault = (sql: string, prepare: (sql: string) => BackendStatement) => BackendStatement;

/** SQLite, which passes the suite, with a fault in its statements. */
function brokenBackend(fault: Fault): Backend {
  const backend = sqliteBackend();
  return {
    close: () => backend.close(),
    connect() {
      const connection = backend.connect();
      const prepare = connection.prepare.bind(connection);
      return Object.assign(connection, { prepare: (sql: string) => fault(sql, prepare) });
    },
  };
}

const changingRows =
  (change: (rows: unknown[]) => unknown[]): Fault =>
  (sql, prepare) => {
    const statement = prepare(sql);
    const query: BackendStatement['query'] = async (params, options): Promise<Result<unknown>> => {
      const result = await statement.query(params, options);
      return { ...result, rows: change(result.rows) };
    };
    return { ...statement, query };
  };

const numbersAsText = (row: unknown) =>
  JSON.parse(JSON.stringify(row, (_, value) => (typeof value === 'number' ? String(value) : value)));

const FAULTS: [name: string, feature: string, fault: Fault][] = [
  ['a lost rollback', 'Transactions', (sql, prepare) => prepare(sql.replace(/^rollback;?$/i, 'COMMIT'))],
  ['a dropped row', 'Queries', changingRows((rows) => (rows.length > 2 ? rows.slice(0, -1) : rows))],
  ['a wrong type', 'Expressions', changingRows((rows) => rows.map(numbersAsText))],
];

describe.each(ADAPTER_NAMES)('through %s', (through) => {
  test.each(FAULTS)('the suite catches %s', async (_, feature, fault) => {
    const tests = await conformanceTests({ open: () => createDriver(brokenBackend(fault)), through });
    const runAll = async () => {
      for (const each of tests) if (each.feature === feature && !each.skipped) await each.run();
    };
    await expect(runAll()).rejects.toThrow(/\.sql:\d+\n.*\nexpected .*\nactual /s);
  });
});

test('a back end is asked only for what it says that it supports', async () => {
  const open = () => createDriver(sqliteBackend());
  const find = async (supports: 'types'[]) =>
    (await conformanceTests({ open, supports })).find(({ name }) => name.endsWith('every predicate give a boolean'));
  expect((await find([]))?.skipped).toBe('the back end has no types');
  await expect((await find(['types']))?.run()).rejects.toThrow(/expected +\(true, false.*\nactual +\(1, 0/);
});
