import BetterSqlite3 from 'better-sqlite3';
import { eq, gt, inArray, relations, sql } from 'drizzle-orm';
import { drizzle as drizzleOnSqlite } from 'drizzle-orm/better-sqlite3';
import { type BaseSQLiteDatabase, integer, real, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { drizzle } from '../../adapters/drizzle/index.js';
import type { SideName } from '../sides.js';
import { tuneSqlite } from '../tuning.js';
import { type Basket, newLines, newOrder, PAGE, type Product, type Shopfront } from './shopfront.js';

const customers = sqliteTable('customers', { id: integer().primaryKey(), name: text().notNull() });
const products = sqliteTable('products', { id: integer().primaryKey(), cost: real().notNull() });
const orders = sqliteTable('orders', {
  id: integer().primaryKey(),
  customer_id: integer().notNull(),
  placed: text().notNull(),
  status: text().notNull(),
});
const lines = sqliteTable('lines', {
  id: integer().primaryKey(),
  reference: text().notNull(),
  order_id: integer().notNull(),
  product_id: integer().notNull(),
  quantity: integer().notNull(),
  price: real().notNull(),
  note: text(),
});
const schema = {
  orders,
  lines,
  ofOrders: relations(orders, ({ many }) => ({ lines: many(lines) })),
  ofLines: relations(lines, ({ one }) => ({
    order: one(orders, { fields: [lines.order_id], references: [orders.id] }),
  })),
};

type Mode = 'sync' | 'async';
type Drizzle<Kind extends Mode> = BaseSQLiteDatabase<Kind, unknown, typeof schema>;

/** Drizzle alone can keep a statement, which spares better-sqlite3 the preparing that every other query costs it. */
export interface DrizzleShopfront extends Shopfront {
  preparedLine(id: number): unknown;
}

function reading(db: Drizzle<Mode>): Omit<DrizzleShopfront, 'checkOut' | 'close'> {
  const byKey = db
    .select()
    .from(lines)
    .where(eq(lines.id, sql.placeholder('id')))
    .prepare();
  return {
    line: (id) => db.select().from(lines).where(eq(lines.id, id)).get(),
    preparedLine: (id) => byKey.get({ id }),
    page: (after) => db.select().from(lines).where(gt(lines.id, after)).orderBy(lines.id).limit(PAGE).all(),
    history: (customer) =>
      db.query.orders.findMany({
        where: eq(orders.customer_id, customer),
        orderBy: orders.id,
        with: { lines: { orderBy: lines.id } },
      }),
    execute: (statement) => db.all(sql.raw(statement)),
  };
}

/** A transaction on better-sqlite3 cannot await, so each side strings these together in its own way. */
function checkOutSteps<Kind extends Mode>(tx: Drizzle<Kind>, basket: Basket) {
  return {
    customer: () => tx.select({ name: customers.name }).from(customers).where(eq(customers.id, basket.customer)).get(),
    products: () => tx.all<Product>(tx.select().from(products).where(inArray(products.id, basket.products))),
    addOrder: () => tx.insert(orders).values(newOrder(basket.customer)).returning({ id: orders.id }).all(),
    addLines: (rows: (typeof lines.$inferInsert)[]) => tx.insert(lines).values(rows).run(),
    total: (id: number) =>
      tx
        .select({ total: sql`sum(${lines.price})` })
        .from(lines)
        .where(eq(lines.order_id, id))
        .get(),
  };
}

function onSheaf(filename: string): DrizzleShopfront {
  const db = drizzle(filename, { schema });
  return {
    ...reading(db),
    checkOut: (basket) =>
      db.transaction(async (tx) => {
        const steps = checkOutSteps(tx, basket);
        const [customer, chosen, [{ id }]] = [await steps.customer(), await steps.products(), await steps.addOrder()];
        await steps.addLines(newLines(id, chosen));
        return [customer, id, await steps.total(id)];
      }),
    close: () => db.$client.close(),
  };
}

function onSqlite(filename: string): DrizzleShopfront {
  const db = drizzleOnSqlite(tuneSqlite(new BetterSqlite3(filename)), { schema });
  return {
    ...reading(db),
    checkOut: (basket) =>
      db.transaction((tx) => {
        const steps = checkOutSteps(tx, basket);
        const [customer, chosen, [{ id }]] = [steps.customer(), steps.products(), steps.addOrder()];
        steps.addLines(newLines(id, chosen));
        return [customer, id, steps.total(id)];
      }),
    close: () => db.$client.close(),
  };
}

export function drizzleShopfront(side: SideName, filename: string): DrizzleShopfront {
  return side === 'sheaf' ? onSheaf(filename) : onSqlite(filename);
}
