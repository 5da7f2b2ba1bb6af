import assert from 'node:assert/strict';
import { sql } from 'kysely';
import { exactly } from './exact-type.js';
import { addAccount, type KyselyScenario, ownersIn } from './kysely-scenario.js';

export const KYSELY_WRITES: readonly KyselyScenario[] = [
  {
    name: 'RETURNING works on every write',
    async run(db) {
      const inserted = await db.insertInto('accounts').values({ owner: 'Bo' }).returningAll().execute();
      assert.deepEqual(exactly<{ id: number; owner: string; balance: number }[]>()(inserted), [
        { id: 2, owner: 'Bo', balance: 100 },
      ]);
      const upsert = db
        .insertInto('accounts')
        .values({ owner: 'Bo' })
        .onConflict((conflict) => conflict.column('owner').doUpdateSet({ balance: 7 }));
      assert.deepEqual(await upsert.returning(['id', 'balance']).execute(), [{ id: 2, balance: 7 }]);
      const update = db.updateTable('accounts').set({ balance: 0 }).where('id', '=', 1);
      assert.deepEqual(await update.returning('owner').execute(), [{ owner: 'Ada' }]);
      const removal = db.deleteFrom('accounts').where('balance', '=', 7);
      assert.deepEqual(await removal.returning('owner').execute(), [{ owner: 'Bo' }]);
    },
  },
  {
    name: 'a write reports its key and its count',
    async run(db) {
      assert.equal((await db.insertInto('accounts').values({ owner: 'Bo' }).executeTakeFirst()).insertId, 2n);
      assert.equal((await db.updateTable('accounts').set({ balance: 1 }).executeTakeFirst()).numUpdatedRows, 2n);
      assert.equal((await db.deleteFrom('cards').executeTakeFirst()).numDeletedRows, 0n);
    },
  },
  {
    name: 'errors keep their code',
    async run(db) {
      await assert.rejects(addAccount(db, 'Ada'), { code: 'SQLITE_CONSTRAINT_UNIQUE' });
      const orphan = db.insertInto('cards').values({ account: 99 });
      await assert.rejects(orphan.execute(), { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' });
      await assert.rejects(sql`select from`.execute(db), { code: 'SQLITE_ERROR' });
    },
  },
  {
    name: 'an offset needs no limit',
    async run(db) {
      await addAccount(db, 'Bo');
      const rest = db.selectFrom('accounts').select('owner').orderBy('id').offset(1);
      assert.deepEqual(await rest.execute(), [{ owner: 'Bo' }]);
    },
  },
];

export const KYSELY_STREAMS: readonly KyselyScenario[] = [
  {
    name: 'a stream gives every row of its snapshot while others write',
    async run(db) {
      const owners = Array.from({ length: 250 }, (_, index) => `owner ${index}`);
      await db
        .insertInto('accounts')
        .values(owners.map((owner) => ({ owner })))
        .execute();
      const seen: string[] = [];
      for await (const { owner } of db.selectFrom('accounts').select('owner').orderBy('id').stream(7)) {
        if (seen.push(owner) === 1) await db.deleteFrom('accounts').execute();
      }
      assert.deepEqual(seen, ['Ada', ...owners]);
    },
  },
  {
    name: 'a stream can be left early, and can read from a write',
    async run(db) {
      await addAccount(db, 'Bo');
      const seen: string[] = [];
      for await (const { owner } of db.selectFrom('accounts').select('owner').orderBy('id').stream(1)) {
        seen.push(owner);
        break;
      }
      const removal = db.deleteFrom('accounts').where('id', '=', 2).returning('owner');
      for await (const { owner } of removal.stream()) seen.push(owner);
      assert.deepEqual([seen, await ownersIn(db)], [['Ada', 'Bo'], ['Ada']]);
    },
  },
];
