// A shop on Knex: migrations, a seed, documents and concurrent transactions. Run `npm run build` first.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import knex from 'knex';
import config from './knexfile.js';
import { placeOrder, productsTagged, salesByCity, shipTo } from './shop.js';

const ada = { name: 'Ada', since: new Date('2021-03-04T10:00:00Z'), address: { city: 'Lyon' } };
const bo = { name: 'Bo', address: { city: 'Oslo' } };

const folder = mkdtempSync(join(tmpdir(), 'sheaf-knex-'));
const db = knex({ ...config, connection: { filename: join(folder, 'shop.sheaf') } });
try {
  await db.migrate.latest();
  await db.seed.run();
  assert.deepEqual(await productsTagged(db, 'electric'), ['Kettle', 'Lamp']);

  // Five orders race for three kettles.
  const attempts = await Promise.all(Array.from({ length: 5 }, () => placeOrder(db, 'Kettle', ada)));
  const orders = attempts.filter((order) => order !== null);
  assert.equal(orders.length, 3);
  assert.deepEqual(orders[0].customer, ada);
  assert.ok(orders[0].placed instanceof Date);

  await placeOrder(db, 'Teapot', bo, 2);
  assert.equal(await shipTo(db, 'Oslo'), 1);
  assert.deepEqual(await db('orders').orderBy('id').pluck('shipped'), [false, false, false, true]);

  // Undoing a migration alters both tables in place, and every order stays.
  await db.migrate.down();
  const sales = await salesByCity(db);
  assert.deepEqual(sales, [
    { city: 'Lyon', cents: 10_500 },
    { city: 'Oslo', cents: 4400 },
  ]);
  console.log('Knex: sales by city', sales);
} finally {
  await db.destroy();
  rmSync(folder, { recursive: true });
}
