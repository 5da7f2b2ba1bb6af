import knex, { type Knex } from 'knex';
import { SheafClient } from '../../adapters/knex/index.js';
import type { Driver } from '../../core/driver/index.js';
import type { Teller, WithTeller } from './bank.js';
import type { Capability, Scenario } from './scenario.js';

/** A scenario that is written against a Knex instance on the driver. */
export interface KnexScenario {
  readonly name: string;
  readonly needs?: readonly Capability[];
  readonly config?: Knex.Config;
  run(db: Knex, driver: Driver): Promise<void>;
}

export function knexOn(driver: Driver, config: Knex.Config = {}): Knex {
  // Knex logs a migration that fails, and some are meant to.
  return knex({ client: SheafClient, connection: { driver }, log: { warn() {} }, ...config });
}

export function throughKnex(feature: string, scenarios: readonly KnexScenario[]): Scenario[] {
  return scenarios.map(({ name, needs, config, run }) => ({
    feature,
    name,
    needs,
    async run(driver) {
      const db = knexOn(driver, config);
      try {
        await run(db, driver);
      } finally {
        await db.destroy();
      }
    },
  }));
}

export async function countOf(db: Knex, table: string): Promise<number> {
  const [{ n }] = await db(table).count({ n: '*' });
  return Number(n);
}

function tellerOn(db: Knex): Teller {
  return {
    accounts: () => db('accounts').orderBy('id'),
    open: (...accounts) => db('accounts').insert(accounts),
    setBalances: (balance) => db('accounts').update({ balance }),
    insert: (table, rows) => db(table).insert(rows),
    raw: (sql) => db.raw(sql),
    transaction: (work, readOnly) => db.transaction((trx) => work(tellerOn(trx)), { readOnly }),
  };
}

/** The pool's size must make no difference. */
export const withKnexTeller: WithTeller = (driver, work) => {
  const db = knexOn(driver, { pool: { min: 1, max: 1 } });
  return work(tellerOn(db)).finally(() => db.destroy());
};
