import { expect, expectTypeOf, onTestFinished, test } from 'vitest';
import { Database } from '../../index.js';
import { newPath, open } from '../embedded/stores.fixture.js';
import { type Backend, createDriver, type Driver } from '../index.js';
import { Channel, type DocumentHandle } from './channel.js';

function documentDriver(source: string | Database | Backend) {
  const driver = createDriver(source);
  onTestFinished(() => driver.close());
  return driver;
}

test('a Driver of your own needs no collections', () => {
  expectTypeOf<Driver>().not.toHaveProperty('collection');
  expectTypeOf<ReturnType<typeof createDriver>>().toEqualTypeOf<Driver>();
});

test('a back end of your own has no collections, and the error says so', async () => {
  const unused = (): never => expect.unreachable();
  const connection = { inTransaction: false, prepare: unused, exec: unused, begin: unused, close() {} };
  const driver = documentDriver({ connect: () => connection, close() {} });
  for (const use of [() => driver.kv.get(1), () => driver.collection('c').all().first(), () => driver.backup('x')])
    await expect(use()).rejects.toThrow(/not on a back end of your own/);
});

test('a driver and a Database share documents and versions', async () => {
  using db = new Database(newPath());
  const things = documentDriver(db).collection('things');
  const first = await things.set('a', { n: 1 });
  const second = db.collection('things').set('a', { n: 2 }, { ifVersion: first });
  expect(await things.getEntry('a')).toEqual({ key: 'a', value: { n: 2 }, version: second });
});

test('a write waits for an open transaction, and then sees its commit', async () => {
  const path = newPath();
  const driver = documentDriver(path);
  const other = await (await open(path)).connect();
  await other.begin();
  await other.exec('CREATE TABLE taken (n)');
  const refused = expect(driver.collection('taken').set(1, {})).rejects.toThrow('the table taken is not a collection');
  await other.commit();
  await refused;
});

test('closing the driver lets a backup finish', async () => {
  const driver = createDriver(':memory:');
  await driver.kv.set('a', 1);
  const path = newPath();
  await Promise.all([driver.backup(path), driver.close()]);
  using copy = new Database(path);
  expect(copy.kv.get('a')).toBe(1);
});

test('a range asks for its query again if its index goes before the stream starts', async () => {
  const driver = documentDriver(':memory:');
  const things = driver.collection('things');
  await things.set(1, { tags: ['a'] });
  const index = await things.createIndex('tags', 'tags[*]');
  const channel = new Channel(driver as typeof driver & DocumentHandle, { collection: 'things' });
  const asked: boolean[] = [];
  const ask = async () => {
    const query = await channel.call('find', 'tags=a');
    asked.push(query?.sql.includes('INDEXED BY') === true);
    await index.drop();
    return query;
  };
  expect([await channel.range(ask, (row) => row).count(), asked]).toEqual([1, [true, false]]);
});
