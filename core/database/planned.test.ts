import { expect, test, vi } from 'vitest';
import { Planner } from '../planner/planner.js';
import { Database } from './database.js';

const SCHEMA = `
  CREATE SEQUENCE tickets;
  CREATE TABLE parent (id INTEGER PRIMARY KEY, ticket DEFAULT (nextval('tickets')));
  CREATE TABLE child (parent REFERENCES parent)`;

const migrated = () => new Database().exec(SCHEMA);
const value = (db, sql) => db.prepare(sql).pluck().get();

test('databases that were migrated alike share a plan, until the tables of one have grown', () => {
  const [first, second, grown] = [migrated(), migrated(), migrated()];
  grown.exec('INSERT INTO parent (id) SELECT value FROM generate_series(1, 100)');
  const planned = vi.spyOn(Planner.prototype, 'query');
  const sql = 'SELECT count(*) FROM parent a JOIN parent b ON a.ticket = b.id';
  const outcomes = [first, second, grown].map((db) => [value(db, sql), planned.mock.calls.length]);
  planned.mockRestore();
  expect(outcomes).toEqual([
    [0, 1],
    [0, 1],
    [100, 2],
  ]);
});

test('a shared plan works on the connection that runs it, when the one that planned it has closed', () => {
  const insert = 'INSERT INTO parent DEFAULT VALUES RETURNING ticket';
  const state = 'SELECT json_array(last_insert_rowid(), total_changes(), (SELECT * FROM pragma_user_version))';
  const first = migrated().exec('PRAGMA user_version = 7');
  for (const sql of [insert, insert, state, 'SELECT total_changes()']) value(first, sql);
  first.prepare('DELETE FROM parent');
  first.close();
  const second = migrated();
  expect([value(second, insert), value(second, state), value(second, 'SELECT total_changes()')]).toEqual([
    1,
    '[1,1,0]',
    1,
  ]);
  second.exec('INSERT INTO child VALUES (1)');
  expect(() => second.prepare('DELETE FROM parent').run()).toThrow('FOREIGN KEY');
  second.pragma('foreign_keys = OFF');
  expect(second.prepare('DELETE FROM parent').run().changes).toBe(1);
});

test('a function may run a statement on another database, and its own statement then goes on as before', () => {
  const [outer, inner] = [migrated(), migrated().exec('INSERT INTO parent (id) VALUES (5)')];
  outer.function('elsewhere', () => value(inner, 'SELECT last_insert_rowid()'));
  expect(outer.prepare('SELECT elsewhere(), last_insert_rowid()').raw().get()).toEqual([5, 0]);
});
