import assert from 'node:assert/strict';
import type { Knex } from 'knex';
import { path } from '../../adapters/knex/index.js';
import type { KnexScenario } from './knex-scenario.js';

/** Gives a way to start a query on three orders. */
export async function createOrders(db: Knex): Promise<() => Knex.QueryBuilder> {
  await db.raw('CREATE TABLE orders (id INTEGER PRIMARY KEY, ...)');
  await db('orders').insert([
    { cust: { name: 'Cy', visits: 1, since: new Date(1000) }, tags: ['a'] },
    { cust: { name: 'Ann', visits: 2, since: new Date(3000) }, tags: ['a', 'b'] },
    { cust: { name: 'Éve' }, tags: [] },
  ]);
  return () => db('orders');
}

type Method = 'pluck' | 'orderBy' | 'groupBy' | 'sum' | 'increment' | 'decrement' | 'update';

/** Calls a method with `path(…)` where Knex's types allow only text. */
function call(builder: Knex.QueryBuilder, method: Method, ...args: unknown[]): Knex.QueryBuilder {
  return Reflect.apply(builder[method], builder, args);
}

export const KNEX_PATHS: readonly KnexScenario[] = [
  {
    name: 'pluck takes a path',
    needs: ['documents'],
    async run(db) {
      const orders = await createOrders(db);
      const names = ['Cy', 'Ann', 'Éve'];
      for (const column of ['cust.name', 'orders.cust.name', 'cust.name as who', path('cust', 'name')]) {
        assert.deepEqual(await call(orders(), 'pluck', column), names);
        assert.deepEqual(await call(orders().select('id'), 'pluck', column).select('tags'), names);
      }
      assert.deepEqual(await orders().pluck('orders.id'), [1, 2, 3]);
      const both = [1, 2].map((id) => orders().select('tags', 'id').where({ id }));
      assert.deepEqual(await db.unionAll(both).pluck('id'), [1, 2]);
      assert.deepEqual(await orders().distinct().pluck('cust.visits'), [1, 2, null]);
    },
  },
  {
    name: 'sorting, grouping and aggregates take a path',
    needs: ['documents'],
    async run(db) {
      const orders = await createOrders(db);
      const visits = path('cust', 'visits');
      assert.deepEqual(await orders().orderBy('cust.visits', 'desc', 'first').pluck('id'), [3, 2, 1]);
      assert.deepEqual(await call(orders(), 'orderBy', visits, 'asc', 'last').pluck('id'), [1, 2, 3]);
      assert.deepEqual(await call(orders(), 'orderBy', [path('cust', 'name')]).pluck('id'), [2, 1, 3]);
      assert.deepEqual(await call(orders(), 'groupBy', path('cust', 'none'), 'id').pluck('id'), [1, 2, 3]);
      assert.deepEqual(await call(orders(), 'sum', visits, { as: 'total' }), [{ total: 3 }]);
      assert.deepEqual(await orders().max('cust.visits as most'), [{ most: 2 }]);
    },
  },
  {
    name: 'update, increment and decrement take a path',
    needs: ['documents'],
    async run(db) {
      const orders = await createOrders(db);
      const first = () => orders().where('id', 1);
      await first().increment('cust.visits', 10);
      await call(first(), 'increment', path('cust', 'visits'), 5).update({ seen: 1 });
      await call(first(), 'decrement', path('cust', 'visits'));
      await call(first(), 'update', path('tags', 0), 'z');
      assert.deepEqual(await first().select('cust.visits', 'tags', 'seen'), [
        { 'cust.visits': 15, tags: ['z'], seen: 1 },
      ]);
    },
  },
  {
    name: 'a name with subscripts is a path, unless it is an alias',
    needs: ['documents'],
    async run(db) {
      const orders = await createOrders(db);
      await orders()
        .where('id', 1)
        .update({ 'tags[0]': 'z', items: [{ qty: 2 }] });
      assert.deepEqual(await orders().pluck('tags'), [['z'], ['a', 'b'], []]);
      assert.deepEqual(await orders().select('id').pluck('tags[-1]'), ['z', 'b', null]);
      assert.deepEqual(await orders().where('items[*].qty', '>', 0).pluck('id'), [1]);
      assert.deepEqual(await orders().first('tags[0]', 'id as n[0]'), { 'tags[0]': 'z', 'n[0]': 1 });
      assert.equal(await orders().whereNull('orders.tags[0]').del(), 1);
      await assert.rejects(orders().insert({ 'tags[0]': 'a' }), /give the whole array/);
      assert.deepEqual(await orders().insert({ _rowid_: 88, 'size[cm]': 1 }, '*'), [{ id: 88, 'size[cm]': 1 }]);
    },
  },
  {
    name: 'insert gathers paths into documents',
    needs: ['documents'],
    async run(db) {
      const orders = await createOrders(db);
      const rows = [
        { 'cust.name': 'Di', 'cust.home.city': db.raw("'Lyon'"), 'orders.tags': ['c'] },
        { cust: { name: 'Ed' } },
      ];
      assert.deepEqual(await orders().insert(rows, ['cust', 'tags']), [
        { cust: { name: 'Di', home: { city: 'Lyon' } }, tags: ['c'] },
        { cust: { name: 'Ed' }, tags: null },
      ]);
      await assert.rejects(orders().insert({ cust: {}, 'cust.name': 'Flo' }), /gives cust.name twice/);
    },
  },
  {
    name: 'an upsert finds its row by a path, and merges only the paths that it names',
    needs: ['documents'],
    async run(db) {
      const orders = await createOrders(db);
      await db.schema.alterTable('orders', (table) => table.unique('cust.name'));
      const eve = () => orders().where('id', 3).first();
      const given = { cust: { name: 'Éve', visits: 7, vip: 1 } };
      await orders().insert(given).onConflict('cust.name').merge(['cust.visits']);
      assert.deepEqual(await eve(), { id: 3, cust: { name: 'Éve', visits: 7 }, tags: [] });
      await orders().insert({ 'cust.name': 'Éve', 'cust.vip': 2 }).onConflict(path('cust', 'name')).merge();
      await orders()
        .insert({ id: 3, tags: ['x'] })
        .onConflict('id')
        .merge(['orders.tags']);
      assert.deepEqual(await eve(), { id: 3, cust: { name: 'Éve', visits: 7, vip: 2 }, tags: ['x'] });
    },
  },
  {
    name: 'a foreign key refers to a path',
    needs: ['documents'],
    async run(db) {
      await createOrders(db);
      await db.schema.alterTable('orders', (table) => table.unique('cust.name'));
      await db.schema.createTable('notes', (table) => table.text('about').references('orders.cust.name'));
      await db('notes').insert({ about: 'Ann' });
      await assert.rejects(db('notes').insert({ about: 'Zed' }), { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' });
    },
  },
];
