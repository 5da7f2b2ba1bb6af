import assert from 'node:assert/strict';
import type { Knex } from 'knex';
import { contains, elements, openTable, path } from '../../adapters/knex/index.js';
import type { KnexScenario } from './knex-scenario.js';

const MOMENT = new Date('2024-02-29T12:30:45.678Z');

export const KNEX_TYPES: readonly KnexScenario[] = [
  {
    name: 'boolean, timestamp, bigInteger, binary and json columns return what was stored',
    needs: ['types', 'documents'],
    async run(db) {
      await db.schema.createTable('things', (table) => {
        table.boolean('flag');
        table.timestamp('at');
        table.bigInteger('big');
        table.binary('bytes');
        table.json('data');
        table.text('text');
      });
      const rows = [
        { flag: true, at: MOMENT, big: 2n ** 62n + 1n, bytes: Buffer.of(0, 1), data: { at: MOMENT }, text: '{"a":1}' },
        { flag: false, at: null, big: 7, bytes: null, data: [1, [true], {}], text: '[]' },
      ];
      await db('things').insert(rows);
      assert.deepEqual(await db('things').orderBy('big', 'desc'), rows);
      assert.deepEqual(await db('things').where({ flag: true, at: MOMENT }).pluck('big'), [2n ** 62n + 1n]);
    },
  },
  {
    name: "defaults have their column's type",
    needs: ['types', 'documents'],
    async run(db) {
      await db.schema.createTable('things', (table) => {
        table.boolean('flag').defaultTo(false);
        table.timestamp('at').defaultTo(db.fn.now());
        table.dateTime('fixed').defaultTo(MOMENT);
        table.json('data').defaultTo({ note: "it's" });
        table.uuid('key').defaultTo(db.fn.uuid());
      });
      const [{ at, key, ...rest }] = await db('things').insert({}, '*');
      assert.ok(at instanceof Date);
      assert.match(key, /^[\da-f-]{36}$/);
      assert.deepEqual(rest, { flag: false, fixed: MOMENT, data: { note: "it's" } });
    },
  },
  {
    name: 'a query written out with toString stores the same values',
    needs: ['types', 'documents'],
    async run(db, driver) {
      await db.schema.createTable('things', (table) => {
        table.timestamp('at');
        table.json('data');
      });
      const row = { at: MOMENT, data: { "it's": [MOMENT, 2n ** 62n, Buffer.of(1), null, true] } };
      await driver.exec(db('things').insert(row).toString());
      assert.deepEqual(await db('things'), [row]);
    },
  },
];

async function createPeople(db: Knex): Promise<void> {
  await db.schema.createTable('people', (table) => {
    table.increments();
    table.json('value');
  });
  await db('people').insert([
    { value: { city: 'Lyon', tags: ['a', 'b'], pets: [{ kind: 'cat', age: 3 }] } },
    { value: JSON.stringify({ city: 'Oslo', tags: ['b'] }) },
    { value: null },
  ]);
}

export const KNEX_DOCUMENTS: readonly KnexScenario[] = [
  {
    name: "Knex's JSON methods read and change documents",
    async run(db) {
      await createPeople(db);
      const oslo = (): Knex.QueryBuilder => db('people').whereJsonPath('value', '$.city', '=', 'Oslo');
      assert.deepEqual(await oslo().jsonExtract('value', '$.tags[0]', 'tag'), [{ tag: 'b' }]);
      await oslo().update({ value: db.jsonSet('value', '$.zip', 'N-1') });
      await oslo().update({ value: db.jsonInsert('value', '$.zip', 'ignored') });
      await oslo().update({ value: db.jsonRemove('value', '$.tags') });
      assert.deepEqual(await db('people').whereJsonObject('value', { city: 'Oslo', zip: 'N-1' }).pluck('id'), [2]);
    },
  },
  {
    name: 'whereJsonSupersetOf and whereJsonSubsetOf test containment at every depth',
    async run(db) {
      await createPeople(db);
      const supersets = (part: object): Promise<number[]> =>
        db('people').whereJsonSupersetOf('value', part).pluck('id');
      assert.deepEqual(await supersets({ tags: ['b'] }), [1, 2]);
      assert.deepEqual(await supersets({ city: 'Lyon', pets: [{ age: 3 }] }), [1]);
      assert.deepEqual(await supersets({ pets: [{ age: '3' }] }), []);
      assert.deepEqual(await supersets({ city: ['Lyon'] }), []);
      assert.deepEqual(
        await db('people')
          .whereJsonNotSupersetOf('value', { tags: ['a'] })
          .pluck('id'),
        [2],
      );
      const whole = { city: 'Oslo', tags: ['c', 'b'], zip: null };
      assert.deepEqual(await db('people').whereJsonSubsetOf('value', whole).pluck('id'), [2]);
      assert.deepEqual(
        await db('people')
          .whereJsonSubsetOf('value', { ...whole, tags: [] })
          .pluck('id'),
        [],
      );
    },
  },
  {
    name: 'objects and arrays reach an open table as documents, with their dates',
    needs: ['types', 'documents'],
    async run(db) {
      await db.schema.createTable('events', (table) => {
        table.increments();
        openTable(table);
      });
      await db('events').insert([{ where: { at: MOMENT } }, { tags: [MOMENT], text: '{"a":1}' }]);
      await db('events').where('id', 1).update('also', { at: MOMENT });
      await db('events').where('id', 1).update({ 'where.city': 'Lyon' });
      assert.deepEqual(await db('events').orderBy('id'), [
        { id: 1, where: { at: MOMENT, city: 'Lyon' }, also: { at: MOMENT } },
        { id: 2, tags: [MOMENT], text: '{"a":1}' },
      ]);
      assert.deepEqual(await db('events').whereJsonObject('where', { city: 'Lyon', at: MOMENT }).pluck('id'), [1]);
    },
  },
  {
    name: 'paths, membership and element indexes',
    needs: ['documents'],
    async run(db) {
      await createPeople(db);
      await db('people').insert({ value: { 'a.b as "c"?': 1 } });
      await db.schema.alterTable('people', (table) => {
        table.index('value.city');
        table.index([elements('value.tags')]);
      });
      const lyon = db('people').where('value.city', 'Lyon');
      const tagged = db('people').where(contains('value.tags', 'b'));
      assert.deepEqual(await lyon.clone().select({ kind: path('value', 'pets', 0, 'kind') }), [{ kind: 'cat' }]);
      assert.deepEqual(await tagged.clone().orderBy('id').pluck('id'), [1, 2]);
      assert.deepEqual(
        await db('people')
          .where(contains(elements('value.pets', 'age'), 3))
          .pluck('id'),
        [1],
      );
      assert.deepEqual(await db('people').where(path('value', 'a.b as "c"?'), '=', 1).pluck('id'), [4]);
      const plan = async (query: Knex.QueryBuilder): Promise<string> =>
        JSON.stringify(await db.raw(`explain query plan ${query}`));
      assert.match(await plan(lyon), /people_value_city_index/);
      assert.match(await plan(tagged), /people_value_tags_index/);
    },
  },
];
