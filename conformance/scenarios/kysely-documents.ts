import assert from 'node:assert/strict';
import { CamelCasePlugin, type Kysely, type SelectQueryBuilder, sql } from 'kysely';
import {
  contains,
  elements,
  jsonArrayFrom,
  jsonBuildObject,
  jsonObjectFrom,
  path,
} from '../../adapters/kysely/index.js';
import { exactly } from './exact-type.js';
import { addAccount, type Bank, type KyselyScenario } from './kysely-scenario.js';

interface Payment {
  account: number;
  paidAt: Date;
  cleared: boolean;
  receipt: Buffer;
  memo: string;
  payee: { name: string; address?: { city: string }; since: Date };
  tags: string[];
}

const PAYMENT: Payment = {
  account: 1,
  paidAt: new Date('2024-02-29T12:00:00.123Z'),
  cleared: true,
  receipt: Buffer.from([0, 255]),
  memo: '{"looks": ["like", "JSON"]}',
  payee: { name: 'Café', address: { city: 'Lyon' }, since: new Date(0) },
  tags: ['food', 'work'],
};

async function withPayment(bank: Kysely<Bank>): Promise<Kysely<Bank & { payments: Payment }>> {
  const db = bank.withTables<{ payments: Payment }>().withPlugin(new CamelCasePlugin());
  await db.schema
    .createTable('payments')
    .addColumn('account', 'integer')
    .addColumn('paidAt', 'timestamp')
    .addColumn('cleared', 'boolean')
    .addColumn('receipt', 'blob')
    .addColumn('memo', 'text')
    .addColumn('payee', sql`document`)
    .addColumn('tags', sql`array`)
    .execute();
  await db.insertInto('payments').values(PAYMENT).execute();
  return db;
}

async function planOf<Tables, From extends keyof Tables>(query: SelectQueryBuilder<Tables, From, unknown>) {
  return JSON.stringify(await query.explain());
}

export const KYSELY_TYPES: readonly KyselyScenario[] = [
  {
    name: 'every value comes back as it was stored, and text stays text',
    needs: ['types', 'documents'],
    async run(bank) {
      const db = await withPayment(bank);
      assert.deepEqual(await db.selectFrom('payments').selectAll().where('cleared', '=', true).execute(), [PAYMENT]);
    },
  },
  {
    name: 'nested results keep dates, booleans and blobs',
    needs: ['types', 'documents'],
    async run(bank) {
      const db = await withPayment(bank);
      await addAccount(bank, 'Bo');
      const rows = await db
        .selectFrom('accounts')
        .select((eb) => {
          const own = eb.selectFrom('payments').whereRef('account', '=', 'accounts.id');
          return [
            jsonArrayFrom(own.select(['paidAt', 'cleared', 'payments.receipt', 'memo as note'])).as('all'),
            jsonObjectFrom(own.select((it) => jsonBuildObject({ "it's": it.ref('paidAt') }).as('inner'))).as('first'),
          ];
        })
        .orderBy('id')
        .execute();
      type Nested = {
        all: { paidAt: Date; cleared: boolean; receipt: Buffer; note: string }[];
        first: { inner: { "it's": Date } } | null;
      };
      const { paidAt, cleared, receipt, memo } = PAYMENT;
      assert.deepEqual(exactly<Nested[]>()(rows), [
        { all: [{ paidAt, cleared, receipt, note: memo }], first: { inner: { "it's": paidAt } } },
        { all: [], first: null },
      ]);
    },
  },
  {
    name: 'a nested array has the order and limit of its subquery',
    needs: ['documents'],
    async run(db) {
      await db
        .insertInto('cards')
        .values([...'bdac'].map((label) => ({ account: 1, label })))
        .execute();
      const last = db.selectFrom('cards').select('label').orderBy('label', 'desc').limit(3);
      assert.deepEqual(await db.selectNoFrom(jsonArrayFrom(last).as('cards')).execute(), [
        { cards: [{ label: 'd' }, { label: 'c' }, { label: 'b' }] },
      ]);
      assert.throws(() => jsonArrayFrom(last.selectAll()), /selectAll/);
    },
  },
];

export const KYSELY_DOCUMENTS: readonly KyselyScenario[] = [
  {
    name: 'a name with dots or subscripts is a path, as the key of set too',
    needs: ['documents'],
    async run(bank, driver) {
      await driver.exec(
        `CREATE TABLE orders; INSERT INTO orders VALUES {cust: {name: 'A'}, tags: ['a'], items: [{qty: 1}]}`,
      );
      const db = bank.withTables<{ orders: Record<string, string | number | null> }>();
      await db
        .updateTable('orders')
        .set({ 'cust.name': 'B', 'tags[0]': 'z' })
        .where(sql.ref('items[*].qty'), '>', 0)
        .execute();
      await db.updateTable('orders').set(sql.id('a.b'), 1).execute();
      await db.deleteFrom('orders').where('tags[0]', 'is', null).execute();
      assert.deepEqual(await db.selectFrom('orders').selectAll().execute(), [
        { cust: { name: 'B' }, tags: ['z'], items: [{ qty: 1 }], 'a.b': 1 },
      ]);
    },
  },
  {
    name: 'path reads and sets a field, with its exact type',
    needs: ['types', 'documents'],
    async run(bank) {
      const db = await withPayment(bank);
      await db
        .updateTable('payments')
        .set(path(sql.ref<Payment['payee']>('payee'), 'name'), 'Bistro')
        .execute();
      const rows = await db
        .selectFrom('payments')
        .select((eb) => [
          path(eb.ref('payee'), 'name').as('name'),
          path(eb.ref('payments.payee'), 'address', 'city').as('city'),
          path(eb.ref('payee'), 'since').as('since'),
          path(eb.ref('tags'), 5).as('tag'),
        ])
        .execute();
      assert.deepEqual(exactly<{ name: string; city: string | null; since: Date; tag: string | null }[]>()(rows), [
        { name: 'Bistro', city: 'Lyon', since: new Date(0), tag: null },
      ]);
      // @ts-expect-error A payee has no such field.
      db.selectFrom('payments').select((eb) => path(eb.ref('payee'), 'phone').as('phone'));
    },
  },
  {
    name: 'indexes on a path and on elements serve path and contains',
    needs: ['types', 'documents'],
    async run(bank) {
      const db = await withPayment(bank);
      await db.schema.createIndex('by_tag').on('payments').expression(elements('tags')).execute();
      await db.schema
        .createIndex('by_name')
        .on('payments')
        .expression(path(sql.ref('payee'), 'name'))
        .execute();
      const payments = db.selectFrom('payments').select('account');
      const tagged = (tag: string) => payments.where((eb) => contains(eb.ref('payments.tags'), tag));
      const named = payments.where((eb) => eb(path(eb.ref('payee'), 'name'), '=', 'Café'));
      const answers = [await tagged('work').execute(), await tagged('fun').execute(), await named.execute()];
      assert.deepEqual(answers, [[{ account: 1 }], [], [{ account: 1 }]]);
      assert.match(await planOf(tagged('work')), /by_tag/);
      assert.match(await planOf(named), /by_name/);
    },
  },
];
