import { gt, sql } from 'drizzle-orm';
import { integer, sqliteTable } from 'drizzle-orm/sqlite-core';
import { drizzle as proxied } from 'drizzle-orm/sqlite-proxy';
import { expect, onTestFinished, test } from 'vitest';
import { drizzle } from './index.js';

const events = sqliteTable('events', { id: integer().primaryKey(), at: integer({ mode: 'timestamp' }) });

async function withEvents(count: number) {
  const db = drizzle(':memory:');
  onTestFinished(() => db.$client.close());
  await db.run(sql`create table events as select value as id, value as at from generate_series(1, ${count})`);
  return db;
}

test('maps each row, fills placeholders, and sees no later write', async () => {
  const db = await withEvents(5000);
  const rows = [];
  for await (const row of db
    .select()
    .from(events)
    .where(gt(events.id, sql.placeholder('after')))
    .iterator({ after: 1 })) {
    if (rows.push(row) === 1) await db.delete(events);
  }
  expect([rows.length, rows[0]]).toEqual([4999, { id: 2, at: new Date(2000) }]);
});

test('reads only the rows that are taken, and inside a transaction sees its writes', async () => {
  const db = await withEvents(0);
  await db.transaction(async (tx) => {
    await tx.insert(events).values({ id: 7 });
    const endless = tx.select({ id: events.id }).from(events).crossJoin(sql`generate_series(1, 1e15)`).iterator();
    expect((await endless.next()).value).toEqual({ id: 7 });
    await endless.return();
  });
});

test("refuses another driver's select", () => {
  const other = proxied(async () => ({ rows: [] }));
  expect(() => other.select().from(events).iterator()).toThrow('needs a select on a Sheaf database');
});
