import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Kysely, sql } from 'kysely';
import { SheafDialect } from '../../adapters/kysely/index.js';
import { addAccount, type Bank, type KyselyScenario, ownersIn } from './kysely-scenario.js';

async function balanceIn(db: Kysely<Bank>): Promise<number> {
  return (await db.selectFrom('accounts').select('balance').executeTakeFirstOrThrow()).balance;
}

export const KYSELY_TRANSACTIONS: readonly KyselyScenario[] = [
  {
    name: 'a throw after an await rolls everything back',
    async run(db) {
      const failing = db.transaction().execute(async (trx) => {
        await addAccount(trx, 'Bo');
        await nextTurn();
        await addAccount(trx, 'Cy');
        throw new Error('changed my mind');
      });
      await assert.rejects(failing, /changed my mind/);
      assert.deepEqual(await ownersIn(db), ['Ada']);
    },
  },
  {
    name: 'a controlled transaction has savepoints',
    async run(db) {
      const trx = await db.startTransaction().execute();
      await addAccount(trx, 'Bo');
      const marked = await trx.savepoint('a "mark"').execute();
      await addAccount(marked, 'Cy');
      await marked.rollbackToSavepoint('a "mark"').execute();
      await addAccount(marked, 'Di');
      await marked.releaseSavepoint('a "mark"').execute();
      await trx.commit().execute();
      const undone = await db.startTransaction().execute();
      await addAccount(undone, 'Ed');
      await undone.rollback().execute();
      assert.deepEqual(await ownersIn(db), ['Ada', 'Bo', 'Di']);
    },
  },
  {
    name: 'a read-only transaction keeps its snapshot and refuses to write',
    async run(db) {
      const reading = db.transaction().setAccessMode('read only');
      await reading.execute(async (trx) => {
        assert.deepEqual(await ownersIn(trx), ['Ada']);
        await addAccount(db, 'Bo');
        assert.deepEqual(await ownersIn(trx), ['Ada']);
        await assert.rejects(addAccount(trx, 'Cy'), { code: 'SQLITE_READONLY' });
      });
      assert.deepEqual(await ownersIn(db), ['Ada', 'Bo']);
    },
  },
  {
    name: 'nothing is written after an error has ended the transaction',
    async run(db) {
      const stubborn = db.transaction().execute(async (trx) => {
        await addAccount(trx, 'Bo');
        const clash = trx.insertInto('accounts').orRollback().values({ owner: 'Ada' });
        await assert.rejects(clash.execute(), { code: 'SQLITE_CONSTRAINT_UNIQUE' });
        await addAccount(trx, 'Cy');
      });
      await assert.rejects(stubborn, /aborted|ended/);
      assert.deepEqual(await ownersIn(db), ['Ada']);
    },
  },
  {
    name: 'a commit that a deferred key refuses is rolled back',
    async run(db) {
      const orphaning = db.transaction().execute(async (trx) => {
        await sql`pragma defer_foreign_keys = on`.execute(trx);
        await addAccount(trx, 'Bo');
        await trx.insertInto('cards').values({ account: 99 }).execute();
      });
      await assert.rejects(orphaning, { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' });
      await addAccount(db, 'Cy');
      assert.deepEqual(await ownersIn(db), ['Ada', 'Cy']);
    },
  },
  {
    name: 'the log shows where a transaction begins and ends',
    async run(_db, driver) {
      const logged: string[] = [];
      const db = new Kysely<Bank>({
        dialect: new SheafDialect({ driver }),
        log: ({ query }) => void logged.push(query.sql),
      });
      await db.transaction().execute(balanceIn);
      assert.deepEqual(logged, ['begin', 'select "balance" from "accounts"', 'commit']);
    },
  },
];

export const KYSELY_CONNECTIONS: readonly KyselyScenario[] = [
  {
    name: 'a read through the outer handle answers from its own snapshot',
    async run(db) {
      await db.transaction().execute(async (trx) => {
        await addAccount(trx, 'Bo');
        assert.deepEqual([await ownersIn(trx), await ownersIn(db)], [['Ada', 'Bo'], ['Ada']]);
      });
      assert.deepEqual(await ownersIn(db), ['Ada', 'Bo']);
    },
  },
  ...[
    { count: 20, name: 'twenty concurrent read-then-write transactions all succeed', readsOutside: false },
    { count: 200, name: 'two hundred succeed that also read through the outer handle', readsOutside: true },
  ].map(
    ({ count, name, readsOutside }): KyselyScenario => ({
      name,
      async run(db) {
        const deposit = () =>
          db.transaction().execute(async (trx) => {
            const balance = await balanceIn(trx);
            // Commits that still wait for their flush show only to the next writer.
            if (readsOutside) assert.ok((await balanceIn(db)) <= balance);
            await trx
              .updateTable('accounts')
              .set({ balance: balance + 1 })
              .execute();
          });
        await Promise.all(Array.from({ length: count }, deposit));
        assert.equal(await balanceIn(db), 100 + count);
      },
    }),
  ),
  {
    name: 'a raw BEGIN lasts until its ROLLBACK',
    async run(db) {
      await sql`begin`.execute(db);
      await addAccount(db, 'Bo');
      await sql`rollback`.execute(db);
      assert.deepEqual(await ownersIn(db), ['Ada']);
    },
  },
  {
    name: 'destroy ends its own transactions and leaves a given driver open',
    async run(db, driver) {
      await addAccount(await db.startTransaction().execute(), 'Bo');
      await db.destroy();
      await assert.rejects(ownersIn(db), /destroyed/);
      await driver.query("INSERT INTO accounts (owner) VALUES ('Cy')");
      const { rows } = await driver.query('SELECT owner FROM accounts ORDER BY id');
      assert.deepEqual(rows, [{ owner: 'Ada' }, { owner: 'Cy' }]);
    },
  },
];
