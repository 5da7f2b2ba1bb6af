import { existsSync, writeFileSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { Database } from '../../index.js';
import { createDriver } from '../index.js';
import { ENGINES, insert, newPath, open, range, SOURCES, values } from './stores.fixture.js';

describe.each(Object.keys(SOURCES))('on %s', (kind) => {
  test('values keep their types, unless the driver or the query says otherwise', async () => {
    const driver = await open(SOURCES[kind](), { types: 'sqlite' });
    const document = { at: new Date(0), on: true };
    await driver.query('INSERT INTO t (value) VALUES (?)', document);
    expect(await values(driver)).toEqual(['{"at":"1970-01-01T00:00:00.000Z","on":true}']);
    expect((await driver.query('SELECT value FROM t', [], { types: 'native' })).rows).toEqual([{ value: document }]);
    const { lastInsertRowid } = await driver.query('INSERT INTO t VALUES (9, ?)', [[1]], { safeIntegers: true });
    expect(lastInsertRowid).toBe(9n);
  });

  test('a statement is planned and described again after a change of schema', async () => {
    const driver = await open(SOURCES[kind]());
    const all = await driver.prepare('SELECT * FROM t');
    await driver.exec("DROP TABLE t; CREATE TABLE t (name); INSERT INTO t VALUES ('a')");
    expect(await all.query()).toMatchObject({ columns: [{ name: 'name' }], rows: [{ name: 'a' }] });
  });

  test('the options hold for every connection', async () => {
    const driver = await open(SOURCES[kind](), {
      foreignKeys: false,
      functions: { twice: (n: number) => 2 * n, count_all: { varargs: true, implementation: (...all) => all.length } },
      aggregates: { product: { start: 1, step: (total: number, n: number) => total * n } },
    });
    await driver.exec('CREATE TABLE child (id REFERENCES t)');
    for (const connection of await Promise.all([driver.connect(), driver.connect()])) {
      await connection.query('INSERT INTO child VALUES (twice(count_all(1, 2)))');
    }
    expect((await driver.query('SELECT product(id) AS p FROM child')).rows).toEqual([{ p: 16 }]);
  });

  test('a given Database lends its types and functions, later ones too, and stays open', async () => {
    using database = new Database(SOURCES[kind](), { types: 'sqlite' });
    const driver = await open(database, { functions: { mine: () => 1 } });
    database.function('late', () => true);
    expect((await driver.query('SELECT late() AS a, mine() AS b')).rows).toEqual([{ a: 1, b: 1 }]);
    await insert(driver, 'a');
    await driver.close();
    expect(database.prepare('SELECT value FROM t').pluck().all()).toEqual(['a']);
    expect(() => database.prepare('SELECT mine()')).toThrow('no such function');
  });

  test('a read-only driver reads, in transactions too, and refuses to write', async () => {
    using database = new Database(SOURCES[kind]());
    await insert(await open(database), 1);
    const driver = await open(database, { readonly: true });
    expect(await driver.transaction(values)).toEqual([1]);
    await expect(insert(driver, 2)).rejects.toMatchObject({ code: 'SQLITE_READONLY' });
  });

  test('an idle driver holds nothing that keeps the process alive', async () => {
    const pending = () => process.getActiveResourcesInfo().filter((name) => /Timeout|Immediate/.test(name)).length;
    const before = pending();
    const driver = await open(SOURCES[kind]());
    await Promise.all(range(20).map((n) => driver.transaction((c) => insert(c, n).then(() => nextTurn()))));
    await driver.stream('SELECT * FROM generate_series(1, 500)').next();
    await (await driver.connect()).begin();
    await nextTurn();
    await nextTurn();
    expect(pending()).toBeLessThanOrEqual(before);
  });
});

test.each(Object.keys(ENGINES))('closing releases every snapshot and the turn, then the %s engine', async (kind) => {
  const engine = ENGINES[kind]();
  const held = new Set();
  const snapshot = engine.snapshot.bind(engine);
  engine.snapshot = () => {
    const taken = snapshot();
    held.add(taken);
    return { ...taken, release: () => held.delete(taken) && taken.release() };
  };
  const [tryLock, unlock, close] = (['tryLock', 'unlock', 'close'] as const).map((name) => vi.spyOn(engine, name));
  const driver = await open('', { engine });
  await driver.exec('INSERT INTO t (value) SELECT value FROM generate_series(1, 500)');
  const [reader, writer] = [await driver.connect(), await driver.connect()];
  await reader.begin({ readOnly: true });
  await writer.begin();
  await insert(writer, 0);
  for (const handle of [driver, reader, writer]) await handle.stream('SELECT * FROM t').next();
  await driver.close();
  expect([held.size, close.mock.calls.length]).toEqual([0, 1]);
  expect(unlock.mock.invocationCallOrder.at(-1)).toBeGreaterThan(tryLock.mock.invocationCallOrder.at(-1));
});

test('a write that was issued before closing is in the file, and an open transaction is not', async () => {
  const path = newPath();
  const driver = await open(path);
  const connection = await driver.connect();
  await connection.begin();
  await insert(connection, 1);
  await Promise.all([insert(driver, 2), driver.close()]);
  expect(await values(await open(path))).toEqual([2]);
});

test('what cannot be opened is refused at once, by name', () => {
  const [missing, foreign] = [newPath(), newPath()];
  writeFileSync(foreign, 'x'.repeat(10_000));
  expect(() => createDriver(missing, { fileMustExist: true })).toThrow('does not exist');
  expect(() => createDriver(missing, { synchronous: 'FULL' as never })).toThrow('the option synchronous');
  expect(() => createDriver(missing, { functions: { f: null as never } })).toThrow('f() must be a function');
  expect(existsSync(missing)).toBe(false);
  expect(() => createDriver(foreign)).toThrow('not a database');
  expect(() => createDriver(new Database().close())).toThrow('the Database is closed');
  expect(() => createDriver(undefined as never)).toThrow('a driver needs');
});
