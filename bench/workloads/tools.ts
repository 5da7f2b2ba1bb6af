import type { Workload } from '../measure.js';
import { type Random, seeded } from '../random.js';
import { perSide, type Setting } from '../setting.js';
import { SHOP_WARM_UP } from '../shop.js';
import type { SideName } from '../sides.js';
import { drizzleShopfront } from '../tools/drizzle.js';
import { knexShopfront } from '../tools/knex.js';
import { kyselyShopfront } from '../tools/kysely.js';
import type { Shopfront } from '../tools/shopfront.js';
import { SAMPLE_STEP } from './reads.js';

type Request<Front> = readonly [name: string, operations: number, call: (front: Front, random: Random) => unknown];

/** Through each tool, against the same tool on better-sqlite3. One request is awaited at a time. */
export function tools(setting: Setting): Workload[] {
  const { shop } = setting;
  const line = (random: Random): number => 1 + random(shop.lines);
  const customer = (random: Random): number => 1 + random(shop.customers);
  const reads: Request<Shopfront>[] = [
    ['lookup', 5000, (front, random) => front.line(line(random))],
    ['page of 100', 1000, (front, random) => front.page(line(random))],
    ['nested relation', 1000, (front, random) => front.history(customer(random))],
  ];
  const checkOut: Request<Shopfront> = [
    'transaction',
    200,
    (front, random) =>
      front.checkOut({
        customer: customer(random),
        products: Array.from({ length: 3 }, () => 1 + random(shop.products)),
      }),
  ];
  const witness = perSide((side) => setting.open(side, setting.shopCopy(side)));
  const committed: Workload['outcome'] = (side) =>
    witness(side).prepare('SELECT count(*), sum(price), max(order_id) FROM lines WHERE id > ?').get(shop.lines);

  function through<Front extends Shopfront>(
    tool: string,
    open: (side: SideName, filename: string) => Front,
    ...ownRequests: Request<Front>[]
  ): Workload[] {
    const opened = perSide(async (side) => {
      const front = open(side, setting.shopCopy(side));
      setting.atEnd(() => front.close());
      await front.execute(SHOP_WARM_UP);
      return front;
    });
    const workload = ([name, atFullSize, call]: Request<Front>): Workload => {
      const operations = setting.scaled(atFullSize);
      return {
        name: `${tool} ${name}`,
        operations,
        async prepare(side) {
          const front = await opened(side);
          const random = seeded(5);
          return async () => {
            const sample: unknown[] = [];
            for (let i = 0; i < operations; i++) {
              const answer = await call(front, random);
              if (i % SAMPLE_STEP === 0) sample.push(answer);
            }
            return sample;
          };
        },
      };
    };
    return [...[...ownRequests, ...reads].map(workload), { ...workload(checkOut), outcome: committed }];
  }

  return [
    ...through('Knex', knexShopfront),
    ...through('Kysely', kyselyShopfront),
    ...through('Drizzle', drizzleShopfront, [
      'prepared lookup',
      20_000,
      (front, random) => front.preparedLine(line(random)),
    ]),
  ];
}
