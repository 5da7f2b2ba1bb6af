import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Knex } from 'knex';
import { countOf, type KnexScenario, knexOn } from './knex-scenario.js';

async function createCounter(db: Knex): Promise<void> {
  await db.schema.createTable('counter', (table) => table.integer('n').unique());
  await db('counter').insert({ n: 0 });
}

function counts(db: Knex): Promise<number[]> {
  return db('counter').orderBy('n').pluck('n');
}

export const KNEX_TRANSACTIONS: readonly KnexScenario[] = [
  {
    name: 'a throw after an await rolls everything back',
    async run(db) {
      await createCounter(db);
      const work = db.transaction(async (trx) => {
        await trx('counter').insert({ n: 1 });
        await nextTurn();
        await trx.schema.createTable('extra', (table) => table.increments());
        throw new Error('changed my mind');
      });
      await assert.rejects(work, /changed my mind/);
      assert.deepEqual(await counts(db), [0]);
      assert.equal(await db.schema.hasTable('extra'), false);
    },
  },
  {
    name: 'a nested transaction is a savepoint',
    async run(db) {
      await createCounter(db);
      await db.transaction(async (trx) => {
        await trx.transaction((kept) => kept('counter').insert({ n: 1 }));
        const failing = trx.transaction(async (undone) => {
          await undone('counter').insert({ n: 2 });
          await undone('counter').insert({ n: 0 });
        });
        await assert.rejects(failing, { code: 'SQLITE_CONSTRAINT_UNIQUE' });
        await trx('counter').insert({ n: 3 });
      });
      assert.deepEqual(await counts(db), [0, 1, 3]);
    },
  },
  {
    name: 'a read-only transaction keeps its snapshot, holds up no writer, and refuses to write',
    async run(db) {
      await createCounter(db);
      const reader = await db.transaction({ readOnly: true });
      assert.deepEqual(await counts(reader), [0]);
      await db('counter').insert({ n: 1 });
      assert.deepEqual(await counts(reader), [0]);
      await assert.rejects(reader('counter').insert({ n: 2 }), { code: 'SQLITE_READONLY' });
      await reader.commit();
      await db('counter').insert({ n: 2 });
      assert.deepEqual(await counts(db), [0, 1, 2]);
    },
  },
  {
    name: 'a commit that a deferred key refuses leaves no transaction open',
    async run(db) {
      await db.schema
        .createTable('parent', (table) => table.increments())
        .createTable('child', (table) => table.integer('parent').references('parent.id').deferrable('deferred'));
      await db.transaction(async (trx) => {
        await trx('child').insert({ parent: 1 });
        await trx('parent').insert({ id: 1 });
      });
      const orphan = db.transaction((trx) => trx('child').insert({ parent: 2 }));
      await assert.rejects(orphan, { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' });
      assert.deepEqual(await db.transaction((trx) => trx('child').pluck('parent')), [1]);
    },
  },
  {
    name: 'work that goes on after an error ended its transaction commits nothing',
    async run(db) {
      await createCounter(db);
      const work = db.transaction(async (trx) => {
        const clash = trx.raw('insert or rollback into counter values (0)');
        await assert.rejects(clash, { code: 'SQLITE_CONSTRAINT_UNIQUE' });
        await trx('counter').insert({ n: 1 });
      });
      await assert.rejects(work, { code: 'SQLITE_ABORT' });
      assert.deepEqual(await counts(db), [0]);
    },
  },
  {
    name: 'enforceForeignCheck lifts the keys for one transaction',
    async run(db) {
      await db.schema
        .createTable('parent', (table) => table.increments())
        .createTable('child', (table) => table.integer('parent').references('parent.id'));
      const config = { readOnly: false, enforceForeignCheck: false };
      await db.transaction(async (trx) => {
        await trx('child').insert({ parent: 1 });
        await trx('parent').insert({ id: 1 });
      }, config);
      await assert.rejects(db('child').insert({ parent: 2 }), { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' });
    },
  },
];

export const KNEX_CONNECTIONS: readonly KnexScenario[] = [
  {
    name: 'a read through the outer handle inside a transaction answers from its own snapshot',
    async run(db) {
      await createCounter(db);
      await db.transaction(async (trx) => {
        await trx('counter').update({ n: 7 });
        assert.deepEqual([await counts(db), await counts(trx)], [[0], [7]]);
      });
      assert.deepEqual(await counts(db), [7]);
    },
  },
  {
    name: 'twenty concurrent read-then-write transactions all succeed',
    async run(db) {
      await createCounter(db);
      const increment = async (trx: Knex): Promise<void> => {
        const [n] = await counts(trx);
        await nextTurn();
        await trx('counter').update({ n: n + 1 });
      };
      await Promise.all(Array.from({ length: 20 }, () => db.transaction(increment)));
      assert.deepEqual(await counts(db), [20]);
    },
  },
  {
    name: 'two hundred transactions that also read through the outer handle succeed, whatever the size of the pool',
    config: { pool: { min: 1, max: 1 } },
    async run(db) {
      await createCounter(db);
      const increment = async (trx: Knex): Promise<void> => {
        const [n] = await counts(trx);
        // The outer handle does not see an earlier commit until that has been flushed.
        assert.ok((await counts(db))[0] <= n);
        await trx('counter').update({ n: n + 1 });
      };
      await Promise.all(Array.from({ length: 200 }, () => db.transaction(increment)));
      assert.deepEqual(await counts(db), [200]);
    },
  },
  {
    name: 'sequential statements share TEMP tables and a raw BEGIN',
    async run(db) {
      await db.raw('create temp table scratch (n)');
      await Promise.all(Array.from({ length: 5 }, () => db.raw('select 1')));
      await db.raw('begin');
      await db('scratch').insert({ n: 1 });
      assert.equal(await countOf(db, 'scratch'), 1);
      await db.raw('rollback');
      assert.equal(await countOf(db, 'scratch'), 0);
    },
  },
  {
    name: 'afterCreate sets up each connection once',
    config: {
      pool: {
        afterCreate(connection: { run(sql: string, done: unknown): void }, done: unknown) {
          connection.run('create temp table mark (n); insert into mark values (1)', done);
        },
      },
    },
    async run(db) {
      const burst = (): Promise<number[]> => Promise.all([1, 2, 3].map(() => countOf(db, 'mark')));
      assert.deepEqual([...(await burst()), ...(await burst())], [1, 1, 1, 1, 1, 1]);
    },
  },
  {
    name: 'destroy rolls back what is open, and leaves a given driver to its owner',
    async run(db, driver) {
      await createCounter(db);
      const other = knexOn(driver);
      const abandoned = await other.transaction();
      await abandoned('counter').insert({ n: 1 });
      await other.destroy();
      await assert.rejects(counts(other), /Unable to acquire a connection/);
      await driver.query('INSERT INTO counter VALUES (2)');
      assert.deepEqual(await counts(db), [0, 2]);
    },
  },
];
