import assert from 'node:assert/strict';
import knex from 'knex';
import * as objection from 'objection';
import { SheafClient } from 'sheafdb/knex';

const db = knex({ client: SheafClient, connection: { filename: ':memory:' } });
await db.raw(
  "CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE CHECK (name <> ''), boss REFERENCES users)",
);

class User extends objection.Model {
  static tableName = 'users';
}

assert.equal((await User.query(db).insertAndFetch({ name: 'Ada' })).id, 1);
for (const [row, expected] of [
  [{ name: 'Ada' }, { name: 'UniqueViolationError', table: 'users', columns: ['name'] }],
  [
    { id: 1, name: 'Bo' },
    { name: 'UniqueViolationError', columns: ['id'] },
  ],
  [{ name: null }, { name: 'NotNullViolationError', table: 'users', column: 'name' }],
  [{ name: '' }, objection.CheckViolationError],
  [{ name: 'Bo', boss: 9 }, objection.ForeignKeyViolationError],
  [{ unknown: 1 }, objection.DBError],
]) {
  await assert.rejects(User.query(db).insert(row).execute(), expected);
}
await db.destroy();
