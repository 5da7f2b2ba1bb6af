import assert from 'node:assert/strict';
import { eq, gt, max, relations, type SQLWrapper, sql } from 'drizzle-orm';
import { blob, integer, numeric, real, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import {
  array,
  boolean,
  contains,
  document,
  drizzle,
  elements,
  path,
  timestamp,
} from '../../adapters/drizzle/index.js';
import { accounts, createTable, type DrizzleScenario } from './drizzle-scenario.js';
import { exactly } from './exact-type.js';

const AT = new Date('2024-02-29T12:00:00.123Z');

const stock = sqliteTable('stock', {
  account: integer(),
  flag: integer({ mode: 'boolean' }),
  seconds: integer({ mode: 'timestamp' }),
  milliseconds: integer({ mode: 'timestamp_ms' }),
  ratio: real(),
  plain: text(),
  json: text({ mode: 'json' }),
  bytes: blob({ mode: 'buffer' }),
  bigBytes: blob({ mode: 'bigint' }),
  jsonBytes: blob({ mode: 'json' }),
  decimal: numeric(),
  big: numeric({ mode: 'bigint' }),
});

const STOCK: typeof stock.$inferSelect = {
  account: 1,
  flag: true,
  seconds: new Date('2024-02-29T12:00:00Z'),
  milliseconds: AT,
  ratio: 0.1 + 0.2,
  plain: '{"looks": ["like", "JSON"]}',
  json: { list: [1, true, null] },
  bytes: Buffer.from([0, 255]),
  bigBytes: 2n ** 70n,
  jsonBytes: ['a'],
  decimal: '1.5',
  big: 2n ** 62n + 1n,
};

type Payee = { name: string; address?: { city: string }; since: Date };

const payments = sqliteTable('payments', {
  account: integer().notNull(),
  paidAt: timestamp('paid_at').notNull(),
  cleared: boolean(),
  payee: document<Payee>().notNull(),
  tags: array<string>().notNull().default([]),
});

type Payment = { account: number; paidAt: Date; cleared: boolean | null; payee: Payee; tags: string[] };

const PAYMENT: Payment = {
  account: 1,
  paidAt: AT,
  cleared: false,
  payee: { name: 'Café', address: { city: 'Lyon' }, since: new Date(0) },
  tags: ['food', 'work'],
};

const schema = {
  accounts,
  stock,
  payments,
  related: relations(accounts, ({ one }) => ({
    stock: one(stock, { fields: [accounts.id], references: [stock.account] }),
    payment: one(payments, { fields: [accounts.id], references: [payments.account] }),
  })),
};

export const DRIZZLE_TYPES: readonly DrizzleScenario[] = [
  {
    name: "Drizzle's own columns return what was stored",
    async run(db, driver) {
      await createTable(driver, stock);
      await db.insert(stock).values(STOCK);
      assert.deepEqual(await db.select().from(stock), [STOCK]);
    },
  },
  {
    name: "Drizzle's own columns see SQLite's values under any declared type",
    async run(db, driver) {
      await driver.exec(`
        CREATE TABLE old (flag BOOLEAN, at DATETIME, settings JSON);
        INSERT INTO old VALUES (1, '2024-02-29 12:00:00', '{"on":true}');
      `);
      const old = sqliteTable('old', { flag: integer(), at: text(), settings: text({ mode: 'json' }) });
      assert.deepEqual(await db.select().from(old), [{ flag: 1, at: '2024-02-29 12:00:00', settings: { on: true } }]);
      assert.deepEqual(await db.select({ at: max(old.at) }).from(old), [{ at: '2024-02-29 12:00:00' }]);
    },
  },
  {
    name: 'typed columns return what was stored, with its exact type',
    needs: ['types', 'documents'],
    async run(db, driver) {
      await createTable(driver, payments);
      await db.insert(payments).values(PAYMENT);
      const rows = await db
        .select()
        .from(payments)
        .where(gt(payments.paidAt, new Date(0)));
      assert.deepEqual(exactly<Payment[]>()(rows), [PAYMENT]);
      assert.deepEqual(await db.select({ at: max(payments.paidAt) }).from(payments), [{ at: AT }]);
    },
  },
  {
    name: 'a relational query keeps blobs, big integers, dates and documents',
    needs: ['types', 'documents'],
    async run(_db, driver) {
      const db = drizzle(driver, { schema });
      await Promise.all([createTable(driver, stock), createTable(driver, payments)]);
      await db.batch([db.insert(stock).values(STOCK), db.insert(payments).values(PAYMENT)]);
      assert.deepEqual(await db.query.accounts.findMany({ columns: {}, with: { stock: true, payment: true } }), [
        { stock: STOCK, payment: PAYMENT },
      ]);
    },
  },
  {
    name: 'a numeric column beside a document compares as a number',
    needs: ['documents'],
    async run(db, driver) {
      const goods = sqliteTable('goods', { price: numeric({ mode: 'number' }), details: document() });
      await createTable(driver, goods);
      await db.insert(goods).values([9, 100].map((price) => ({ price, details: { price } })));
      assert.deepEqual(await db.select().from(goods).where(gt(goods.price, 10)), [
        { price: 100, details: { price: 100 } },
      ]);
    },
  },
];

export const DRIZZLE_DOCUMENTS: readonly DrizzleScenario[] = [
  {
    name: 'path reads a field, with its exact type',
    needs: ['types', 'documents'],
    async run(db, driver) {
      await createTable(driver, payments);
      await db.insert(payments).values(PAYMENT);
      const { payee, tags } = payments;
      const rows = await db
        .select({ city: path(payee, 'address', 'city'), since: path(payee, 'since'), tag: path(tags, 1) })
        .from(payments);
      assert.deepEqual(exactly<{ city: string | null; since: Date; tag: string | null }[]>()(rows), [
        { city: 'Lyon', since: new Date(0), tag: 'work' },
      ]);
      // @ts-expect-error A payee has no such field.
      path(payee, 'phone');
    },
  },
  {
    name: 'indexes on a path and on elements serve path and contains',
    needs: ['types', 'documents'],
    async run(db, driver) {
      await createTable(driver, payments);
      await db.insert(payments).values(PAYMENT);
      await db.run(sql`create index by_tag on ${payments} (${elements(sql`tags`)})`);
      await db.run(sql`create index by_name on ${payments} (${path(sql`payee`, 'name')})`);
      const planOf = async (query: SQLWrapper) => JSON.stringify(await db.all(sql`explain ${query.getSQL()}`));
      const tagged = (tag: string) => db.select().from(payments).where(contains(payments.tags, tag));
      const named = db
        .select()
        .from(payments)
        .where(eq(path(payments.payee, 'name'), 'Café'));
      assert.deepEqual([await tagged('work'), await tagged('fun'), await named], [[PAYMENT], [], [PAYMENT]]);
      assert.match(await planOf(tagged('work')), /by_tag/);
      assert.match(await planOf(named), /by_name/);
    },
  },
];
