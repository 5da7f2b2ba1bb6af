import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { eq, sql, TransactionRollbackError } from 'drizzle-orm';
import { accounts, addAccount, type Bank, cards, type DrizzleScenario, ownersIn } from './drizzle-scenario.js';
import { exactly } from './exact-type.js';

async function balanceIn(db: Bank): Promise<number> {
  return (await db.select().from(accounts))[0].balance;
}

export const DRIZZLE_TRANSACTIONS: readonly DrizzleScenario[] = [
  {
    name: 'a throw after an await rolls everything back',
    async run(db) {
      const failing = db.transaction(async (tx) => {
        await addAccount(tx, 'Bo');
        await nextTurn();
        await addAccount(tx, 'Cy');
        throw new Error('changed my mind');
      });
      await assert.rejects(failing, /changed my mind/);
      assert.deepEqual(await ownersIn(db), ['Ada']);
    },
  },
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
    name: 'a read-only transaction keeps its snapshot and refuses to write',
    async run(db) {
      const read = async (tx: Bank): Promise<void> => {
        assert.deepEqual(await ownersIn(tx), ['Ada']);
        await addAccount(db, 'Bo');
        assert.deepEqual(await ownersIn(tx), ['Ada']);
        await assert.rejects(addAccount(tx, 'Cy'), { code: 'SQLITE_READONLY' });
      };
      await db.transaction(read, { accessMode: 'read only' });
      assert.deepEqual(await ownersIn(db), ['Ada', 'Bo']);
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
    name: 'a read through the outer handle answers from its own snapshot',
    async run(db) {
      await db.transaction(async (tx) => {
        await addAccount(tx, 'Bo');
        assert.deepEqual([await ownersIn(tx), await ownersIn(db)], [['Ada', 'Bo'], ['Ada']]);
        assert.deepEqual(await db.batch([db.select({ id: accounts.id }).from(accounts)]), [[{ id: 1 }]]);
      });
      assert.deepEqual(await ownersIn(db), ['Ada', 'Bo']);
    },
  },
  ...[
    { count: 20, name: 'twenty concurrent read-then-write transactions all succeed', readsOutside: false },
    { count: 200, name: 'two hundred succeed that also read through the outer handle', readsOutside: true },
  ].map(
    ({ count, name, readsOutside }): DrizzleScenario => ({
      name,
      async run(db) {
        const deposit = () =>
          db.transaction(async (tx) => {
            const balance = await balanceIn(tx);
            // Commits that still wait for their flush show only to the next writer.
            if (readsOutside) assert.ok((await balanceIn(db)) <= balance);
            await tx.update(accounts).set({ balance: balance + 1 });
          });
        await Promise.all(Array.from({ length: count }, deposit));
        assert.equal(await balanceIn(db), 100 + count);
      },
    }),
  ),
  {
    name: 'a transaction is dead once it has ended, and $client is the driver',
    async run(db, driver) {
      const escaped = await db.transaction(async (tx) => tx);
      await assert.rejects(addAccount(escaped, 'Bo'), { code: 'SQLITE_MISUSE' });
      assert.equal(db.$client, driver);
    },
  },
];
