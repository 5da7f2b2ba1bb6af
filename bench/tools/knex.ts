import type BetterSqlite3 from 'better-sqlite3';
import knex, { type Knex } from 'knex';
import { SheafClient } from '../../adapters/knex/index.js';
import type { SideName } from '../sides.js';
import { tuneSqlite } from '../tuning.js';
import { type Line, newLines, newOrder, type Order, PAGE, type Product, type Shopfront } from './shopfront.js';

const ON_SQLITE: Knex.Config = {
  client: 'better-sqlite3',
  useNullAsDefault: true,
  pool: {
    afterCreate: (db: BetterSqlite3.Database, done: (error: null, db: unknown) => void) => done(null, tuneSqlite(db)),
  },
};

export function knexShopfront(side: SideName, filename: string): Shopfront {
  const db = knex({ ...(side === 'sheaf' ? { client: SheafClient } : ON_SQLITE), connection: { filename } });
  return {
    line: (id) => db('lines').where({ id }).first(),
    page: (after) => db('lines').where('id', '>', after).orderBy('id').limit(PAGE),
    // Knex has no relations. This is what the libraries on top of it do: a query for each level.
    async history(customer) {
      const orders = await db<Order>('orders').where({ customer_id: customer }).orderBy('id');
      const ids = orders.map(({ id }) => id);
      const lines = await db<Line>('lines').whereIn('order_id', ids).orderBy('id');
      return orders.map((order) => ({ ...order, lines: lines.filter((line) => line.order_id === order.id) }));
    },
    checkOut: (basket) =>
      db.transaction(async (trx) => {
        const customer = await trx('customers').select('name').where({ id: basket.customer }).first();
        const products = await trx<Product>('products').select('id', 'cost').whereIn('id', basket.products);
        const [{ id }] = await trx<Order>('orders').insert(newOrder(basket.customer)).returning('id');
        await trx('lines').insert(newLines(id, products));
        return [customer, id, await trx('lines').sum({ total: 'price' }).where({ order_id: id }).first()];
      }),
    execute: (sql) => db.raw(sql),
    close: () => db.destroy(),
  };
}
