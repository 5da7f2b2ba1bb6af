import assert from 'node:assert/strict';
import type { Knex } from 'knex';
import { OPEN_BANK } from './bank.js';
import { countOf, type KnexScenario, knexOn } from './knex-scenario.js';
import { createLibrary, objectNames } from './knex-schema.js';

type Step = (db: Knex) => PromiseLike<unknown>;

/** Migrations named 0, 1 and so on, each given as its way up and its way down. */
function migrations(...steps: readonly (readonly [up: Step, down?: Step])[]): Knex.MigratorConfig {
  const migrationSource: Knex.MigrationSource<number> = {
    getMigrations: async () => [...steps.keys()],
    getMigrationName: String,
    async getMigration(index) {
      const [up, down = async () => {}] = steps[index];
      return { up, down };
    },
  };
  return { migrationSource };
}

/** A step that turns foreign keys off around these statements. */
function withoutKeys(...statements: readonly string[]): Step {
  return async (db) => {
    for (const sql of ['PRAGMA foreign_keys = OFF', ...statements, 'PRAGMA foreign_keys = ON']) await db.raw(sql);
  };
}

const REBUILD_ACCOUNTS = withoutKeys(
  'CREATE TABLE rebuilt (id INTEGER PRIMARY KEY, owner TEXT, balance INTEGER)',
  'INSERT INTO rebuilt SELECT * FROM accounts',
  'DROP TABLE accounts',
  'ALTER TABLE rebuilt RENAME TO accounts',
);

export const KNEX_MIGRATIONS: readonly KnexScenario[] = [
  {
    name: 'a migration that turns foreign keys off too late is refused before it loses a child row',
    async run(db, driver) {
      await driver.exec(`${OPEN_BANK} INSERT INTO cards (account) VALUES (1)`);
      const losing = [
        REBUILD_ACCOUNTS,
        withoutKeys('DELETE FROM accounts'),
        withoutKeys("REPLACE INTO accounts (id, owner) VALUES (1, 'Ada')"),
      ];
      for (const step of losing) {
        await assert.rejects(db.migrate.latest(migrations([step])), /rows of cards.*transaction: false/);
        assert.equal(await countOf(db, 'cards'), 1);
      }
      await db.migrate.latest({ ...migrations([REBUILD_ACCOUNTS]), disableTransactions: true });
      assert.equal(await countOf(db, 'cards'), 1);
      await db('accounts').del();
      assert.equal(await countOf(db, 'cards'), 0);
    },
  },
  {
    name: 'a migration that turns foreign keys off runs if no child row is at stake',
    async run(db, driver) {
      await driver.exec(OPEN_BANK);
      const harmless = withoutKeys(
        'INSERT INTO cards (account) VALUES (1)',
        'UPDATE accounts SET balance = 0',
        'DELETE FROM accounts WHERE id > 1',
      );
      assert.deepEqual(await db.migrate.latest(migrations([REBUILD_ACCOUNTS], [harmless])), [1, ['0', '1']]);
      assert.deepEqual([await db('accounts').pluck('balance'), await countOf(db, 'cards')], [[0], 1]);
    },
  },
  {
    name: 'a batch that fails leaves nothing behind, not even its lock',
    async run(db) {
      const failing = migrations([createLibrary], [(trx) => trx('authors').insert({ name: 'Ada' })]);
      await assert.rejects(db.migrate.latest(failing), { code: 'SQLITE_CONSTRAINT_UNIQUE' });
      assert.equal(await db.schema.hasTable('authors'), false);
      assert.deepEqual(await db.migrate.latest(migrations([createLibrary])), [1, ['0']]);
    },
  },
  {
    name: 'changing a parent table, up and down, keeps child rows, indexes and triggers',
    needs: ['extensions'],
    async run(db) {
      await createLibrary(db);
      const config = migrations([
        (trx) =>
          trx.schema.alterTable('authors', (table) => {
            table.text('name').alter();
            table.dropColumn('born');
          }),
        (trx) =>
          trx.schema.alterTable('authors', (table) => {
            table.string('name', 40).notNullable().alter();
            table.string('born');
          }),
      ]);
      for (const migrate of [() => db.migrate.latest(config), () => db.migrate.rollback(config)]) {
        assert.deepEqual(await migrate(), [1, ['0']]);
        assert.deepEqual(await db('books'), [{ title: 'Debut', author: 1 }]);
        assert.deepEqual(await objectNames(db, 'index'), ['authors_name_unique', 'books_author_index']);
        assert.deepEqual(await objectNames(db, 'trigger'), ['debut']);
      }
    },
  },
  {
    name: 'migrators that start together on an empty database apply each migration once',
    async run(db, driver) {
      const config = { ...migrations([createLibrary]), tableName: 'history' };
      const rivals = [knexOn(driver), knexOn(driver), knexOn(driver)];
      try {
        const outcomes = await Promise.all(rivals.map((rival) => rival.migrate.latest(config)));
        assert.deepEqual(
          outcomes.flatMap(([, applied]) => applied),
          ['0'],
        );
      } finally {
        await Promise.all(rivals.map((rival) => rival.destroy()));
      }
      assert.deepEqual([await countOf(db, 'history'), await countOf(db, 'history_lock')], [1, 1]);
    },
  },
];
