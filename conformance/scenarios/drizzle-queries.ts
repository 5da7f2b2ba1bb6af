import assert from 'node:assert/strict';
import { desc, eq, relations, sql } from 'drizzle-orm';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { drizzle } from '../../adapters/drizzle/index.js';
import { accounts, addAccount, cards, createTable, type DrizzleScenario } from './drizzle-scenario.js';
import { exactly } from './exact-type.js';

function integerColumns(count: number) {
  return Object.fromEntries(Array.from({ length: count }, (_, index) => [`c${index}`, integer()]));
}

function integerRow(count: number, first: number): Record<string, number> {
  return Object.fromEntries(Array.from({ length: count }, (_, index) => [`c${index}`, first + index]));
}

export const DRIZZLE_QUERIES: readonly DrizzleScenario[] = [
  {
    name: 'an offset needs no limit',
    async run(db) {
      await addAccount(db, 'Bo');
      const ids = () => db.select({ id: accounts.id }).from(accounts);
      for (const query of [ids(), ids().limit(-1), ids().union(ids())]) {
        assert.deepEqual(await query.orderBy(accounts.id).offset(1), [{ id: 2 }]);
      }
    },
  },
  {
    name: 'a join keeps columns of the same name apart',
    async run(db) {
      await addAccount(db, 'Bo');
      await db.insert(cards).values({ id: 7, account: 1 });
      const isOwn = eq(cards.account, accounts.id);
      assert.deepEqual(await db.select().from(accounts).leftJoin(cards, isOwn).orderBy(accounts.id), [
        { accounts: { id: 1, owner: 'Ada', balance: 100 }, cards: { id: 7, account: 1, label: null } },
        { accounts: { id: 2, owner: 'Bo', balance: 100 }, cards: null },
      ]);
      const labelFirst = db.select({ card: { label: cards.label, id: cards.id } }).from(accounts);
      assert.deepEqual(await labelFirst.leftJoin(cards, isOwn).orderBy(accounts.id), [
        { card: { label: null, id: 7 } },
        { card: null },
      ]);
    },
  },
  {
    name: 'relational queries nest, filter, order and page',
    async run(db) {
      await addAccount(db, 'Bo');
      await db.insert(cards).values(['b', 'd', '["a"]', 'c'].map((label) => ({ account: 1, label })));
      const rows = await db.query.accounts.findMany({
        columns: { owner: true },
        orderBy: accounts.id,
        with: {
          cards: {
            columns: { label: true },
            where: (card, { ne }) => ne(card.label, 'c'),
            orderBy: desc(cards.label),
            offset: 1,
            extras: (card) => ({ size: sql<number>`length(${card.label})`.as('size') }),
            with: { account: { columns: { id: true } } },
          },
        },
      });
      type Nested = { owner: string; cards: { label: string | null; size: number; account: { id: number } }[] };
      const account = { id: 1 };
      assert.deepEqual(exactly<Nested[]>()(rows), [
        {
          owner: 'Ada',
          cards: [
            { label: 'b', size: 1, account },
            { label: '["a"]', size: 5, account },
          ],
        },
        { owner: 'Bo', cards: [] },
      ]);
      assert.equal(await db.query.accounts.findFirst({ where: eq(accounts.id, 9) }), undefined);
    },
  },
  {
    name: 'a related table may have 1,500 columns',
    needs: ['documents'],
    async run(_db, driver) {
      const wide = sqliteTable('wide', { account: integer(), ...integerColumns(1500) });
      const schema = {
        accounts,
        wide,
        related: relations(accounts, ({ one }) => ({
          wide: one(wide, { fields: [accounts.id], references: [wide.account] }),
        })),
      };
      const db = drizzle(driver, { schema });
      const row = { account: 1, ...integerRow(1500, 0) };
      await createTable(driver, wide);
      await db.insert(wide).values(row);
      assert.deepEqual(await db.query.accounts.findMany({ columns: {}, with: { wide: true } }), [{ wide: row }]);
    },
  },
  {
    name: 'prepared statements take placeholders',
    async run(db) {
      const owner = sql.placeholder('owner');
      const add = db.insert(accounts).values({ owner }).prepare();
      const find = db.select({ id: accounts.id }).from(accounts).where(eq(accounts.owner, owner)).prepare();
      const page = db.query.accounts.findMany({ limit: sql.placeholder('size'), with: { cards: true } }).prepare();
      assert.deepEqual(await add.run({ owner: 'Bo' }), { changes: 1, lastInsertRowid: 2 });
      assert.deepEqual([await find.get({ owner: 'Bo' }), await find.get({ owner: 'Cy' })], [{ id: 2 }, undefined]);
      assert.deepEqual([await find.all({ owner: 'Ada' }), await find.values({ owner: 'Ada' })], [[{ id: 1 }], [[1]]]);
      assert.deepEqual(await page.execute({ size: 1 }), [{ id: 1, owner: 'Ada', balance: 100, cards: [] }]);
      await assert.rejects(find.get(), /No value for placeholder "owner"/);
    },
  },
  {
    name: 'the logger sees each query once, under the names that casing gives',
    async run(_db, driver) {
      await driver.exec('CREATE TABLE people (first_name TEXT)');
      const people = sqliteTable('people', { firstName: text() });
      const logged: unknown[] = [];
      const logger = { logQuery: (query: string, params: unknown[]) => logged.push([query, params]) };
      const db = drizzle(driver, { casing: 'snake_case', logger });
      await db.insert(people).values({ firstName: 'Ada' });
      assert.deepEqual(await db.select().from(people).where(eq(people.firstName, 'Ada')).get(), { firstName: 'Ada' });
      assert.deepEqual(logged, [
        ['insert into "people" ("first_name") values (?)', ['Ada']],
        ['select "first_name" from "people" where "people"."first_name" = ?', ['Ada']],
      ]);
    },
  },
];

export const DRIZZLE_WRITES: readonly DrizzleScenario[] = [
  {
    name: 'a field left out of one row takes a default that only the database knows',
    needs: ['extensions'],
    async run(db) {
      const unaware = sqliteTable('accounts', { owner: text(), balance: integer() });
      const insert = db.insert(unaware).values([{ owner: 'Bo', balance: 5 }, { owner: 'Cy' }]);
      assert.deepEqual(await insert.returning({ balance: unaware.balance }), [{ balance: 5 }, { balance: 100 }]);
    },
  },
  {
    name: 'RETURNING works on every write',
    async run(db) {
      const { id, owner, balance } = accounts;
      const insert = () => db.insert(accounts).values({ owner: 'Bo' });
      assert.deepEqual(exactly<{ id: number; owner: string; balance: number }[]>()(await insert().returning()), [
        { id: 2, owner: 'Bo', balance: 100 },
      ]);
      const upsert = insert().onConflictDoUpdate({ target: owner, set: { balance: 7 } });
      assert.deepEqual(await upsert.returning({ id, balance }).get(), { id: 2, balance: 7 });
      const update = db.update(accounts).set({ balance: 0 }).where(eq(id, 1));
      assert.deepEqual(await update.returning({ owner }), [{ owner: 'Ada' }]);
      assert.deepEqual(await db.delete(accounts).where(eq(balance, 7)).returning({ owner }), [{ owner: 'Bo' }]);
    },
  },
  {
    name: 'errors keep their code',
    async run(db) {
      await assert.rejects(addAccount(db, 'Ada'), { code: 'SQLITE_CONSTRAINT_UNIQUE' });
      await assert.rejects(db.insert(cards).values({ account: 99 }), { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' });
      await assert.rejects(db.run(sql`select from`), { code: 'SQLITE_ERROR' });
    },
  },
];
