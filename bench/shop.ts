import { phrase, pick, scatteredKey, seeded } from './random.js';
import { type Connection, inTransaction, type Side } from './sides.js';
import { analyzeSqlite } from './tuning.js';

export const SHOP_TABLES = `
  CREATE TABLE regions (id INTEGER PRIMARY KEY, name TEXT NOT NULL, continent TEXT NOT NULL);
  CREATE TABLE categories (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
  CREATE TABLE suppliers (id INTEGER PRIMARY KEY, name TEXT NOT NULL, region_id INTEGER NOT NULL REFERENCES regions);
  CREATE TABLE products (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL, category_id INTEGER NOT NULL REFERENCES categories,
    supplier_id INTEGER NOT NULL REFERENCES suppliers, cost DOUBLE PRECISION NOT NULL
  );
  CREATE TABLE customers (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL, segment TEXT NOT NULL, region_id INTEGER NOT NULL REFERENCES regions
  );
  CREATE TABLE orders (
    id INTEGER PRIMARY KEY, customer_id INTEGER NOT NULL REFERENCES customers, placed TEXT NOT NULL, status TEXT NOT NULL
  );
  CREATE TABLE lines (
    id INTEGER PRIMARY KEY, reference TEXT NOT NULL, order_id INTEGER NOT NULL REFERENCES orders,
    product_id INTEGER NOT NULL REFERENCES products, quantity INTEGER NOT NULL, price DOUBLE PRECISION NOT NULL, note TEXT
  );`;

/** Every foreign key has one. Without those on the small tables, SQLite repeats whole joins for each category. */
export const SHOP_INDEXES = `
  CREATE INDEX suppliers_region ON suppliers (region_id);
  CREATE INDEX products_category ON products (category_id);
  CREATE INDEX products_supplier ON products (supplier_id);
  CREATE INDEX customers_region ON customers (region_id);
  CREATE UNIQUE INDEX lines_reference ON lines (reference);
  CREATE INDEX lines_order ON lines (order_id);
  CREATE INDEX lines_product ON lines (product_id);
  CREATE INDEX orders_customer ON orders (customer_id);
  CREATE INDEX orders_placed ON orders (placed);`;

/** Reads the large tables and the indexes between them, for workloads whose own turns are too short to fill a cache. */
export const SHOP_WARM_UP = `SELECT
  (SELECT sum(length(note)) FROM lines), (SELECT sum(length(status)) FROM orders), (SELECT sum(length(name)) FROM customers),
  (SELECT sum(order_id) FROM lines INDEXED BY lines_order WHERE order_id > 0),
  (SELECT sum(customer_id) FROM orders INDEXED BY orders_customer WHERE customer_id > 0)`;

const CONTINENTS = ['Africa', 'America', 'Asia', 'Europe', 'Oceania'];
const SEGMENTS = ['consumer', 'corporate', 'education', 'government', 'reseller'];
const STATUSES = ['delivered', 'delivered', 'delivered', 'delivered', 'shipped', 'shipped', 'open', 'returned'];
const FIVE_YEARS = 5 * 365 * 86_400_000;

/** How many rows each table of a shop has. */
export class Shop {
  readonly orders: number;
  readonly customers: number;
  readonly products: number;

  constructor(readonly lines: number) {
    this.orders = Math.ceil(lines / 4);
    this.customers = Math.ceil(lines / 12);
    this.products = Math.ceil(lines / 100);
  }

  /** Each table, with its size and what makes its nth row. Parents come first. */
  tables(): [name: string, size: number, row: (id: number) => unknown[]][] {
    const random = seeded(1);
    const date = (id: number): string =>
      new Date(Date.UTC(2020, 0) + (id / this.orders) * FIVE_YEARS).toISOString().slice(0, 10);
    return [
      ['regions', 25, (id) => [id, `region ${id}`, CONTINENTS[id % 5]]],
      ['categories', 40, (id) => [id, `category ${id}`]],
      ['suppliers', 500, (id) => [id, `supplier ${id}`, 1 + random(25)]],
      [
        'products',
        this.products,
        (id) => [id, `${phrase(random, 2)} ${id}`, 1 + random(40), 1 + random(500), (100 + random(5000)) / 100],
      ],
      ['customers', this.customers, (id) => [id, `${phrase(random, 2)} ${id}`, pick(random, SEGMENTS), 1 + random(25)]],
      ['orders', this.orders, (id) => [id, 1 + random(this.customers), date(id), pick(random, STATUSES)]],
      [
        'lines',
        this.lines,
        (id) => [
          id,
          scatteredKey(id),
          Math.ceil(id / 4),
          1 + random(this.products),
          1 + random(10),
          (199 + random(20_000)) / 100,
          random(5) === 0 ? null : phrase(random, 4),
        ],
      ],
    ];
  }

  load({ db, name }: Side): void {
    db.exec(SHOP_TABLES);
    inTransaction(db, () => {
      for (const [table, size, row] of this.tables()) {
        const first = row(1);
        const insert = db.prepare(`INSERT INTO ${table} VALUES (${first.map(() => '?')})`);
        for (let id = 1; id <= size; id++) insert.run(id === 1 ? first : row(id));
      }
    });
    db.exec(SHOP_INDEXES);
    if (name === 'sqlite') analyzeSqlite(db, 'orders_placed');
  }
}

/** Returns what commits a small change to the shop, which its seed decides: one line is altered, and its order too. */
export function shopEditor(db: Connection, lines: number): (seed: number) => void {
  const setQuantity = db.prepare('UPDATE lines SET quantity = quantity % 10 + 1 WHERE id = ?');
  const setStatus = db.prepare('UPDATE orders SET status = ? WHERE id = ?');
  return (seed) => {
    const random = seeded(seed);
    const line = 1 + random(lines);
    inTransaction(db, () => {
      setQuantity.run(line);
      setStatus.run(pick(random, STATUSES), Math.ceil(line / 4));
    });
  };
}
