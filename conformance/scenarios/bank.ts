import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Driver } from '../../core/driver/index.js';
import { POOLED_SETTINGS } from './pooled-settings.js';
import type { Capability, Scenario } from './scenario.js';

/** Ada's account, which holds 100, and no cards. */
export const OPEN_BANK = `
  CREATE TABLE accounts (id INTEGER PRIMARY KEY, owner TEXT NOT NULL UNIQUE, balance INTEGER NOT NULL DEFAULT 100);
  CREATE TABLE cards (id INTEGER PRIMARY KEY, account INTEGER NOT NULL REFERENCES accounts ON DELETE CASCADE, label TEXT);
  INSERT INTO accounts (owner) VALUES ('Ada');
`;

export interface Account {
  readonly owner: string;
  readonly balance: number;
}

/** A tool's handle on the bank, or on one of its transactions. Each method is one call of the tool's own builder. */
export interface Teller {
  /** In the order of their ids. */
  accounts(): Promise<readonly Account[]>;
  open(...accounts: { owner: string; balance?: number }[]): Promise<unknown>;
  setBalances(balance: number): Promise<unknown>;
  /** Inserts into a table of integers. All the rows have the same columns. */
  insert(table: string, rows: Record<string, number>[]): Promise<unknown>;
  raw(sql: string): Promise<unknown>;
  transaction(work: (inner: Teller) => Promise<void>, readOnly?: boolean): Promise<unknown>;
}

/** Runs `work` with a teller on the driver, and then lets the tool go. */
export type WithTeller = (driver: Driver, work: (bank: Teller) => Promise<void>) => Promise<void>;

export interface BankScenario {
  readonly feature: string;
  readonly name: string;
  readonly needs?: readonly Capability[];
  run(bank: Teller, driver: Driver): Promise<void>;
}

/** What every tool promises alike. */
export function bankScenarios(
  withTeller: WithTeller,
  scenarios: readonly BankScenario[] = [...SCENARIOS, ...POOLED_SETTINGS],
): Scenario[] {
  return scenarios.map((scenario) => ({
    ...scenario,
    async run(driver) {
      await driver.exec(OPEN_BANK);
      await withTeller(driver, (bank) => scenario.run(bank, driver));
    },
  }));
}

const ownersIn = async (teller: Teller): Promise<string[]> => (await teller.accounts()).map(({ owner }) => owner);
const balanceIn = async (teller: Teller): Promise<number> => (await teller.accounts())[0].balance;

/** Starts them all at once. Each reads the balance, waits for `pause`, and writes one more. */
async function depositTogether(bank: Teller, count: number, pause: (balance: number) => Promise<void>): Promise<void> {
  const deposit = async (inner: Teller): Promise<void> => {
    const balance = await balanceIn(inner);
    await pause(balance);
    await inner.setBalances(balance + 1);
  };
  await Promise.all(Array.from({ length: count }, () => bank.transaction(deposit)));
  assert.equal(await balanceIn(bank), 100 + count);
}

const wideRow = (n: number) => ({ a: n, b: n, c: n, d: n, e: n, f: n, g: n, h: n, i: n, j: n });

const SCENARIOS: readonly BankScenario[] = [
  {
    feature: 'Transactions',
    name: 'a throw after an await rolls everything back',
    async run(bank) {
      const failing = bank.transaction(async (inner) => {
        await inner.open({ owner: 'Bo' });
        await nextTurn();
        await inner.raw('CREATE TABLE extra (n)');
        throw new Error('changed my mind');
      });
      await assert.rejects(failing, /changed my mind/);
      assert.deepEqual(await ownersIn(bank), ['Ada']);
      await assert.rejects(bank.raw('SELECT * FROM extra'), /no such table/);
    },
  },
  {
    feature: 'Transactions',
    name: 'a read-only transaction keeps its snapshot, holds up no writer, and refuses to write',
    async run(bank) {
      const read = async (reader: Teller): Promise<void> => {
        assert.deepEqual(await ownersIn(reader), ['Ada']);
        await bank.open({ owner: 'Bo' });
        assert.deepEqual(await ownersIn(reader), ['Ada']);
        await assert.rejects(reader.open({ owner: 'Cy' }), { code: 'SQLITE_READONLY' });
      };
      await bank.transaction(read, true);
      await bank.open({ owner: 'Di' });
      assert.deepEqual(await ownersIn(bank), ['Ada', 'Bo', 'Di']);
    },
  },
  {
    feature: 'Transactions',
    name: 'work that goes on after an error ended its transaction commits nothing',
    async run(bank) {
      const stubborn = bank.transaction(async (inner) => {
        await inner.open({ owner: 'Bo' });
        const clash = inner.raw("INSERT OR ROLLBACK INTO accounts (owner) VALUES ('Ada')");
        await assert.rejects(clash, { code: 'SQLITE_CONSTRAINT_UNIQUE' });
        await inner.open({ owner: 'Cy' });
      });
      await assert.rejects(stubborn, /aborted|ended/);
      assert.deepEqual(await ownersIn(bank), ['Ada']);
    },
  },
  {
    feature: 'Transactions',
    name: 'a commit that a deferred key refuses is rolled back',
    async run(bank) {
      const orphaning = bank.transaction(async (inner) => {
        await inner.raw('PRAGMA defer_foreign_keys = ON');
        await inner.insert('cards', [{ account: 99 }]).catch(() => assert.fail('the key was not deferred'));
        await inner.open({ owner: 'Bo' });
      });
      await assert.rejects(orphaning, { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' });
      await bank.transaction(async (inner) => void (await inner.open({ owner: 'Cy' })));
      assert.deepEqual(await ownersIn(bank), ['Ada', 'Cy']);
    },
  },
  {
    feature: 'Connections',
    name: 'a read through the outer handle inside a transaction answers from its own snapshot',
    async run(bank) {
      await bank.transaction(async (inner) => {
        await inner.open({ owner: 'Bo' });
        assert.deepEqual([await ownersIn(inner), await ownersIn(bank)], [['Ada', 'Bo'], ['Ada']]);
      });
      assert.deepEqual(await ownersIn(bank), ['Ada', 'Bo']);
    },
  },
  {
    feature: 'Connections',
    name: 'twenty concurrent read-then-write transactions all succeed',
    run: (bank) => depositTogether(bank, 20, () => nextTurn()),
  },
  {
    feature: 'Connections',
    name: 'two hundred succeed that also read through the outer handle',
    // Commits that still wait for their flush show only to the next writer.
    run: (bank) => depositTogether(bank, 200, async (balance) => assert.ok((await balanceIn(bank)) <= balance)),
  },
  {
    feature: 'Connections',
    name: 'sequential statements share TEMP tables and a raw BEGIN',
    async run(bank) {
      await bank.raw('CREATE TEMP TABLE scratch (n)');
      await Promise.all(Array.from({ length: 5 }, () => bank.accounts()));
      await bank.raw('BEGIN');
      await bank.insert('scratch', [{ n: 1 }]);
      await bank.open({ owner: 'Bo' });
      assert.deepEqual(await ownersIn(bank), ['Ada', 'Bo']);
      await bank.raw('ROLLBACK');
      assert.deepEqual(await ownersIn(bank), ['Ada']);
    },
  },
  {
    feature: 'Writes',
    name: 'one insert of 20,000 rows of ten columns works, and one that fails at its end leaves nothing',
    // SQLite takes at most 32,766 parameters.
    needs: ['extensions'],
    async run(bank, driver) {
      await driver.exec('CREATE TABLE wide (a, b, c, d, e, f, g, h, i, j); CREATE TABLE narrow (a UNIQUE, b)');
      const rows = Array.from({ length: 20_000 }, (_, n) => wideRow(n));
      await bank.insert('wide', rows);
      const clashing = [...rows, rows[0]].map(({ a, b }) => ({ a, b }));
      await assert.rejects(bank.insert('narrow', clashing), { code: 'SQLITE_CONSTRAINT_UNIQUE' });
      const totals = await driver.query(
        'SELECT count(*) AS n, sum(j) AS j, (SELECT max(a) FROM narrow) AS a FROM wide',
      );
      assert.deepEqual(totals.rows, [{ n: 20_000, j: 199_990_000, a: null }]);
    },
  },
  {
    feature: 'Writes',
    name: "a field left out of one row takes its column's default",
    needs: ['extensions'],
    async run(bank) {
      await bank.open({ owner: 'Bo', balance: 5 }, { owner: 'Cy' }, { owner: 'Di', balance: undefined });
      const balances = (await bank.accounts()).map(({ balance }) => balance);
      assert.deepEqual(balances, [100, 5, 100, 100]);
    },
  },
];
