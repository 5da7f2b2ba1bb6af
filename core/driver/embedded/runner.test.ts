import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { insert, open, SOURCES, values } from './stores.fixture.js';

const ENDLESS = 'WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c)';
const INTERRUPT = { code: 'SQLITE_INTERRUPT', cause: { name: 'TimeoutError' } };
const soon = () => ({ signal: AbortSignal.timeout(20) });

describe.each(Object.keys(SOURCES))('on %s', (kind) => {
  test('a timer stops an endless query, while other connections answer', async () => {
    const driver = await open(SOURCES[kind]());
    const endless = driver.query(`${ENDLESS} SELECT count(*) FROM c`, [], soon());
    const stopped = expect(endless).rejects.toMatchObject(INTERRUPT);
    await insert(driver, 1);
    await stopped;
    expect(await values(driver)).toEqual([1]);
  });

  test('a timer stops an endless subquery in SET', async () => {
    const driver = await open(SOURCES[kind]());
    await insert(driver, 1);
    const sql = `UPDATE t SET value = (${ENDLESS} SELECT count(*) FROM c)`;
    await expect(driver.query(sql, [], soon())).rejects.toMatchObject(INTERRUPT);
    await insert(driver, 2);
    await driver.query('UPDATE t SET value = (SELECT sum(value) FROM t other WHERE other.value <= t.value) * 10');
    expect(await values(driver)).toEqual([10, 20]);
  });

  test('a stopped write is undone, and inside a transaction it alone is', async () => {
    const driver = await open(SOURCES[kind]());
    const sql = `${ENDLESS} INSERT INTO t (value) SELECT n FROM c`;
    await expect(driver.query(sql, [], soon())).rejects.toMatchObject(INTERRUPT);
    await driver.transaction(async (connection) => {
      await insert(connection, 'kept');
      await expect(connection.exec(`${sql}; DELETE FROM t`, soon())).rejects.toMatchObject(INTERRUPT);
    });
    expect(await values(driver)).toEqual(['kept']);
  });

  test.each([
    [
      'an endless statement',
      (c) => c.query(`${ENDLESS} SELECT count(*) FROM c`, [], { signal: new AbortController().signal }),
    ],
    [
      'an endless loop of short ones',
      async (c) => {
        for (;;) await insert(c, 2);
      },
    ],
  ])("a transaction's signal stops %s, and rolls back", async (_, work) => {
    const driver = await open(SOURCES[kind]());
    const outcome = driver.transaction((c) => insert(c, 1).then(() => work(c)), soon());
    await expect(outcome).rejects.toMatchObject(INTERRUPT);
    await insert(driver, 3);
    expect(await values(driver)).toEqual([3]);
  });

  test.each(['true', 'n < 3'])('a timer stops an endless stream, where %s', async (filter) => {
    const driver = await open(SOURCES[kind]());
    const read = async () => {
      for await (const _ of driver.stream(`${ENDLESS} SELECT n FROM c WHERE ${filter}`, [], soon()));
    };
    await expect(read()).rejects.toMatchObject(INTERRUPT);
  });

  test('closing ends a stream that is searching for its next row', async () => {
    const driver = await open(SOURCES[kind]());
    const failed = expect(driver.stream(`${ENDLESS} SELECT n FROM c WHERE n < 0`).next()).rejects.toThrow('is closed');
    await nextTurn();
    await driver.close();
    await failed;
  });

  test('a stream runs little ahead of its reader', async () => {
    let produced = 0;
    const driver = await open(SOURCES[kind](), { functions: { produce: () => ++produced } });
    const stream = driver.stream(`${ENDLESS} SELECT produce() AS n FROM c`);
    expect(await stream.next()).toEqual({ done: false, value: { n: 1 } });
    await nextTurn();
    expect(produced).toBeLessThan(200);
  });

  test("a stream keeps its snapshot, past its own connection's writes", async () => {
    const driver = await open(SOURCES[kind]());
    await driver.exec('INSERT INTO t (value) SELECT value FROM generate_series(1, 500)');
    const connection = await driver.connect();
    let count = 0;
    for await (const _ of connection.stream('SELECT * FROM t'))
      if (++count === 1) await connection.exec('DROP TABLE t');
    expect(count).toBe(500);
  });

  test('a streamed write happens whole, however little of it is read', async () => {
    const driver = await open(SOURCES[kind]());
    const sql = 'INSERT INTO t (value) SELECT value FROM generate_series(1, 500) RETURNING id';
    for await (const _ of driver.stream(sql)) break;
    expect(await values(driver)).toHaveLength(500);
  });
});
