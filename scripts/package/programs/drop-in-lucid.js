import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import { Logger } from '@adonisjs/core/logger';
import { Database } from '@adonisjs/lucid/database';
import { BaseModel, column } from '@adonisjs/lucid/orm';
import { DateTime } from 'luxon';

const sqlite = { client: 'better-sqlite3', connection: { filename: 'lucid.sheaf' }, useNullAsDefault: true };
const emitter = Object.assign(new EventEmitter(), { hasListeners: () => false });
const db = new Database({ connection: 'sqlite', connections: { sqlite } }, new Logger({ enabled: false }), emitter);
await db.connection().schema.createTable('events', (table) => {
  table.increments();
  table.string('name').unique();
  table.timestamp('at');
});

class Event extends BaseModel {}
Event.useAdapter(db.modelAdapter());
column({ isPrimary: true })(Event.prototype, 'id');
column()(Event.prototype, 'name');
column.dateTime()(Event.prototype, 'at');

const at = DateTime.fromISO('2026-01-31T09:30:00');
await db.transaction((client) => Event.create({ name: 'launch', at }, { client }));
const found = await Event.findByOrFail('name', 'launch');
assert.deepEqual([found.id, found.at.toMillis()], [1, at.toMillis()]);
await assert.rejects(Event.create({ name: 'launch' }), { code: 'SQLITE_CONSTRAINT_UNIQUE' });
assert.deepEqual(await db.connection().getAllTables(), ['events']);
await db.manager.closeAll();
