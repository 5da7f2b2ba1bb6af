import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import knex from 'knex';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Database } from '../../core/index.js';
import { contains, path, SheafClient } from './index.js';

function open(config) {
  const db = knex({ client: SheafClient, ...config });
  onTestFinished(() => db.destroy());
  return db;
}

it('opens its file at the first query, with the options of the driver, and again after destroy', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-knex-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const filename = join(folder, 'app.sheaf');
  const log = { warn() {}, error() {} };
  const reader = open({ connection: { filename, readonly: true }, log });
  await expect(reader.raw('select 1')).rejects.toMatchObject({ code: 'SQLITE_CANTOPEN' });

  const writer = open({ connection: async () => ({ filename }) });
  await writer.schema.createTable('t', (table) => table.increments());
  await writer.destroy();
  writer.initialize();
  await writer('t').insert({});

  expect(await reader('t')).toEqual([{ id: 1 }]);
  await expect(reader('t').del()).rejects.toMatchObject({ code: 'SQLITE_READONLY' });
});

it('warns of nothing, and says what a connection lacks', async () => {
  const warn = vi.fn();
  await open({ connection: ':memory:', log: { warn } }).raw('select 1');
  expect(warn).not.toHaveBeenCalled();
  const unnamed = open({ connection: {}, log: { warn() {}, error() {} } });
  await expect(unnamed.raw('select 1')).rejects.toThrow('needs either a `filename` or a `driver`');
});

it('never starts the work of a transaction that could not begin', async () => {
  const db = open({ connection: { filename: ':memory:', timeout: 10 } });
  const work = vi.fn();
  await db.transaction(() => expect(db.transaction(work)).rejects.toMatchObject({ code: 'SQLITE_BUSY' }));
  expect(work).not.toHaveBeenCalled();
});

it('keeps the error of a value that cannot be bound', async () => {
  const db = open({ connection: ':memory:' });
  await db.schema.createTable('t', () => {});
  const cycle = { list: [] };
  cycle.list.push(cycle, cycle);
  for (const value of [cycle, new Date(Number.NaN), Symbol()]) {
    await expect(db('t').insert({ value })).rejects.toMatchObject({ name: 'SheafError' });
  }
});

it('passes columns through wrapIdentifier, and leaves the steps of a path alone', async () => {
  const wrapIdentifier = (name, quote) => quote(name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`));
  const db = open({ connection: ':memory:', wrapIdentifier });
  await db.schema.createTable('userNotes', (table) => {
    table.json('noteBody');
    table.integer('oldRank').index();
  });
  await db.schema.alterTable('userNotes', (table) => table.dropColumn('oldRank'));
  await db('userNotes').insert({ noteBody: { allTags: ['a'] } });
  expect(await db('userNotes').where(contains(path('noteBody', 'allTags'), 'a'))).toEqual([
    { note_body: { allTags: ['a'] } },
  ]);
});

it("answers a health check's questions about the pool", async () => {
  const db = open({ connection: { filename: ':memory:' } });
  const { pool } = db.client;
  const counts = () => [pool.numUsed(), pool.numFree(), pool.numPendingAcquires(), pool.numPendingCreates()];
  expect(await db.transaction(async () => counts())).toEqual([1, 0, 0, 0]);
  await expect.poll(counts).toEqual([0, 0, 0, 0]);
});

it('names the statement and the function that awaited it in the stack trace of an error', async () => {
  const db = open({ connection: { filename: ':memory:' } });
  await db.raw('create table t (a unique)');
  await db('t').insert({ a: 1 });
  async function readMissingTable() {
    await db('missing');
  }
  async function insertDuplicate() {
    await db('t').insert({ a: 1 });
  }
  // Vitest raises the limit, which would hide the fault.
  const { stackTraceLimit } = Error;
  onTestFinished(() => {
    Error.stackTraceLimit = stackTraceLimit;
  });
  Error.stackTraceLimit = 10;
  const stackOf = (failing) => failing.catch((error) => error.stack);
  expect(await stackOf(readMissingTable())).toMatch(/select \* from `missing`.*readMissingTable/s);
  expect(await stackOf(insertDuplicate())).toContain('insertDuplicate');
});

it('refuses a database in place of a driver, and names createDriver', async () => {
  await expect(open({ connection: { driver: new Database() } }).raw('select 1')).rejects.toThrow(
    'createDriver(database)',
  );
});
