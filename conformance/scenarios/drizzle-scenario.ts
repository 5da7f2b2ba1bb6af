import { relations, sql } from 'drizzle-orm';
import { getTableConfig, integer, type SQLiteTable, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import {
  drizzle,
  type SheafDatabase,
  type SheafTransaction,
  type SheafTransactionConfig,
} from '../../adapters/drizzle/index.js';
import { type Driver, quoteName } from '../../core/driver/index.js';
import { OPEN_BANK, type Teller, type WithTeller } from './bank.js';
import type { Capability, Scenario } from './scenario.js';

export const accounts = sqliteTable('accounts', {
  id: integer().primaryKey(),
  owner: text().notNull(),
  balance: integer().notNull().default(100),
});

export const cards = sqliteTable('cards', { id: integer().primaryKey(), account: integer().notNull(), label: text() });

const BANK = {
  accounts,
  cards,
  accountRelations: relations(accounts, ({ many }) => ({ cards: many(cards) })),
  cardRelations: relations(cards, ({ one }) => ({
    account: one(accounts, { fields: [cards.account], references: [accounts.id] }),
  })),
};

export type Bank = SheafDatabase<typeof BANK> | SheafTransaction<typeof BANK>;

/** It starts with Ada's account, which holds 100, and no cards. */
export interface DrizzleScenario {
  readonly name: string;
  readonly needs?: readonly Capability[];
  run(db: SheafDatabase<typeof BANK>, driver: Driver): Promise<void>;
}

export function throughDrizzle(feature: string, scenarios: readonly DrizzleScenario[]): Scenario[] {
  return scenarios.map(({ name, needs, run }) => ({
    feature,
    name,
    needs,
    async run(driver) {
      await driver.exec(OPEN_BANK);
      await run(drizzle(driver, { schema: BANK }), driver);
    },
  }));
}

/** With the column types that drizzle-kit would write, and no constraints. */
export function createTable(driver: Driver, table: SQLiteTable): Promise<void> {
  const { name, columns } = getTableConfig(table);
  const definitions = columns.map((column) => `${quoteName(column.name)} ${column.getSQLType()}`);
  return driver.exec(`CREATE TABLE ${quoteName(name)} (${definitions})`);
}

export async function addAccount(db: Bank, owner: string): Promise<void> {
  await db.insert(accounts).values({ owner });
}

export async function ownersIn(db: Bank): Promise<string[]> {
  return (await db.select().from(accounts).orderBy(accounts.id)).map(({ owner }) => owner);
}

function tellerOn(db: Bank): Teller {
  return {
    accounts: () => db.select().from(accounts).orderBy(accounts.id),
    open: (...rows) => db.insert(accounts).values(rows),
    setBalances: (balance) => db.update(accounts).set({ balance }),
    insert(table, rows) {
      const columns = Object.fromEntries(Object.keys(rows[0]).map((name) => [name, integer()]));
      return db.insert(sqliteTable(table, columns)).values(rows);
    },
    raw: async (text) => db.run(sql.raw(text)),
    transaction(work, readOnly) {
      const config: SheafTransactionConfig = { accessMode: readOnly ? 'read only' : 'read write' };
      return db.transaction((tx) => work(tellerOn(tx)), config);
    },
  };
}

export const withDrizzleTeller: WithTeller = (driver, work) => work(tellerOn(drizzle(driver, { schema: BANK })));
