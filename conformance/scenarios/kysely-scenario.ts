import { type Generated, Kysely } from 'kysely';
import { SheafDialect } from '../../adapters/kysely/index.js';
import type { Driver } from '../../core/driver/index.js';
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
        await openBank(db);
        await run(db, driver);
      } finally {
        await db.destroy();
      }
    },
  }));
}

async function openBank(db: Kysely<Bank>): Promise<void> {
  await db.schema
    .createTable('accounts')
    .addColumn('id', 'integer', (column) => column.primaryKey())
    .addColumn('owner', 'text', (column) => column.notNull().unique())
    .addColumn('balance', 'integer', (column) => column.notNull().defaultTo(100))
    .execute();
  await db.schema
    .createTable('cards')
    .addColumn('id', 'integer', (column) => column.primaryKey())
    .addColumn('account', 'integer', (column) => column.notNull().references('accounts.id').onDelete('cascade'))
    .addColumn('label', 'text')
    .execute();
  await addAccount(db, 'Ada');
}

export async function addAccount(db: Kysely<Bank>, owner: string): Promise<void> {
  await db.insertInto('accounts').values({ owner }).execute();
}

export async function ownersIn(db: Kysely<Bank>): Promise<string[]> {
  return (await db.selectFrom('accounts').select('owner').orderBy('id').execute()).map(({ owner }) => owner);
}
