import assert from 'node:assert/strict';
import type { Driver } from '../../core/driver/index.js';
import type { BankScenario, Teller } from './bank.js';

/** Three accounts, each with a card that goes when its account does. */
const THREE_WITH_CARDS = `
  INSERT INTO accounts (owner) VALUES ('Bo'), ('Cy');
  INSERT INTO cards (account) SELECT id FROM accounts;
`;

const IDS = [1, 2, 3];

const closeAccount = (bank: Teller, id: number): Promise<unknown> => bank.raw(`DELETE FROM accounts WHERE id = ${id}`);

async function countOf(driver: Driver, table: string): Promise<unknown> {
  return (await driver.query(`SELECT count(*) AS n FROM ${table}`)).rows[0].n;
}

/** What is set through a pooled handle holds for all its later statements, as on SQLite's one connection. */
export const POOLED_SETTINGS: readonly BankScenario[] = [
  {
    feature: 'Connections',
    name: 'foreign keys stay off for concurrent statements and transactions, and then on again',
    async run(bank, driver) {
      await driver.exec(THREE_WITH_CARDS);
      await bank.raw('PRAGMA foreign_keys = OFF');
      await Promise.all([
        closeAccount(bank, 1),
        closeAccount(bank, 2),
        bank.transaction(async (inner) => void (await closeAccount(inner, 3))),
      ]);
      assert.deepEqual([await countOf(driver, 'accounts'), await countOf(driver, 'cards')], [0, 3]);
      await bank.raw('/* Back again. */ pragma main.FOREIGN_KEYS(1)');
      const orphan = () =>
        assert.rejects(bank.insert('cards', [{ account: 9 }]), { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' });
      await Promise.all(IDS.map(orphan));
    },
  },
  {
    feature: 'Connections',
    name: 'a pragma holds for the statements that are issued right behind it',
    async run(bank, driver) {
      await driver.exec(THREE_WITH_CARDS);
      await Promise.all([bank.raw('PRAGMA foreign_keys = OFF'), ...IDS.map((id) => closeAccount(bank, id))]);
      assert.deepEqual([await countOf(driver, 'accounts'), await countOf(driver, 'cards')], [0, 3]);
    },
  },
  {
    feature: 'Connections',
    name: 'query_only holds for concurrent writes',
    async run(bank) {
      await bank.raw('PRAGMA query_only = ON');
      await Promise.all(IDS.map((id) => assert.rejects(bank.setBalances(id), { code: 'SQLITE_READONLY' })));
    },
  },
  {
    feature: 'Connections',
    name: 'a pragma that a transaction sets outlasts it, unless it does nothing there',
    async run(bank, driver) {
      await driver.exec(`${THREE_WITH_CARDS} CREATE TABLE small (n CHECK (n < 1))`);
      await bank.transaction(async (inner) => {
        await inner.raw('PRAGMA foreign_keys = OFF');
        await inner.raw('PRAGMA ignore_check_constraints = ON');
      });
      await Promise.all(IDS.flatMap((id) => [closeAccount(bank, id), bank.insert('small', [{ n: id }])]));
      assert.deepEqual([await countOf(driver, 'cards'), await countOf(driver, 'small')], [0, 3]);
    },
  },
  {
    feature: 'Connections',
    name: 'concurrent statements reach a TEMP table, and not the table that it hides',
    async run(bank, driver) {
      await bank.raw('CREATE TEMP TABLE accounts (id INTEGER PRIMARY KEY)');
      await Promise.all(IDS.map((id) => bank.raw(`INSERT INTO accounts VALUES (${id})`)));
      await Promise.all([3, 1].map((id) => closeAccount(bank, id)));
      assert.deepEqual([await countOf(driver, 'temp.accounts'), await countOf(driver, 'main.accounts')], [1, 1]);
      await bank.raw('DROP TABLE temp.accounts');
      await Promise.all(IDS.map((id) => bank.transaction(async (inner) => void (await inner.setBalances(id)))));
    },
  },
  {
    feature: 'Connections',
    name: 'concurrent writes fire a TEMP trigger, and one that cannot is refused',
    async run(bank, driver) {
      await bank.raw(
        'CREATE TEMP TRIGGER gift AFTER INSERT ON accounts BEGIN INSERT INTO cards (account) VALUES (new.id); END',
      );
      await Promise.all(['Bo', 'Cy', 'Di'].map((owner) => bank.open({ owner })));
      assert.equal(await countOf(driver, 'cards'), 3);
      await bank.transaction(async () => {
        assert.equal((await bank.accounts()).length, 4);
        await assert.rejects(bank.open({ owner: 'Ed' }), /TEMP object gift is on another connection/);
      });
    },
  },
];
