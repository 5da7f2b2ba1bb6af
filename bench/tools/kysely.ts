import BetterSqlite3 from 'better-sqlite3';
import { type Generated, Kysely, ParseJSONResultsPlugin, SqliteDialect, sql } from 'kysely';
import { jsonArrayFrom as jsonTextFrom } from 'kysely/helpers/sqlite';
import { jsonArrayFrom, SheafDialect } from '../../adapters/kysely/index.js';
import type { SideName } from '../sides.js';
import { tuneSqlite } from '../tuning.js';
import { type Line, newLines, newOrder, type Order, PAGE, type Product, type Shopfront } from './shopfront.js';

type Numbered<Row> = Omit<Row, 'id'> & { id: Generated<number> };

interface Tables {
  customers: { id: number; name: string };
  products: Product;
  orders: Numbered<Order>;
  lines: Numbered<Line>;
}

export function kyselyShopfront(side: SideName, filename: string): Shopfront {
  const db = new Kysely<Tables>({
    dialect:
      side === 'sheaf'
        ? new SheafDialect({ filename })
        : new SqliteDialect({ database: tuneSqlite(new BetterSqlite3(filename)) }),
  });
  // SQLite nests rows as JSON text. Only the query that has some pays for the plugin that parses it.
  const nesting = side === 'sheaf' ? db : db.withPlugin(new ParseJSONResultsPlugin());
  const nest = side === 'sheaf' ? jsonArrayFrom : jsonTextFrom;
  return {
    line: (id) => db.selectFrom('lines').selectAll().where('id', '=', id).executeTakeFirst(),
    page: (after) => db.selectFrom('lines').selectAll().where('id', '>', after).orderBy('id').limit(PAGE).execute(),
    history: (customer) =>
      nesting
        .selectFrom('orders')
        .selectAll()
        .select(({ selectFrom }) =>
          nest(
            selectFrom('lines')
              .select(['id', 'reference', 'order_id', 'product_id', 'quantity', 'price', 'note'])
              .whereRef('order_id', '=', 'orders.id')
              .orderBy('id'),
          ).as('lines'),
        )
        .where('customer_id', '=', customer)
        .orderBy('id')
        .execute(),
    checkOut: (basket) =>
      db.transaction().execute(async (trx) => {
        const customer = await trx.selectFrom('customers').select('name').where('id', '=', basket.customer).execute();
        const products = await trx
          .selectFrom('products')
          .select(['id', 'cost'])
          .where('id', 'in', basket.products)
          .execute();
        const [{ id }] = await trx.insertInto('orders').values(newOrder(basket.customer)).returning('id').execute();
        await trx.insertInto('lines').values(newLines(id, products)).execute();
        const total = trx.selectFrom('lines').select(trx.fn.sum('price').as('total')).where('order_id', '=', id);
        return [customer, id, await total.execute()];
      }),
    execute: (text) => sql.raw(text).execute(db),
    close: () => db.destroy(),
  };
}
