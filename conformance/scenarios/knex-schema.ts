import assert from 'node:assert/strict';
import type { Knex } from 'knex';
import type { KnexScenario } from './knex-scenario.js';

/** An author with an index and a trigger, whose book would go with her. */
export async function createLibrary(db: Knex): Promise<void> {
  await db.schema
    .createTable('authors', (table) => {
      table.increments();
      table.string('name', 40).notNullable().unique();
      table.string('born').defaultTo('unknown');
    })
    .createTable('books', (table) => {
      table.string('title');
      table.integer('author').references('authors.id').onDelete('CASCADE').index();
    });
  await db.raw("create trigger debut after insert on authors begin insert into books values ('Debut', new.id); end");
  await db('authors').insert({ name: 'Ada', born: '1815' });
}

export function objectNames(db: Knex, type: 'index' | 'trigger'): Promise<string[]> {
  return db('sqlite_master').where({ type }).orderBy('name').pluck('name');
}

export const KNEX_SCHEMA: readonly KnexScenario[] = [
  {
    name: 'hasTable, hasColumn and columnInfo describe the schema',
    async run(db) {
      await createLibrary(db);
      await db.schema.renameTable('authors', 'writers');
      await db.schema.alterTable('writers', (table) => {
        table.renameColumn('born', 'birth');
      });
      assert.deepEqual([await db.schema.hasTable('writers'), await db.schema.hasTable('authors')], [true, false]);
      assert.equal(await db.schema.hasColumn('writers', 'born'), false);
      assert.deepEqual(await db('writers').columnInfo(), {
        id: { type: 'integer', maxLength: null, nullable: false, defaultValue: null },
        name: { type: 'varchar', maxLength: '40', nullable: false, defaultValue: null },
        birth: { type: 'varchar', maxLength: '255', nullable: true, defaultValue: "'unknown'" },
      });
    },
  },
  {
    name: "alter() changes a column's type, default and nullability in place",
    needs: ['extensions'],
    async run(db) {
      await createLibrary(db);
      await db.schema.alterTable('authors', (table) => table.integer('born').notNullable().defaultTo(0).alter());
      await db('authors').insert({ name: 'Bo' });
      assert.deepEqual(await db('authors').orderBy('id').pluck('born'), [1815, 0]);
      await assert.rejects(db('authors').update({ born: null }), { code: 'SQLITE_CONSTRAINT_NOTNULL' });
      await db.schema.alterTable('authors', (table) => table.text('born').alter());
      await db('authors').insert({ name: 'Cy' });
      assert.deepEqual(await db('authors').orderBy('id').pluck('born'), ['1815', '0', null]);
      assert.deepEqual(await db('books').orderBy('author').pluck('author'), [1, 2, 3]);
    },
  },
  {
    name: 'alter() makes a column incrementing, and keeps the children and the counter of one that is',
    needs: ['extensions'],
    async run(db) {
      await createLibrary(db);
      await db('authors').insert({ name: 'Bo' });
      await db('authors').where('name', 'Bo').del();
      await db.schema.alterTable('authors', (table) => table.bigIncrements('id').alter());
      assert.deepEqual(await db('authors').insert({ name: 'Cy' }), [3]);
      assert.deepEqual(await db('books').orderBy('author').pluck('author'), [1, 3]);
      await db.raw('create table plain as select 7 as id');
      await db.schema.alterTable('plain', (table) => table.increments('id').alter());
      await db('plain').del();
      assert.deepEqual(await db('plain').insert({}), [8]);
    },
  },
  {
    name: "alter() replaces an enum's choices",
    needs: ['extensions'],
    async run(db) {
      await db.schema.createTable('tasks', (table) => table.enum('state', ['open', "won't fix"]));
      await db('tasks').insert({ state: "won't fix" });
      await assert.rejects(db('tasks').insert({ state: 'done' }), { code: 'SQLITE_CONSTRAINT_CHECK' });
      await db.schema.alterTable('tasks', (table) => table.enum('state', ['done', "won't fix"]).alter());
      await db('tasks').insert({ state: 'done' });
      await assert.rejects(db('tasks').insert({ state: 'open' }), { code: 'SQLITE_CONSTRAINT_CHECK' });
    },
  },
  {
    name: 'a dropped column takes its indexes and keys with it',
    needs: ['extensions'],
    async run(db) {
      await createLibrary(db);
      await db.raw('drop trigger debut');
      await db.schema.alterTable('books', (table) => table.dropColumn('author'));
      await db.schema.alterTable('authors', (table) => table.dropColumns('name', 'born'));
      assert.deepEqual([await db('authors'), await db('books')], [[{ id: 1 }], [{ title: 'Debut' }]]);
      assert.deepEqual(await objectNames(db, 'index'), []);
    },
  },
  {
    name: 'an index on several columns keeps those that are not dropped',
    async run(db) {
      await db.raw('create table t (a, b, c)');
      await db.raw('create unique index pair on t (a, b collate nocase desc)');
      await db.raw('create index partial on t (b, c) where b > 0');
      await db.schema.alterTable('t', (table) => table.dropColumn('a'));
      await db('t').insert({ b: 'x' });
      await assert.rejects(db('t').insert({ b: 'X' }), { code: 'SQLITE_CONSTRAINT_UNIQUE' });
      await assert.rejects(
        db.schema.alterTable('t', (table) => table.dropColumn('b')),
        /error in index partial/,
      );
      assert.deepEqual(await objectNames(db, 'index'), ['pair', 'partial']);
    },
  },
  {
    name: 'primary and foreign keys are added and dropped',
    needs: ['extensions'],
    async run(db) {
      await createLibrary(db);
      const change = (build: (table: Knex.AlterTableBuilder) => void): Promise<void> =>
        db.schema.alterTable('books', build);
      await change((table) => table.primary(['title', 'author']));
      await assert.rejects(db('books').insert({ title: 'Debut', author: 1 }), { code: 'SQLITE_CONSTRAINT_PRIMARYKEY' });
      await change((table) => table.dropPrimary().dropForeign('author'));
      await db('books').insert([1, 9].map((author) => ({ title: 'Debut', author })));
      const restore = (): Promise<void> => change((table) => table.foreign('author').references('authors.id'));
      await assert.rejects(restore(), { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' });
      await db('books').where('author', 9).del();
      await restore();
      await assert.rejects(db('authors').del(), { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' });
    },
  },
  {
    name: 'keys are dropped by their columns, whatever their names',
    needs: ['extensions'],
    async run(db) {
      await db.raw('create table parent (id integer primary key)');
      await db.raw('create table child (code text primary key, parent integer references parent)');
      await db.schema.renameTable('child', 'kid');
      await db.schema.alterTable('kid', (table) => table.dropForeign('parent').dropPrimary());
      await db('kid').insert([1, 2].map((parent) => ({ code: 'same', parent })));
      await db.schema.alterTable('kid', (table) => table.dropForeignIfExists('parent').dropPrimaryIfExists());
      await assert.rejects(
        db.schema.alterTable('kid', (table) => table.dropForeign('parent')),
        /no such constraint/,
      );
    },
  },
  {
    name: 'checks and NOT NULL are added and dropped',
    async run(db) {
      await createLibrary(db);
      await db.schema.alterTable('authors', (table) => {
        table.check('length(??) > ?', ['name', 1], 'long_name');
        table.dropNullable('born');
      });
      await assert.rejects(db('authors').insert({ name: 'B' }), { code: 'SQLITE_CONSTRAINT_CHECK' });
      await assert.rejects(db('authors').insert({ name: 'Bo', born: null }), { code: 'SQLITE_CONSTRAINT_NOTNULL' });
      await db.schema.alterTable('authors', (table) => {
        table.dropChecks('long_name');
        table.setNullable('born');
      });
      assert.deepEqual(await db('authors').insert({ name: 'B', born: null }), [2]);
    },
  },
  {
    name: "an error's constraint is the name that DROP CONSTRAINT takes",
    needs: ['extensions'],
    async run(db) {
      await db.raw(
        'create table rules (a integer primary key, b unique, c check (c > 0), d references rules, e not null)',
      );
      await db('rules').insert({ a: 1, b: 1, e: 1 });
      for (const breach of [{ b: 1 }, { c: 0 }, { d: 99 }, { e: null }, { a: 1 }]) {
        const insert = () => db('rules').insert({ e: 1, ...breach });
        const constraint = await insert().then(
          () => assert.fail(`${Object.keys(breach)} was accepted`),
          (error) => error.constraint,
        );
        await db.raw('alter table rules drop constraint ??', [constraint]);
        await insert();
      }
      assert.equal((await db('rules')).length, 6);
    },
  },
  {
    name: 'a column with a computed default is added to a table that has rows',
    needs: ['types', 'extensions'],
    async run(db) {
      await createLibrary(db);
      await db.schema.alterTable('authors', (table) => table.timestamp('joined').notNullable().defaultTo(db.fn.now()));
      assert.ok((await db('authors').pluck('joined'))[0] instanceof Date);
    },
  },
];
