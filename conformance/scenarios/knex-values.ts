import assert from 'node:assert/strict';
import type { Knex } from 'knex';
import { createOrders } from './knex-paths.js';
import type { KnexScenario } from './knex-scenario.js';

const idsOf = (query: Knex.QueryBuilder): Promise<number[]> => query.orderBy('orders.id').pluck('orders.id');

export const KNEX_VALUES: readonly KnexScenario[] = [
  {
    name: 'an array is one value in every condition',
    needs: ['documents'],
    async run(db) {
      const orders = await createOrders(db);
      // Knex's types take a list of arrays only for a list of columns.
      const lists = (...arrays: unknown[][]): Knex.Value[] => arrays.map((array) => array.map(String));
      assert.deepEqual(await idsOf(orders().where('tags', ['a'])), [1]);
      assert.deepEqual(await idsOf(orders().whereNot({ tags: [] })), [1, 2]);
      assert.deepEqual(await idsOf(orders().whereIn('tags', lists(['a']))), [1]);
      assert.deepEqual(await idsOf(orders().whereIn('tags', lists(['a', 'b'], []))), [2, 3]);
      assert.deepEqual(await idsOf(orders().whereNotIn('tags', lists(['a'], ['b']))), [2, 3]);
      assert.deepEqual(await idsOf(orders().whereIn(['id', 'tags'], [[2, ['a', 'b']]])), [2]);
      assert.deepEqual(
        await idsOf(
          orders()
            .groupBy('id')
            .havingIn('tags', lists(['a'], [])),
        ),
        [1, 3],
      );
      assert.deepEqual(await idsOf(orders().join('orders as other', (on) => on.onVal('other.tags', ['a']))), [1, 2, 3]);
    },
  },
  {
    name: 'whereIn still takes rows of one column',
    async run(db) {
      await db.raw('CREATE TABLE orders AS SELECT 1 AS id UNION SELECT 2 UNION SELECT 3');
      assert.deepEqual(await idsOf(db('orders').whereNotIn('id', [[1], [2]])), [3]);
    },
  },
  {
    name: 'whereILike ignores case in every script',
    needs: ['documents', 'extensions'],
    async run(db) {
      const orders = await createOrders(db);
      assert.deepEqual(await idsOf(orders().whereILike('cust.name', 'éV%').orWhereILike('cust.name', 'ANN')), [2, 3]);
    },
  },
  {
    name: 'whereJsonPath compares a Date as an instant',
    needs: ['types', 'documents'],
    async run(db) {
      const orders = await createOrders(db);
      assert.deepEqual(await idsOf(orders().whereJsonPath('cust', '$.since', '>', new Date(2000))), [2]);
      assert.deepEqual(await idsOf(orders().whereJsonPath('cust', '$.since', '=', new Date(1000))), [1]);
    },
  },
  {
    name: 'jsonSet, jsonInsert and jsonRemove leave a document, with the dates that they did not touch',
    needs: ['types', 'documents'],
    async run(db) {
      const orders = await createOrders(db);
      const first = () => orders().where('id', 1);
      await first().update({ cust: db.jsonSet('cust', '$.name', 'Di') });
      await first().update({ cust: db.jsonInsert('cust', '$.pets', ['cat']) });
      await first().update({ cust: db.jsonRemove('cust', '$.visits') });
      assert.deepEqual(await first().pluck('cust'), [{ name: 'Di', since: new Date(1000), pets: ['cat'] }]);
      assert.deepEqual(await idsOf(orders().where('cust.name', 'Di')), [1]);
    },
  },
  {
    name: 'a field called oid or rowid is stored, and does not set the key',
    needs: ['documents'],
    async run(db) {
      const orders = await createOrders(db);
      assert.deepEqual(await orders().insert({ oid: 77 }, '*'), [{ id: 4, oid: 77 }]);
      assert.deepEqual(await orders().insert({ rowid: 88 }, '*'), [{ id: 5, rowid: 88 }]);
      assert.deepEqual(await idsOf(orders().where('oid', 77)), [4]);
      assert.deepEqual(await orders().insert([{}, {}], '*'), [{ id: 6 }, { id: 7 }]);
    },
  },
  {
    name: 'epoch milliseconds in a timestamp column compare with Dates as instants',
    needs: ['types'],
    async run(db) {
      await db.schema.createTable('orders', (table) => {
        table.increments();
        table.timestamp('due').index();
      });
      const [past, now, future] = ['2001-01-01', '2050-01-01', '2099-01-01'].map((day) => new Date(day));
      await db('orders').insert([{ due: past.getTime() }, { due: future.getTime() }, { due: now }]);
      assert.deepEqual(await idsOf(db('orders').where('due', '<', now)), [1]);
      assert.deepEqual(await idsOf(db('orders').where('due', future)), [2]);
      assert.deepEqual(await idsOf(db('orders').whereBetween('due', [now, future])), [2, 3]);
      assert.deepEqual(await idsOf(db('orders').where('due', '>', past.getTime())), [2, 3]);
    },
  },
];
