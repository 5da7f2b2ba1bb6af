// A shop on Kysely, where five customers race for three kettles.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
// In Kysely 0.29, Migrator comes from 'kysely/migration'.
import { Kysely, Migrator } from 'kysely';
import { contains, jsonArrayFrom, path, SheafDialect } from 'sheafdb/kysely';
import * as orders from './migrations/001-orders.js';

const folder = mkdtempSync(join(tmpdir(), 'sheaf-shop-'));
const db = new Kysely({ dialect: new SheafDialect({ filename: join(folder, 'shop.sheaf') }) });

/** Whether there was one left to sell. */
function order(name, address, placed) {
  return db.transaction().execute(async (trx) => {
    const { id, stock } = await trx
      .selectFrom('products')
      .selectAll()
      .where('name', '=', name)
      .executeTakeFirstOrThrow();
    if (stock === 0) return false;
    await trx
      .updateTable('products')
      .set({ stock: stock - 1 })
      .where('id', '=', id)
      .execute();
    await trx.insertInto('orders').values({ product: id, address, placed }).execute();
    return true;
  });
}

try {
  const migrator = new Migrator({ db, provider: { getMigrations: async () => ({ '001-orders': orders }) } });
  assert.ifError((await migrator.migrateToLatest()).error);

  await db
    .insertInto('products')
    .values([
      { name: 'kettle', tags: ['kitchen', 'steel'], stock: 3 },
      { name: 'gift card', stock: 100 },
    ])
    .execute();

  const placed = new Date('2025-05-01T10:00:00Z');
  const cities = ['Lyon', 'Oslo', 'Lyon', 'Graz', 'Cork'];
  const sold = await Promise.all(cities.map((city) => order('kettle', { city }, placed)));
  assert.deepEqual(sold, [true, true, true, false, false]);

  await db
    .updateTable('orders')
    .set({ shipped: true })
    .where((eb) => eb(path(eb.ref('address'), 'city'), '=', 'Lyon'))
    .execute();

  const kitchen = await db
    .selectFrom('products')
    .select((eb) => [
      'name',
      'stock',
      jsonArrayFrom(
        eb
          .selectFrom('orders')
          .select(['address', 'shipped', 'placed'])
          .whereRef('product', '=', 'products.id')
          .orderBy('orders.id'),
      ).as('orders'),
    ])
    .where((eb) => contains(eb.ref('tags'), 'kitchen'))
    .execute();
  const expected = cities.slice(0, 3).map((city) => ({ address: { city }, shipped: city === 'Lyon', placed }));
  assert.deepEqual(kitchen, [{ name: 'kettle', stock: 0, orders: expected }]);
  console.dir(kitchen, { depth: null });
} finally {
  await db.destroy();
  rmSync(folder, { recursive: true });
}
