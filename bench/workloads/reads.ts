import type { PostgresWork, Workload } from '../measure.js';
import type { Postgres } from '../postgres.js';
import { type Random, scatteredKey, seeded } from '../random.js';
import type { Setting } from '../setting.js';
import type { Connection } from '../sides.js';
import type { Turn } from '../turns.js';

/** Many runs of one short statement, each with other parameters. */
export interface Lookup {
  readonly name: string;
  readonly sql: string;
  readonly operations: number;
  readonly method: 'get' | 'all';
  readonly preparesEachTime?: boolean;
  /** The parameter, a number, is written into the SQL in place of the `?`, so each run prepares a new text. */
  readonly inlinesParameter?: boolean;
  parameter(random: Random): unknown;
}

/** One result in this many is kept as the answer, since keeping them all would time the garbage collector. */
export const SAMPLE_STEP = 64;

/** After this many rounds, the parameters come round again. */
const FRESH_ROUNDS = 8;

function parametersByRound({ operations, parameter }: Lookup): (round: number) => unknown[] {
  const random = seeded(2);
  const lists = Array.from({ length: FRESH_ROUNDS }, () => Array.from({ length: operations }, () => parameter(random)));
  return (round) => lists[round % FRESH_ROUNDS];
}

function lookupCall(
  db: Connection,
  { sql, method, preparesEachTime, inlinesParameter }: Lookup,
): (parameter: unknown) => unknown {
  if (inlinesParameter) return (parameter) => db.prepare(sql.replace('?', String(parameter)))[method]();
  if (preparesEachTime) return (parameter) => db.prepare(sql)[method](parameter);
  const statement = db.prepare(sql);
  return (parameter) => statement[method](parameter);
}

export function lookupTurn(db: Connection, lookup: Lookup): Turn {
  const call = lookupCall(db, lookup);
  const parametersOf = parametersByRound(lookup);
  return (round) => {
    const parameters = parametersOf(round);
    const sample: unknown[] = [];
    for (let i = 0; i < parameters.length; i++) {
      const result = call(parameters[i]);
      if (i % SAMPLE_STEP === 0) sample.push(result);
    }
    return sample;
  };
}

/** A call costs PGlite far more, so it makes only those whose results are kept. */
function sampledWork(postgres: Postgres, lookup: Lookup): PostgresWork {
  const parametersOf = parametersByRound(lookup);
  return postgres.work(lookup.sql, Math.ceil(lookup.operations / SAMPLE_STEP), async (query, round) => {
    const sample: unknown[] = [];
    for (let i = 0; i < lookup.operations; i += SAMPLE_STEP) {
      const rows = await query([parametersOf(round)[i]]);
      sample.push(lookup.method === 'get' ? rows[0] : rows);
    }
    return sample;
  });
}

export function lookups(
  setting: Pick<Setting, 'shop' | 'scaled'>,
): Record<'byKey' | 'byText' | 'unprepared' | 'inlined' | 'page' | 'join', Lookup> {
  const { shop } = setting;
  const line = (random: Random): number => 1 + random(shop.lines);
  const byKey: Lookup = {
    name: 'row by key',
    sql: 'SELECT * FROM lines WHERE id = ?',
    operations: setting.scaled(40_000),
    method: 'get',
    parameter: line,
  };
  return {
    byKey,
    byText: {
      ...byKey,
      name: 'row by unique text',
      sql: 'SELECT * FROM lines WHERE reference = ?',
      parameter: (random) => scatteredKey(line(random)),
    },
    unprepared: { ...byKey, name: 'prepare and get', operations: setting.scaled(20_000), preparesEachTime: true },
    inlined: { ...byKey, name: 'new SQL text each time', operations: setting.scaled(10_000), inlinesParameter: true },
    page: {
      name: 'page of 100',
      sql: 'SELECT * FROM lines WHERE id > ? ORDER BY id LIMIT 100',
      operations: setting.scaled(2000),
      method: 'all',
      parameter: line,
    },
    join: {
      name: 'index join',
      sql: `SELECT o.placed, l.quantity, l.price, p.name FROM orders o JOIN lines l ON l.order_id = o.id
        JOIN products p ON p.id = l.product_id WHERE o.customer_id = ? ORDER BY l.id`,
      operations: setting.scaled(5000),
      method: 'all',
      parameter: (random) => 1 + random(shop.customers),
    },
  };
}

export function reads(setting: Setting): Workload[] {
  const short = Object.values(lookups(setting)).map(
    (lookup): Workload => ({
      name: lookup.name,
      operations: lookup.operations,
      prepare: (side) => lookupTurn(setting.shopSide(side), lookup),
      postgres: setting.postgres && sampledWork(setting.postgres, lookup),
    }),
  );
  return [...short, setting.query('whole table as objects', 'SELECT * FROM lines ORDER BY id')];
}
