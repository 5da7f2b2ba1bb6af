import assert from 'node:assert/strict';
import type { Knex } from 'knex';
import {
  every,
  forEach,
  mapElements,
  matches,
  mergeRow,
  path,
  rowDocument,
  some,
  unnest,
  unset,
} from '../../adapters/knex/index.js';
import { exactly } from './exact-type.js';
import type { KnexScenario } from './knex-scenario.js';
import { AWKWARD, type Buyer, type Line, OPEN_ORDERS } from './orders.js';

interface Order {
  id: number;
  state: string;
  buyer: Buyer;
  tags: string[];
  lines: Line[];
}

function onOrders(name: string, run: (db: Knex) => Promise<void>): KnexScenario {
  return { name, needs: ['types', 'documents'], run: (db, driver) => driver.exec(OPEN_ORDERS).then(() => run(db)) };
}

export const KNEX_ELEMENTS: readonly KnexScenario[] = [
  onOrders('some, every, matches and containment choose rows', async (db) => {
    const ids = () => db('orders').orderBy('id').pluck('id');
    assert.deepEqual(
      await ids().where(some('lines', 'line', (line) => line.where('line.sku', 'a').where('line.n', '>', 5))),
      [2],
    );
    assert.deepEqual(await ids().where(every('lines', 'line', { 'line.sku': 'a' })), [2]);
    assert.deepEqual(await ids().where(some('lines', 'line', some('line.marks', 'mark', { mark: 9 }))), [1]);
    assert.deepEqual(await ids().whereNot(matches('buyer', { home: { zip: 1 } })), [2]);
    assert.deepEqual(await ids().where(matches('lines', [{ n: 7 }])), [2]);
    assert.deepEqual(await ids().where('tags', '@>', ['b', 'a']), [1]);
    assert.deepEqual(await ids().whereJsonSupersetOf('tags', ['b', 'a']), [1]);
  }),
  onOrders('mapElements, unnest, rowDocument and .* give elements and rows', async (db) => {
    const orders = () => db('orders').orderBy('orders.id');
    const skus = mapElements('lines', 'line', 'line.sku', (line) => line.where('line.n', '>', 7));
    assert.deepEqual(await orders().select({ skus }), [{ skus: ['b'] }, { skus: [] }]);
    const parts = { sku: path(skus, 0), state: path(rowDocument('orders'), 'state') };
    assert.deepEqual(await orders().first(parts), { sku: 'b', state: 'open' });
    assert.deepEqual(
      await orders().crossJoin(unnest('lines', 'line')).select('line.value.*').where('line.position', 1),
      [{ sku: 'b', n: 9 }],
    );
    assert.deepEqual(
      await orders().select({ row: rowDocument('orders') }),
      (await orders()).map((row) => ({ row })),
    );
  }),
  onOrders('a typed update takes paths, and unset removes them', async (db) => {
    const order = () => db<Order>('orders').where('id', 2);
    assert.equal(
      exactly<number>()(await order().update({ 'buyer.city': AWKWARD, 'lines[*].n': 0, 'tags[0]': 'z' })),
      1,
    );
    assert.deepEqual(await order().update(unset('lines[0].marks')).returning(['buyer', 'tags', 'lines']), [
      { buyer: { id: 2, city: AWKWARD }, tags: ['z'], lines: [{ sku: 'a', n: 0 }] },
    ]);
    assert.deepEqual(
      await order()
        .update({ ...unset(path('buyer', 'city')), state: 'paid', 'buyer.id': 5 })
        .returning(['state', 'buyer']),
      [{ state: 'paid', buyer: { id: 5 } }],
    );
    // @ts-expect-error: a buyer has no such field.
    order().update({ 'buyer.town': 'Oslo' });
    // @ts-expect-error: an id is a number.
    order().update({ 'buyer.id': 'five' });
  }),
  onOrders('forEach changes and removes elements, at any depth', async (db) => {
    const ofLine = {
      'line.n': db.raw('?? + ?', ['line.n', 10]),
      ...forEach('line.marks', 'mark', unset('mark'), (mark) => mark.where('mark', '<', 5)),
    };
    const changed = await db<Order>('orders')
      .where('id', 1)
      .update({ ...forEach('lines', 'line', ofLine, { 'line.sku': 'a' }), ...forEach('tags', 'tag', { tag: AWKWARD }) })
      .returning(['tags', 'lines']);
    assert.deepEqual(changed, [
      {
        tags: [AWKWARD, AWKWARD],
        lines: [
          { sku: 'a', n: 11, marks: [9] },
          { sku: 'b', n: 9 },
        ],
      },
    ]);
  }),
  onOrders('an upsert merges the given fields and no default', async (db) => {
    const insert = () =>
      db<Order>('orders')
        .insert([
          { id: 1, buyer: { id: 5, home: { street: 'A' } } },
          { id: 3, state: 'held' },
        ])
        .onConflict('id');
    assert.deepEqual(await insert().merge(mergeRow()).returning(['state', 'buyer']), [
      { state: 'open', buyer: { id: 5, city: 'Lyon', home: { zip: 1, street: 'A' } } },
      { state: 'held', buyer: null },
    ]);
    assert.throws(() => insert().merge(mergeRow()).where('id', 1).toSQL(), /no condition/);
    assert.throws(() => insert().merge(unset('buyer.id')).toSQL(), /only in an update/);
  }),
  onOrders('a typed list is declared, changed and introspected', async (db) => {
    await db.schema.alterTable('orders', (table) => table.specificType('codes', 'array<integer>').defaultTo([1]));
    await db.schema.alterTable('orders', (table) => {
      table.specificType('codes', 'array<text>').alter();
      table.dropColumn('state');
      table.renameColumn('tags', 'labels');
    });
    assert.deepEqual(await db('orders').pluck('codes'), [['1'], ['1']]);
    assert.equal((await db('orders').columnInfo('codes')).type, 'array<text>');
    await assert.rejects(db('orders').insert({ labels: [{}] }), /orders\.labels\[0\]/);
  }),
];
