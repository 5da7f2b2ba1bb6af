import assert from 'node:assert/strict';
import * as kysely from 'kysely';
import { type Kysely, type Migration, type Migrator, sql } from 'kysely';
import { addAccount, type Bank, type KyselyScenario, ownersIn } from './kysely-scenario.js';

/** Where Kysely 0.29 keeps the class that 0.28 exports with the rest. */
const MIGRATION_ENTRY = 'kysely/migration';

async function migratorOf(
  db: Kysely<Bank>,
  migrations: Record<string, Migration>,
  settings: { disableTransactions?: boolean; allowUnorderedMigrations?: boolean } = {},
): Promise<Migrator> {
  const entry: typeof kysely = 'Migrator' in kysely ? kysely : await import(MIGRATION_ENTRY);
  return new entry.Migrator({ db, provider: { getMigrations: async () => migrations }, ...settings });
}

async function tablesIn(db: Kysely<Bank>): Promise<string[]> {
  return (await db.introspection.getTables()).map(({ name }) => name);
}

/** SQLite's recipe for changing a table, which copies the accounts that meet the condition. */
function rebuildAccounts(condition: string): Migration {
  const steps = [
    'pragma foreign_keys = off',
    'create table rebuilt (id integer primary key, owner text, balance integer)',
    `insert into rebuilt select * from accounts where ${condition}`,
    'drop table accounts',
    'alter table rebuilt rename to accounts',
    'pragma foreign_keys = on',
  ];
  return {
    async up(db) {
      for (const step of steps) await sql.raw(step).execute(db);
    },
  };
}

const NOTES: Migration = {
  up: (db) => db.schema.createTable('notes').addColumn('body', 'text').execute(),
  down: (db) => db.schema.dropTable('notes').execute(),
};

export const KYSELY_MIGRATIONS: readonly KyselyScenario[] = [
  {
    name: 'migrations go up and down',
    async run(db) {
      const migrator = await migratorOf(db, { notes: NOTES });
      assert.ifError((await migrator.migrateToLatest()).error);
      assert.deepEqual(await tablesIn(db), ['accounts', 'cards', 'notes']);
      assert.ifError((await migrator.migrateDown()).error);
      assert.deepEqual(await tablesIn(db), ['accounts', 'cards']);
    },
  },
  {
    name: 'a failed migration undoes the whole run',
    async run(db) {
      const migrator = await migratorOf(db, { a: NOTES, b: { up: (trx) => addAccount(trx, 'Ada') } });
      const { error } = await migrator.migrateToLatest();
      await assert.rejects(Promise.reject(error), { code: 'SQLITE_CONSTRAINT_UNIQUE' });
      assert.deepEqual(await tablesIn(db), ['accounts', 'cards']);
      assert.ok((await migrator.getMigrations()).every(({ executedAt }) => executedAt === undefined));
    },
  },
  {
    name: 'migrators that start together run each migration once',
    async run(db) {
      const migrator = await migratorOf(db, { a: NOTES, b: { up: (trx) => addAccount(trx, 'Bo') } });
      const outcomes = await Promise.all([1, 2, 3].map(() => migrator.migrateToLatest()));
      for (const { error } of outcomes) assert.ifError(error);
      assert.deepEqual(outcomes.map(({ results }) => results?.length).sort(), [0, 0, 2]);
      assert.deepEqual(await ownersIn(db), ['Ada', 'Bo']);
    },
  },
  {
    name: 'rebuilding a parent table keeps its children, and may not orphan them',
    async run(db) {
      await db.insertInto('cards').values({ account: 1 }).execute();
      const { error } = await (await migratorOf(db, { a: rebuildAccounts('false') })).migrateToLatest();
      await assert.rejects(Promise.reject(error), { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' });
      assert.ifError((await (await migratorOf(db, { a: rebuildAccounts('true') })).migrateToLatest()).error);
      assert.deepEqual(await db.selectFrom('cards').select('account').execute(), [{ account: 1 }]);
      await db.deleteFrom('accounts').execute();
      assert.deepEqual(await db.selectFrom('cards').select('account').execute(), []);
    },
  },
  {
    name: 'without transactions too, rebuilding a parent table keeps its children',
    async run(db) {
      await db.insertInto('cards').values({ account: 1 }).execute();
      const migrator = await migratorOf(db, { a: rebuildAccounts('true') }, { disableTransactions: true });
      assert.ifError((await migrator.migrateToLatest()).error);
      assert.deepEqual(await db.selectFrom('cards').select('account').execute(), [{ account: 1 }]);
    },
  },
  {
    name: 'a migration that sorts before an applied one is refused, unless that is allowed',
    async run(db) {
      assert.ifError((await (await migratorOf(db, { b: NOTES })).migrateToLatest()).error);
      const both: Record<string, Migration> = { a: { up: (trx) => addAccount(trx, 'Bo') }, b: NOTES };
      assert.match(String((await (await migratorOf(db, both)).migrateToLatest()).error), /corrupted migrations/);
      assert.ifError((await (await migratorOf(db, both, { allowUnorderedMigrations: true })).migrateToLatest()).error);
      assert.deepEqual(await ownersIn(db), ['Ada', 'Bo']);
    },
  },
];

export const KYSELY_SCHEMA: readonly KyselyScenario[] = [
  {
    name: 'the introspector describes tables and views',
    async run(db) {
      await db.schema.createView('owners').as(db.selectFrom('accounts').select('owner')).execute();
      const [accounts, , owners] = await db.introspection.getTables();
      assert.deepEqual([accounts.isView, owners.isView], [false, true]);
      assert.deepEqual(
        accounts.columns.map((it) => [it.name, it.dataType, it.isNullable, it.isAutoIncrementing, it.hasDefaultValue]),
        [
          ['id', 'INTEGER', true, true, false],
          ['owner', 'TEXT', false, false, false],
          ['balance', 'INTEGER', false, false, true],
        ],
      );
    },
  },
  {
    name: 'alterColumn changes a type, a default and NOT NULL, and loses nothing',
    needs: ['extensions'],
    async run(db) {
      await db.insertInto('cards').values({ account: 1, label: 'red' }).execute();
      await sql`create trigger gift after insert on accounts begin insert into cards (account) values (new.id); end`.execute(
        db,
      );
      const accounts = db.schema.alterTable('accounts');
      await accounts.alterColumn('balance', (column) => column.setDataType('text')).execute();
      await accounts.alterColumn('balance', (column) => column.setDefault('none')).execute();
      await db.schema
        .alterTable('cards')
        .alterColumn('label', (column) => column.setDefault('plain'))
        .alterColumn('label', (column) => column.setNotNull())
        .execute();
      await addAccount(db, 'Bo');
      const joined = db.selectFrom('accounts').innerJoin('cards', 'account', 'accounts.id');
      assert.deepEqual(await joined.select(['balance', 'label']).orderBy('account').execute(), [
        { balance: '100', label: 'red' },
        { balance: 'none', label: 'plain' },
      ]);
      await assert.rejects(addAccount(db, 'Bo'), { code: 'SQLITE_CONSTRAINT_UNIQUE' });
      const blank = db.updateTable('cards').set({ label: null });
      await assert.rejects(blank.execute(), { code: 'SQLITE_CONSTRAINT_NOTNULL' });
      await db.schema
        .alterTable('cards')
        .alterColumn('label', (column) => column.dropNotNull())
        .execute();
      assert.equal((await blank.executeTakeFirst()).numUpdatedRows, 2n);
    },
  },
  {
    name: 'constraints can be added and dropped',
    needs: ['extensions'],
    async run(db) {
      const cards = db.schema.alterTable('cards');
      const add = (label: string) => db.insertInto('cards').values({ account: 1, label }).execute();
      await add('Ada');
      const constraints = [
        { added: cards.addUniqueConstraint('rule', ['label']), label: 'Ada', code: 'UNIQUE' },
        { added: cards.addCheckConstraint('rule', sql`label <> ''`), label: '', code: 'CHECK' },
        {
          added: cards.addForeignKeyConstraint('rule', ['label'], 'accounts', ['owner']),
          label: '?',
          code: 'FOREIGNKEY',
        },
      ];
      for (const { added, label, code } of constraints) {
        await added.execute();
        await assert.rejects(add(label), { code: `SQLITE_CONSTRAINT_${code}` });
        await cards.dropConstraint('rule').execute();
        await add(label);
        await db.deleteFrom('cards').where('id', '>', 1).execute();
      }
    },
  },
];
