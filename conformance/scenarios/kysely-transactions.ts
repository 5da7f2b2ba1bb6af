import assert from 'node:assert/strict';
import { Kysely, sql } from 'kysely';
import { SheafDialect } from '../../adapters/kysely/index.js';
import { addAccount, type Bank, type KyselyScenario, ownersIn } from './kysely-scenario.js';

export const KYSELY_TRANSACTIONS: readonly KyselyScenario[] = [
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
    name: 'the log shows where a transaction begins and ends',
    async run(_db, driver) {
      const logged: string[] = [];
      const db = new Kysely<Bank>({
        dialect: new SheafDialect({ driver }),
        log: ({ query }) => void logged.push(query.sql),
      });
      await db.transaction().execute((trx) => trx.selectFrom('accounts').select('balance').execute());
      assert.deepEqual(logged, ['begin', 'select "balance" from "accounts"', 'commit']);
    },
  },
];

export const KYSELY_CONNECTIONS: readonly KyselyScenario[] = [
  {
    name: 'a pragma inside db.connection() reaches other statements only once that has ended',
    async run(db) {
      const foreignKeys = async (handle: Kysely<Bank>) => (await sql`pragma foreign_keys`.execute(handle)).rows[0];
      await db.connection().execute(async (held) => {
        await sql`pragma foreign_keys = off`.execute(held);
        assert.deepEqual([await foreignKeys(held), await foreignKeys(db)], [{ foreign_keys: 0 }, { foreign_keys: 1 }]);
      });
      assert.deepEqual(await Promise.all([db, db].map(foreignKeys)), [{ foreign_keys: 0 }, { foreign_keys: 0 }]);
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
