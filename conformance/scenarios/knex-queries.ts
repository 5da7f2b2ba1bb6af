import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Knex } from 'knex';
import { countOf, type KnexScenario } from './knex-scenario.js';

function createStock(db: Knex): Promise<void> {
  return db.schema.createTable('stock', (table) => {
    table.increments();
    table.string('item').unique().defaultTo('thing');
    table.integer('amount').notNullable().defaultTo(5);
  });
}

function items(count: number): { item: string }[] {
  return Array.from({ length: count }, (_, i) => ({ item: `item ${i}` }));
}

export const KNEX_WRITES: readonly KnexScenario[] = [
  {
    name: 'every write takes RETURNING, and counts its rows without it',
    async run(db) {
      await createStock(db);
      assert.deepEqual(await db('stock').insert({}, '*'), [{ id: 1, item: 'thing', amount: 5 }]);
      assert.deepEqual(await db('stock').insert(items(2), 'id'), [{ id: 2 }, { id: 3 }]);
      const copy = db('stock').where('id', 1).select(db.raw("7, 'copy', amount"));
      assert.deepEqual(await db('stock').insert(copy).returning('item'), [{ item: 'copy' }]);
      assert.deepEqual(await db('stock').where('id', 1).update({ amount: 6 }, 'amount'), [{ amount: 6 }]);
      assert.deepEqual(await db('stock').where('id', 1).increment('amount').returning('amount'), [{ amount: 7 }]);
      assert.deepEqual(await db('stock').where('id', 7).del('item'), [{ item: 'copy' }]);
      assert.deepEqual(await db('stock').insert({ item: 'last' }), [8]);
      assert.equal(await db('stock').update({ amount: 0 }), 4);
      assert.equal(await db('stock').where('id', '<', 3).del(), 2);
    },
  },
  {
    name: 'onConflict ignores or merges, for rows and for queries',
    async run(db) {
      await createStock(db);
      const amounts = (): Promise<number[]> => db('stock').orderBy('item').pluck('amount');
      const rows = (amount: number): object[] => ['a', 'b'].map((item) => ({ item, amount }));
      await db('stock').insert({ item: 'a', amount: 1 });
      await db('stock').insert(rows(2)).onConflict('item').ignore();
      assert.deepEqual(await amounts(), [1, 2]);
      await db('stock').insert(rows(3)).onConflict('item').merge(['amount']).where('stock.amount', 2);
      assert.deepEqual(await amounts(), [1, 3]);
      await db('stock').insert(rows(4)).onConflict().merge();
      assert.deepEqual(await amounts(), [4, 4]);
      await db('stock').insert(db('stock').select('*')).onConflict('id').merge({ amount: 8 });
      assert.deepEqual(await amounts(), [8, 8]);
    },
  },
  {
    name: 'batchInsert is atomic, in chunks of the default size',
    async run(db) {
      await createStock(db);
      const rows = items(2500);
      await assert.rejects(db.batchInsert('stock', [...rows, rows[0]]), { code: 'SQLITE_CONSTRAINT_UNIQUE' });
      assert.equal(await countOf(db, 'stock'), 0);
      assert.equal((await db.batchInsert('stock', rows).returning('item')).length, 2500);
    },
  },
  {
    name: 'errors keep their code, whatever was bound',
    async run(db) {
      await createStock(db);
      const row = { id: 2n ** 60n, item: "it's", amount: null };
      await assert.rejects(db('stock').insert(row), {
        code: 'SQLITE_CONSTRAINT_NOTNULL',
        message: /values \(NULL, 1152921504606846976, 'it''s'\) - NOT NULL constraint failed: stock\.amount/,
      });
      await assert.rejects(db('nowhere'), { code: 'SQLITE_ERROR', message: /no such table: nowhere/ });
    },
  },
];

export const KNEX_STREAMS: readonly KnexScenario[] = [
  {
    name: 'a stream gives every row, and reads no further ahead than its buffers',
    async run(db) {
      await createStock(db);
      await db.batchInsert('stock', items(3000));
      const stream = db('stock').orderBy('id').stream();
      await once(stream, 'readable');
      await nextTurn();
      assert.ok(stream.readableLength + stream.writableLength < 100);
      let total = 0;
      for await (const { id } of stream) total += id;
      assert.equal(total, 4_501_500);
    },
  },
  {
    name: 'a transaction can write while it streams, and leave the stream early',
    async run(db) {
      await createStock(db);
      await db.batchInsert('stock', items(500));
      await db.transaction(async (trx) => {
        for await (const { id } of trx('stock').orderBy('id').stream()) {
          if (id > 3) break;
          await trx('stock').where({ id }).del();
        }
      });
      assert.equal(await countOf(db, 'stock'), 497);
    },
  },
  {
    name: "a stream's error reaches its reader",
    async run(db) {
      await assert.rejects(db('nowhere').stream().toArray(), { code: 'SQLITE_ERROR' });
    },
  },
  {
    name: 'a timeout that cancels stops the statement and undoes it',
    needs: ['extensions'],
    async run(db) {
      await createStock(db);
      await db.batchInsert('stock', items(1000));
      const endless = db({ a: 'stock', b: 'stock', c: 'stock', d: 'stock' })
        .whereRaw('a.id + b.id + c.id + d.id > 0')
        .count();
      const timedOut = { name: 'KnexTimeoutError' };
      await assert.rejects(endless.clone().timeout(20, { cancel: true }), timedOut);
      await db.transaction(async (trx) => {
        const update = trx('stock').where('amount', '<', endless).update({ amount: 0 });
        await assert.rejects(update.timeout(20, { cancel: true }), timedOut);
        await trx('stock').where('id', 1).del();
      });
      assert.deepEqual(await db('stock').sum({ total: 'amount' }), [{ total: 4995 }]);
    },
  },
  {
    name: 'a write that is cancelled while it waits for its turn never runs',
    async run(db) {
      await createStock(db);
      await db.transaction(async () => {
        const waiting = db('stock').insert({ item: 'late' }).timeout(20, { cancel: true });
        await assert.rejects(waiting, { name: 'KnexTimeoutError' });
      });
      await db('stock').insert({ item: 'next' });
      assert.deepEqual(await db('stock').pluck('item'), ['next']);
    },
  },
];
