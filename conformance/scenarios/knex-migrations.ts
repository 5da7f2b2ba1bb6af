import assert from 'node:assert/strict';
import type { Knex } from 'knex';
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

export const KNEX_MIGRATIONS: readonly KnexScenario[] = [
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
