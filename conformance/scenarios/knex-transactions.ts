import assert from 'node:assert/strict';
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
    name: 'a deferrable key is checked at the commit',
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
    name: "a pragma through Knex overrides afterCreate's, on connections that open later too",
    config: {
      pool: {
        afterCreate(connection: { run(sql: string, done: unknown): void }, done: unknown) {
          connection.run('pragma recursive_triggers = on; pragma ignore_check_constraints = on', done);
        },
      },
    },
    async run(db) {
      await db.raw('pragma recursive_triggers = off');
      const both = 'select * from pragma_recursive_triggers, pragma_ignore_check_constraints';
      for (const rows of await Promise.all([1, 2, 3].map(() => db.raw(both)))) {
        assert.deepEqual(rows, [{ recursive_triggers: 0, ignore_check_constraints: 1 }]);
      }
      const streamed: unknown[] = [];
      for await (const row of db.raw('select 1 as n union all select 2').stream()) streamed.push(row);
      assert.deepEqual(streamed, [{ n: 1 }, { n: 2 }]);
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
