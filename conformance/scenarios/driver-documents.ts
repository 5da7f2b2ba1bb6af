import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type AsyncRange, type DocumentDriver, type Driver, withSetUp } from '../../core/driver/index.js';
import { Database, type Entry, type Key } from '../../core/index.js';
import type { Scenario } from './scenario.js';

function hasCollections(driver: Driver): driver is DocumentDriver {
  return 'collection' in driver;
}

function scenarios(feature: string, tests: Record<string, (driver: DocumentDriver) => Promise<void>>): Scenario[] {
  return Object.entries(tests).map(([name, run]) => ({
    feature,
    name,
    async run(driver) {
      assert.ok(hasCollections(driver), 'the driver has no collections');
      await run(driver);
    },
  }));
}

const keysOf = (range: AsyncRange<Entry<unknown>>): Promise<Key[]> => range.map(({ key }) => key).toArray();

const EVERY_TYPE = {
  nothing: null,
  yes: true,
  big: 2n ** 60n,
  real: 1.5,
  text: "it's",
  bytes: Buffer.from([0, 255]),
  at: new Date(86_400_000),
  list: [1, [false]],
  $: { $: ['date', '0'] },
};

const COLLECTIONS = scenarios('Collections', {
  async 'keeps documents of every type, under keys of both'(driver) {
    const things = driver.collection('things');
    const version = await things.set(1, EVERY_TYPE);
    await things.set('1', { other: true });
    assert.deepEqual(await things.getEntry(1), { key: 1, value: EVERY_TYPE, version });
    assert.deepEqual(await things.all().first(), { key: 1, value: EVERY_TYPE, version });
    assert.deepEqual([await things.delete(1), await things.delete(1), await things.has(1)], [true, false, false]);
    assert.deepEqual((await driver.query('SELECT _key, other FROM things')).rows, [{ _key: '1', other: true }]);
  },

  async 'reads as empty before its first write and after it is dropped'(driver) {
    const things = driver.collection('things');
    const state = async () => [await things.get(1), await keysOf(things.all()), await driver.collections()];
    assert.deepEqual(await state(), [undefined, [], []]);
    await things.set(1, { n: 1 });
    assert.deepEqual(await state(), [{ n: 1 }, [1], ['things']]);
    await things.drop();
    assert.deepEqual(await state(), [undefined, [], []]);
  },

  async 'lets one of several writers have a version'(driver) {
    const things = driver.collection('things');
    const outcomes = await Promise.allSettled([1, 2, 3].map((n) => things.set('a', { n }, { ifVersion: 0 })));
    const codes = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? outcome.reason.code : []));
    assert.deepEqual(codes, ['SHEAF_STALE_VERSION', 'SHEAF_STALE_VERSION']);
    const version = (await things.getEntry('a'))?.version;
    const message = `stale version 999: the key a of things has version ${version}`;
    await assert.rejects(things.delete('a', { ifVersion: 999 }), { message, table: 'things' });
    assert.equal(await things.delete('a', { ifVersion: version }), true);
  },

  async 'loses none of many updates at once'(driver) {
    const counters = driver.collection<{ n: number }>('counters');
    const add = () => counters.update('hits', async (counter) => ({ n: (counter?.n ?? 0) + 1 }));
    await Promise.all(Array.from({ length: 20 }, add));
    assert.equal(await counters.update('hits', () => undefined), undefined);
    assert.deepEqual(await counters.get('hits'), { n: 20 });
  },

  async 'gives ranges that a loop may write beneath'(driver) {
    const numbers = driver.collection<{ n: number }>('numbers');
    await Promise.all([1, 2, 3, 4, 5].map((n) => numbers.set(n, { n })));
    assert.deepEqual(await keysOf(numbers.between(2, 4, { excludeLow: true, reverse: true })), [4, 3]);
    assert.deepEqual(await keysOf(numbers.find('n>1').skip(1).limit(2)), [3, 4]);
    assert.deepEqual(await keysOf(numbers.all().filter(async ({ value }) => value.n > 4)), [5]);
    assert.deepEqual(await keysOf(numbers.all().unique(({ value }) => value.n % 2)), [1, 2]);
    for await (const { value } of numbers.all()) await numbers.set(value.n + 10, value);
    assert.deepEqual([await numbers.countBetween(), await numbers.all().count()], [10, 10]);
  },

  async 'finds documents by their indexes'(driver) {
    const users = driver.collection('users');
    const email = await users.createIndex('email', 'email', { unique: true, caseBlind: true });
    const tags = await users.createIndex('tags', 'tags[*]');
    await users.set('a', { email: 'Zoe@x', tags: ['p', 'q'] });
    await users.set('b', { email: 'ada@x', tags: ['q'] });
    await assert.rejects(users.set('c', { email: 'ZOE@X' }), { code: 'SQLITE_CONSTRAINT_UNIQUE' });
    assert.equal((await email.one('zoe@x'))?.key, 'a');
    assert.deepEqual(await keysOf(email.all()), ['b', 'a']);
    assert.deepEqual(await keysOf(users.find('email=zo% and tags=q')), ['a']);
    assert.deepEqual([(await tags.getAll('q')).length, await tags.countBetween('p', 'q')], [2, 3]);
    await tags.drop();
    await tags.drop();
    assert.deepEqual(await users.indexes(), [{ name: 'email', paths: ['email'], unique: true, caseBlind: true }]);
    await assert.rejects(tags.one('q'), /the collection users has no index tags/);
  },

  async 'joins a transaction, and goes with its rollback'(driver) {
    const undone = driver.transaction(async (connection) => {
      await connection.collection('orders').update(7, () => ({ total: 30 }));
      await connection.kv.set('last', 7);
      assert.deepEqual(await keysOf(connection.collection('orders').all()), [7]);
      assert.equal(await driver.kv.has('last'), false);
      throw new Error('undone');
    });
    await assert.rejects(undone, /undone/);
    assert.deepEqual([await driver.collections(), await driver.kv.has('last')], [[], false]);
    await driver.transaction((connection) => connection.kv.set('last', 8));
    const refused = driver.transaction((connection) => connection.kv.set('last', 9), { readOnly: true });
    await assert.rejects(refused, { code: 'SQLITE_READONLY' });
    assert.equal(await driver.kv.get('last'), 8);
  },

  async 'refuses bad input as a Database does'(driver) {
    const setUp = 'CREATE TABLE plain (n)';
    await driver.exec(setUp);
    const database = new Database().exec(setUp);
    const mistakes: ((store: Database | DocumentDriver) => unknown)[] = [
      (store) => store.collection('plain').get(1),
      (store) => store.collection('c').get(1.5),
      (store) => store.collection<object>('c').set(1, new Map()),
      (store) => store.collection('c').set(1, { _key: 2 }),
      (store) => store.collection('c').set(1, { inner: new Map() }),
      (store) => store.collection('c').set(1, {}, { ifVersion: -1 }),
      (store) => store.collection('c').set(1, {}, { ifVersion: undefined, ...{ version: 3 } }),
      (store) => store.collection('c').find('n>').first(),
      (store) => store.collection('c').createIndex('i', 'a..b'),
      (store) => store.kv.set('\ud800', 1),
      (store) => store.kv.set('k', () => {}),
    ];
    for (const mistake of mistakes) {
      const errorOn = async (store: Database | DocumentDriver) => {
        try {
          await mistake(store);
        } catch (error) {
          return [String(error), Object(error).code];
        }
        return assert.fail(`${mistake} was accepted`);
      };
      assert.deepEqual(await errorOn(driver), await errorOn(database));
    }
    database.close();
  },

  async 'has a key-value store, also on a pool with a set-up'(driver) {
    const pool = withSetUp(driver, () => {});
    const { kv } = pool;
    assert.deepEqual([await kv.get('a'), await kv.delete('a'), await kv.keys().count()], [undefined, false, 0]);
    await Promise.all([kv.set('a', EVERY_TYPE), kv.set(2n ** 60n, null), kv.set(1, false)]);
    assert.deepEqual([await kv.get('a'), await kv.get(2n ** 60n), await kv.get(1)], [EVERY_TYPE, null, false]);
    assert.equal(await kv.delete(1), true);
    await pool.close();
    assert.deepEqual(await driver.kv.keys().toArray(), [2n ** 60n, 'a']);
  },
});

async function inFolder(work: (folder: string) => Promise<void>): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-conformance-'));
  try {
    await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const BACKUPS = scenarios('Backups', {
  'copies the latest commit, and no open transaction': (driver) =>
    inFolder(async (folder) => {
      const path = join(folder, 'copy.sheaf');
      const version = await driver.collection('things').set(1, EVERY_TYPE);
      await driver.exec('BEGIN; DELETE FROM things');
      assert.equal((await driver.backup(path)).remainingPages, 0);
      await driver.exec('ROLLBACK');
      const copy = new Database(path);
      const found = [copy.collection('things').getEntry(1), copy.pragma('integrity_check', { simple: true })];
      copy.close();
      assert.deepEqual(found, [{ key: 1, value: EVERY_TYPE, version }, 'ok']);
    }),

  'leaves nothing behind when it is aborted, and replaces no other kind of file': (driver) =>
    inFolder(async (folder) => {
      await driver.exec(`CREATE TABLE t (b);
        WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c WHERE n < 200)
        INSERT INTO t SELECT randomblob(10000) FROM c`);
      const controller = new AbortController();
      const options = { signal: controller.signal, progress: () => controller.abort() };
      await assert.rejects(driver.backup(join(folder, 'copy.sheaf'), options), { code: 'SQLITE_INTERRUPT' });
      assert.deepEqual(readdirSync(folder), []);
      const notes = join(folder, 'notes.txt');
      writeFileSync(notes, 'keep me');
      await assert.rejects(driver.backup(notes), { code: 'SQLITE_NOTADB' });
      assert.equal(readFileSync(notes, 'utf8'), 'keep me');
    }),
});

export const DOCUMENT_SCENARIOS: readonly Scenario[] = [...COLLECTIONS, ...BACKUPS];
