import assert from 'node:assert/strict';
import { eq, sql, TransactionRollbackError } from 'drizzle-orm';
import { accounts, addAccount, cards, type DrizzleScenario, ownersIn } from './drizzle-scenario.js';
import { exactly } from './exact-type.js';

export const DRIZZLE_TRANSACTIONS: readonly DrizzleScenario[] = [
  {
    name: 'a nested transaction is a savepoint',
    async run(db) {
      await db.transaction(async (tx) => {
        await tx.transaction((kept) => addAccount(kept, 'Bo'));
        const undone = tx.transaction(async (inner) => {
          await addAccount(inner, 'Cy');
          inner.rollback();
        });
        await assert.rejects(undone, TransactionRollbackError);
        await addAccount(tx, 'Di');
      });
      assert.deepEqual(await ownersIn(db), ['Ada', 'Bo', 'Di']);
    },
  },
  {
    name: 'a batch gives the result of each kind of query',
    async run(db) {
      const results = await db.batch([
        db.insert(cards).values({ account: 1 }).returning({ id: cards.id }),
        db.update(cards).set({ label: 'red' }),
        db.query.accounts.findFirst({ columns: {}, with: { cards: { columns: { label: true } } } }),
        db
          .select({ card: { id: cards.id } })
          .from(accounts)
          .leftJoin(cards, eq(cards.id, 9)),
        db.get<{ n: number }>(sql`select count(*) as n from ${cards}`),
        db.values<[string]>(sql`select label from ${cards}`),
      ]);
      exactly<{ id: number }[]>()(results[0]);
      assert.deepEqual(results, [
        [{ id: 1 }],
        { changes: 1, lastInsertRowid: 1 },
        { cards: [{ label: 'red' }] },
        [{ card: null }],
        { n: 1 },
        [['red']],
      ]);
    },
  },
  {
    name: 'a batch is atomic',
    async run(db) {
      const batch = db.batch([db.insert(accounts).values({ owner: 'Bo' }), db.insert(cards).values({ account: 99 })]);
      await assert.rejects(batch, { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' });
      assert.deepEqual(await ownersIn(db), ['Ada']);
    },
  },
];

export const DRIZZLE_CONNECTIONS: readonly DrizzleScenario[] = [
  {
    name: 'a batch of reads does not wait for a writer',
    async run(db) {
      await db.transaction(async (tx) => {
        await addAccount(tx, 'Bo');
        assert.deepEqual(await db.batch([db.select({ id: accounts.id }).from(accounts)]), [[{ id: 1 }]]);
      });
    },
  },
  {
    name: 'a transaction is dead once it has ended, and $client is the driver',
    async run(db, driver) {
      const escaped = await db.transaction(async (tx) => tx);
      await assert.rejects(addAccount(escaped, 'Bo'), { code: 'SQLITE_MISUSE' });
      assert.equal(db.$client, driver);
    },
  },
];
