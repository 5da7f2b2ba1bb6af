import type { Workload } from '../measure.js';
import type { Setting } from '../setting.js';

/** Lines, with their orders, customers, regions, products and categories. */
const SALES = `lines l JOIN orders o ON o.id = l.order_id JOIN customers c ON c.id = o.customer_id
  JOIN regions r ON r.id = c.region_id JOIN products p ON p.id = l.product_id JOIN categories k ON k.id = p.category_id`;

const SUPPLIED = `${SALES} JOIN suppliers s ON s.id = p.supplier_id JOIN regions home ON home.id = s.region_id`;

export type Report = readonly [name: string, sql: string, ...parameters: unknown[]];

export const FILTERED_SUM: Report = ['filtered sum', 'SELECT sum(price * quantity) FROM lines WHERE quantity > ?', 5];

export const JOIN_WITH_GROUPING: Report = [
  'join with grouping',
  `SELECT o.status, sum(l.price * l.quantity) FROM lines l JOIN orders o ON o.id = l.order_id GROUP BY o.status ORDER BY 1`,
];

export const SCANS: readonly Report[] = [
  FILTERED_SUM,
  ['LIKE scan', "SELECT count(*) FROM lines WHERE note LIKE '%quartz river%'"],
  ['GROUP BY', 'SELECT quantity, count(*), avg(price) FROM lines GROUP BY quantity ORDER BY quantity'],
  JOIN_WITH_GROUPING,
  ['top 10', 'SELECT id, price, note FROM lines ORDER BY price DESC, id LIMIT 10'],
  ['count distinct', 'SELECT count(DISTINCT note) FROM lines'],
  [
    'NOT EXISTS',
    `SELECT count(*) FROM customers c WHERE NOT EXISTS (SELECT 1 FROM orders o WHERE o.customer_id = c.id AND o.status = 'returned')`,
  ],
  [
    'window rank',
    `SELECT count(*), sum(id) FROM (SELECT id, rank() OVER (PARTITION BY product_id ORDER BY price DESC) AS place FROM lines) ranked WHERE place <= 3`,
  ],
];

const QUESTIONS: readonly Report[] = [
  [
    'revenue by continent and category',
    `SELECT r.continent, k.name, sum(l.price * l.quantity) FROM ${SALES} GROUP BY r.continent, k.name ORDER BY 1, 2`,
  ],
  [
    'best customers of a category in a year',
    `SELECT c.id, c.name, r.name AS region, sum(l.price * l.quantity) AS spent FROM ${SALES}
      WHERE k.name = 'category 7' AND o.placed BETWEEN '2022-01-01' AND '2022-12-31' GROUP BY c.id, c.name, r.name ORDER BY spent DESC, c.id LIMIT 20`,
  ],
  [
    'monthly margin of a segment',
    `SELECT substr(o.placed, 1, 7) AS period, sum((l.price - p.cost) * l.quantity) FROM ${SALES}
      WHERE c.segment = 'corporate' AND r.continent <> 'Oceania' AND k.id <= 30 GROUP BY period ORDER BY period`,
  ],
  [
    'trade between continents',
    `SELECT home.continent AS origin, r.continent, sum(l.quantity) FROM ${SUPPLIED} WHERE home.continent <> r.continent GROUP BY 1, 2 ORDER BY 1, 2`,
  ],
  [
    'local sourcing in a quarter',
    `SELECT r.name, count(*), sum(l.price * l.quantity) FROM ${SUPPLIED} WHERE s.region_id = c.region_id AND o.placed >= ? AND o.placed < ? GROUP BY r.name ORDER BY 1`,
    '2023-04-01',
    '2023-07-01',
  ],
  [
    'return rate by supplier',
    `SELECT s.name, sum(CASE WHEN o.status = 'returned' THEN 1 ELSE 0 END) * 1000 / count(*) AS rate FROM ${SUPPLIED}
      WHERE r.continent = 'Europe' GROUP BY s.name HAVING count(*) > 10 ORDER BY rate DESC, s.name LIMIT 10`,
  ],
  [
    'buyers reached by each category',
    `SELECT k.name, count(DISTINCT c.id) FROM ${SALES} WHERE r.continent = 'Asia' AND l.quantity >= 5 GROUP BY k.name ORDER BY 1`,
  ],
  [
    'top three products of each continent',
    `WITH sold AS (SELECT r.continent, p.name, sum(l.quantity) AS units FROM ${SALES} WHERE k.id <= 20 GROUP BY r.continent, p.name),
      ranked AS (SELECT *, row_number() OVER (PARTITION BY continent ORDER BY units DESC, name) AS place FROM sold)
      SELECT * FROM ranked WHERE place <= 3 ORDER BY continent, place`,
  ],
  [
    'open orders of one supplier',
    `SELECT o.id, c.name, r.name AS region, p.name AS product, l.quantity FROM ${SUPPLIED} WHERE s.name = ? AND o.status = 'open' ORDER BY l.id`,
    'supplier 42',
  ],
  [
    'lines priced above their product’s mean',
    `SELECT r.continent, count(*) FROM ${SALES} WHERE p.category_id IN (1, 2) AND c.segment = 'education'
      AND l.price > (SELECT avg(price) FROM lines other WHERE other.product_id = p.id) GROUP BY r.continent ORDER BY 1`,
  ],
];

export function reports(setting: Setting): Workload[] {
  return [...SCANS, ...QUESTIONS].map((report) => setting.query(...report));
}
