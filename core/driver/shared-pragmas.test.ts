import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { serve } from '../../server/index.js';
import { Database, sessionOf } from '../database/database.js';
import { createDriver, type Queryable, requestedForeignKeys } from './index.js';
import { CONNECTION_PRAGMAS } from './pragma-text.js';

const read = async (handle: Queryable, pragma: string) =>
  (await handle.query(`PRAGMA ${pragma}`, [], { rowMode: 'array' })).rows[0][0];

/** The pragma's value on three connections that are held together. */
async function readOnSeveral(driver: ReturnType<typeof createDriver>, pragma: string): Promise<unknown[]> {
  const connections = await Promise.all([driver.connect(), driver.connect(), driver.connect()]);
  try {
    return await Promise.all(connections.map((connection) => read(connection, pragma)));
  } finally {
    await Promise.all(connections.map((connection) => connection.close()));
  }
}

test("every pragma that changes a connection's settings is shared, but for one that ends with its transaction", () => {
  using database = new Database();
  const names = database.prepare<string>('SELECT name FROM pragma_pragma_list').pluck().all();
  const changing = names.filter((name) => {
    using fresh = new Database();
    const before = sessionOf(fresh).settings;
    for (const value of ['1', '0', 'delete']) {
      try {
        fresh.pragma(`${name} = ${value}`);
      } catch {
        // It takes no such value.
      }
    }
    return (
      JSON.stringify(sessionOf(fresh).settings) !== JSON.stringify(before) || sessionOf(fresh).settings.tuning.size > 0
    );
  });
  expect(changing.filter((name) => !CONNECTION_PRAGMAS.has(name))).toEqual([]);
  expect(changing).toContain('foreign_keys');
});

test('a script that fails keeps the pragmas that it had set', async () => {
  await using driver = createDriver(':memory:');
  await expect(driver.exec('PRAGMA busy_timeout = 7; SELECT nonsense; PRAGMA foreign_keys = OFF')).rejects.toThrow();
  expect(await readOnSeveral(driver, 'busy_timeout')).toEqual([7, 7, 7]);
  expect(await readOnSeveral(driver, 'foreign_keys')).toEqual([1, 1, 1]);
});

test('pragmas take effect in the order in which they are issued', async () => {
  await using driver = createDriver(':memory:');
  const answers = [1, 2, 3].flatMap((value) => [
    driver.exec(`PRAGMA cache_size = ${value}`),
    read(driver, 'cache_size'),
  ]);
  expect(await Promise.all(answers)).toEqual([undefined, 1, undefined, 2, undefined, 3]);
});

test('a pragma on a connection of your own ends when you close it', async () => {
  await using driver = createDriver(':memory:');
  await driver.exec('PRAGMA cache_size = 5');
  const own = await driver.connect();
  await own.exec('PRAGMA foreign_keys = OFF; PRAGMA cache_size = 6');
  expect([await read(own, 'foreign_keys'), await read(driver, 'foreign_keys')]).toEqual([0, 1]);
  await own.close();
  expect(await readOnSeveral(driver, 'foreign_keys')).toEqual([1, 1, 1]);
  expect(await readOnSeveral(driver, 'cache_size')).toEqual([5, 5, 5]);
});

test("a server's connection that has expired is replaced by one with the pool's pragmas", async () => {
  await using server = await serve({ database: ':memory:', host: '127.0.0.1', limits: { idleTimeout: 150 } });
  await using driver = createDriver(server.url);
  await driver.exec('PRAGMA foreign_keys = OFF');
  expect(await readOnSeveral(driver, 'foreign_keys')).toEqual([0, 0, 0]);
  await sleep(400);
  // The connection that ran the pragma may have had others, which the pool does not keep.
  await expect(read(driver, 'foreign_keys')).rejects.toMatchObject({ code: 'SQLITE_ABORT' });
  expect(await readOnSeveral(driver, 'foreign_keys')).toEqual([0, 0, 0]);
});

test.each([
  ['PRAGMA foreign_keys=OFF;', false],
  ['-- Why.\npragma main."foreign_keys"(\'no\')', false],
  ['PRAGMA foreign_keys = 1', true],
  ['PRAGMA foreign_keys', undefined],
  ['PRAGMA defer_foreign_keys = OFF', undefined],
  ['/* PRAGMA */ UPDATE t SET foreign_keys = 0', undefined],
])('%j asks for foreign keys: %s', (sql, requested) => {
  expect(requestedForeignKeys(sql)).toBe(requested);
});
