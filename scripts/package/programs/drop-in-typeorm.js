import assert from 'node:assert/strict';
import { DataSource, EntitySchema, MoreThan } from 'typeorm';

const id = { type: 'integer', primary: true, generated: true };
const Owner = new EntitySchema({ name: 'Owner', columns: { id, name: { type: 'text', unique: true } } });
const Event = new EntitySchema({
  name: 'Event',
  columns: { id, at: { type: 'datetime' }, done: { type: 'boolean' }, data: { type: 'json' } },
  relations: { owner: { type: 'many-to-one', target: 'Owner', cascade: true } },
});
const options = { type: 'better-sqlite3', database: 'typeorm.sheaf', entities: [Owner, Event], enableWAL: true };
const fields = { at: new Date('2026-01-31T09:30:00.123Z'), done: true, data: { tags: ['a'] } };

const first = await new DataSource({ ...options, synchronize: true }).initialize();
await first.transaction((manager) => manager.save(Event, { ...fields, owner: { name: 'Ada' } }));
await assert.rejects(first.manager.insert(Owner, { name: 'Ada' }), { code: 'SQLITE_CONSTRAINT_UNIQUE' });
await first.destroy();

const second = await new DataSource(options).initialize();
const found = await second.manager.find(Event, { where: { at: MoreThan(new Date(0)) }, relations: { owner: true } });
assert.deepEqual(found, [{ id: 1, ...fields, owner: { id: 1, name: 'Ada' } }]);
// It reads back the schema that it wrote, and so has nothing to change.
assert.deepEqual((await second.driver.createSchemaBuilder().log()).upQueries, []);
await second.destroy();
