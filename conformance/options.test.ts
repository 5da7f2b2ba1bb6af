import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import knex from 'knex';
import { Kysely, sql } from 'kysely';
import { afterAll, afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { drizzle } from '../adapters/drizzle/index.js';
import { SheafClient } from '../adapters/knex/index.js';
import { SheafDialect } from '../adapters/kysely/index.js';
import { createDriver, type Driver } from '../core/driver/index.js';
import { Database } from '../core/index.js';
import { serve } from '../server/index.js';

const folder = mkdtempSync(join(tmpdir(), 'sheaf-options-'));
const filename = join(folder, 'app.sheaf');
new Database(filename).exec('CREATE TABLE t (n)').close();
afterAll(() => rmSync(folder, { recursive: true }));

const emitWarning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
const warnings = () => emitWarning.mock.calls.map(([message]) => String(message));
afterEach(() => void emitWarning.mockClear());

const WRITE = 'INSERT INTO t VALUES (1)';

async function writeThrough(driver: Driver): Promise<void> {
  await driver.exec(WRITE).finally(() => driver.close());
}

async function writeThroughKnex(connection: object): Promise<void> {
  const db = knex({ client: SheafClient, connection });
  await db.raw(WRITE).finally(() => db.destroy());
}

async function writeThroughKysely(config: ConstructorParameters<typeof SheafDialect>[0]): Promise<void> {
  const db = new Kysely({ dialect: new SheafDialect(config) });
  await sql
    .raw(WRITE)
    .execute(db)
    .finally(() => db.destroy());
}

/** Each opens the file with the options, and writes to it. */
const WAYS_IN: Record<string, (options: object) => Promise<void>> = {
  async Database(options) {
    using database = new Database(filename, options);
    database.exec(WRITE);
  },
  'a driver': (options) => writeThrough(createDriver(filename, options)),
  async 'a driver on a Database'(options) {
    using database = new Database(filename);
    await writeThrough(createDriver(database, options));
  },
  async 'a driver for a server'(options) {
    await using server = await serve({ database: filename, host: '127.0.0.1' });
    await writeThrough(createDriver(server.url, options));
  },
  Knex: (options) => writeThroughKnex({ filename, ...options }),
  "Knex's nested options": (options) => writeThroughKnex({ filename, options }),
  Kysely: (options) => writeThroughKysely({ filename, ...options }),
  Drizzle: (options) => writeThrough(drizzle(filename, { casing: 'snake_case', ...options }).$client),
  "Drizzle's connection": (options) => writeThrough(drizzle({ connection: { source: filename, ...options } }).$client),
};

describe.each(Object.entries(WAYS_IN))('%s', (_, write) => {
  test.each(['readonly', 'readOnly'])('refuses to write under %s', async (name) => {
    await expect(write({ [name]: true })).rejects.toMatchObject({ code: 'SQLITE_READONLY' });
    await write({ [name]: false, timeout: 100, unset: undefined });
    expect(warnings()).toEqual([]);
  });

  test('warns once of an unknown option', async () => {
    await write({ timeOut: 1 });
    expect(warnings()).toEqual([expect.stringContaining('ignores the option timeOut: did you mean timeout?')]);
  });
});

test("an adapter warns of options that come too late for a driver's database", async () => {
  await using driver = createDriver(filename);
  const options = { driver, readonly: true };
  await writeThroughKnex(options);
  await writeThroughKysely(options);
  drizzle(driver, { readonly: true });
  expect(warnings()).toEqual(Array(3).fill(expect.stringContaining('with a driver ignores the option readonly')));
});

test('a transaction takes either spelling of read-only', async () => {
  await using driver = createDriver(filename);
  const db = knex({ client: SheafClient, connection: { driver } });
  onTestFinished(() => db.destroy());
  const options = { readonly: true, readOnly: undefined };
  for (const write of [
    () => driver.transaction((connection) => connection.exec(WRITE), options),
    () => db.transaction((trx) => trx.raw(WRITE), options),
    () => drizzle(driver).transaction(async (tx) => tx.run(WRITE), options),
  ]) {
    await expect(write()).rejects.toMatchObject({ code: 'SQLITE_READONLY' });
  }
});
