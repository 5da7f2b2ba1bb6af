import { type Generated, Kysely, sql } from 'kysely';
import { SheafDialect } from '../../adapters/kysely/index.js';
import type { Driver } from '../../core/driver/index.js';
import { OPEN_BANK, type Teller, type WithTeller } from './bank.js';
import type { Capability, Scenario } from './scenario.js';

export interface Bank {
  accounts: { id: Generated<number>; owner: string; balance: Generated<number> };
  cards: { id: Generated<number>; account: number; label: string | null };
}

/** It starts with Ada's account, which holds 100, and no cards. */
export interface KyselyScenario {
  readonly name: string;
  readonly needs?: readonly Capability[];
  run(db: Kysely<Bank>, driver: Driver): Promise<void>;
}

export function throughKysely(feature: string, scenarios: readonly KyselyScenario[]): Scenario[] {
  return scenarios.map(({ name, needs, run }) => ({
    feature,
    name,
    needs,
    async run(driver) {
      const db = new Kysely<Bank>({ dialect: new SheafDialect({ driver }) });
      try {
        await driver.exec(OPEN_BANK);
        await run(db, driver);
      } finally {
        await db.destroy();
      }
    },
  }));
}

export async function addAccount(db: Kysely<Bank>, owner: string): Promise<void> {
  await db.insertInto('accounts').values({ owner }).execute();
}

export async function ownersIn(db: Kysely<Bank>): Promise<string[]> {
  return (await db.selectFrom('accounts').select('owner').orderBy('id').execute()).map(({ owner }) => owner);
}

function tellerOn(db: Kysely<Bank>): Teller {
  return {
    accounts: () => db.selectFrom('accounts').selectAll().orderBy('id').execute(),
    open: (...accounts) => db.insertInto('accounts').values(accounts).execute(),
    setBalances: (balance) => db.updateTable('accounts').set({ balance }).execute(),
    insert: (table, rows) =>
      db.withTables<Record<string, Record<string, number>>>().insertInto(table).values(rows).execute(),
    raw: (text) => sql.raw(text).execute(db),
    transaction: (work, readOnly) =>
      db
        .transaction()
        .setAccessMode(readOnly ? 'read only' : 'read write')
        .execute((trx) => work(tellerOn(trx))),
  };
}

export const withKyselyTeller: WithTeller = (driver, work) => {
  const db = new Kysely<Bank>({ dialect: new SheafDialect({ driver }) });
  return work(tellerOn(db)).finally(() => db.destroy());
};
