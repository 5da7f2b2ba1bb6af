import type { Workload } from '../measure.js';
import { type Random, scatteredKey, seeded } from '../random.js';
import type { Setting } from '../setting.js';
import type { Connection } from '../sides.js';

/** Many runs of one short statement, each with other parameters. */
export interface Lookup {
  readonly name: string;
  readonly sql: string;
  readonly operations: number;
  readonly method: 'get' | 'all';
  readonly preparesEachTime?: boolean;
  parameter(random: Random): unknown;
}

/** The answer is a sample of the results, since keeping them all would time the garbage collector. */
export function lookupTurn(
  db: Connection,
  { sql, operations, method, preparesEachTime, parameter }: Lookup,
  rounds = 16,
): (round: number) => unknown[] {
  const statement = db.prepare(sql);
  const random = seeded(2);
  const parameters = Array.from({ length: operations * rounds }, () => parameter(random));
  return (round) => {
    const sample: unknown[] = [];
    for (let i = 0, at = (round % rounds) * operations; i < operations; i++) {
      const result = (preparesEachTime ? db.prepare(sql) : statement)[method](parameters[at + i]);
      if (i % 64 === 0) sample.push(result);
    }
    return sample;
  };
}

export function lookups({ shop }: Pick<Setting, 'shop'>): Lookup[] {
  const line = (random: Random): number => 1 + random(shop.lines);
  const byKey = {
    sql: 'SELECT * FROM lines WHERE id = ?',
    operations: 40_000,
    method: 'get',
    parameter: line,
  } as const;
  return [
    { name: 'row by key', ...byKey },
    {
      ...byKey,
      name: 'row by unique text',
      sql: 'SELECT * FROM lines WHERE reference = ?',
      parameter: (random) => scatteredKey(line(random)),
    },
    { name: 'prepare and get', ...byKey, operations: 20_000, preparesEachTime: true },
    {
      name: 'page of 100',
      sql: 'SELECT * FROM lines WHERE id > ? ORDER BY id LIMIT 100',
      operations: 2000,
      method: 'all',
      parameter: line,
    },
    {
      name: 'index join',
      sql: `SELECT o.placed, l.quantity, l.price, p.name FROM orders o JOIN lines l ON l.order_id = o.id
        JOIN products p ON p.id = l.product_id WHERE o.customer_id = ? ORDER BY l.id`,
      operations: 5000,
      method: 'all',
      parameter: (random) => 1 + random(shop.customers),
    },
  ];
}

export function reads(setting: Setting): Workload[] {
  const short = lookups(setting).map((lookup): Workload => {
    const random = seeded(2);
    const operations = Math.min(lookup.operations, 2000);
    const postgres = setting.postgres?.turn(
      lookup.sql,
      Array.from({ length: operations }, () => [lookup.parameter(random)]),
    );
    return {
      ...lookup,
      prepare: (side) => lookupTurn(setting.shopSide(side).db, lookup),
      postgres,
      postgresOperations: operations,
    };
  });
  return [...short, setting.query('whole table as objects', 'SELECT * FROM lines')];
}
