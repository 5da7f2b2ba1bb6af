import { sql } from 'drizzle-orm';
import { NoopCache } from 'drizzle-orm/cache/core';
import { expect, test } from 'vitest';
import { createDriver } from '../../core/driver/index.js';
import { Database } from '../../core/index.js';
import { drizzle } from './index.js';

test('takes its database among its settings', async () => {
  await using client = createDriver(':memory:');
  expect(drizzle({ client }).$client).toBe(client);
  const logged: string[] = [];
  const logger = { logQuery: (text: string) => logged.push(text) };
  for (const [connection, one] of [
    [':memory:', 1],
    [{ source: ':memory:', safeIntegers: true }, 1n],
  ] as const) {
    const db = drizzle({ connection, logger });
    expect(await db.values(sql`select 1`)).toEqual([[one]]);
    await db.$client.close();
  }
  expect(logged).toEqual(['select 1', 'select 1']);
});

test.each([[{ filename: 'app.sheaf' }], [{ connection: { url: 'app.sheaf' } }], [{ client: 1 }], [null]])(
  'opens no database in memory in place of %j',
  (source) => expect(() => drizzle(source)).toThrow('drizzle() takes a file name, a driver'),
);

test('refuses a cache', () => {
  expect(() => drizzle(':memory:', { cache: new NoopCache() })).toThrow("does not take Drizzle's cache");
});

test('refuses a database in place of a driver, and names createDriver', () => {
  for (const source of [new Database(), { client: new Database() }])
    expect(() => drizzle(source)).toThrow('createDriver(database)');
});
