import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { Database } from '../../index.js';
import { LmdbEngine } from '../../storage/engines/lmdb.js';
import { Store } from '../../storage/store.js';
import * as realTime from '../../values/real-time.js';
import { ENGINES, insert, newPath, open, range, SOURCES, values } from './stores.fixture.js';

describe.each(Object.keys(SOURCES))('the write lock, on %s', (kind) => {
  test('goes in order across drivers, to statements and transactions alike', async () => {
    using database = new Database(SOURCES[kind]());
    const drivers = [await open(database), await open(kind === 'lmdb' ? database.name : database)];
    const holder = await drivers[0].connect();
    await holder.begin();
    const writes = range(60).map((n) =>
      n % 3 === 0 ? drivers[n % 2].transaction((c) => insert(c, n)) : insert(drivers[n % 2], n),
    );
    expect(await values(drivers[1])).toEqual([]);
    await holder.commit();
    await Promise.all([...writes, insert(holder, 60)]);
    expect(await values(drivers[0])).toEqual(range(61));
  });

  test('is waited for past the timeout, as long as writers finish', async () => {
    const driver = await open(SOURCES[kind](), { timeout: 400 });
    const slowly = (n) => driver.transaction((c) => sleep(30).then(() => (n % 2 ? insert(c, n) : undefined)));
    await Promise.all(range(24).map(slowly));
    expect(await values(driver)).toHaveLength(12);
  });

  test('is refused, with the reason, to a write that waits on its own transaction', async () => {
    const driver = await open(SOURCES[kind](), { timeout: 30 });
    await expect(driver.transaction(() => insert(driver, 1))).rejects.toMatchObject({
      code: 'SQLITE_BUSY',
      message: expect.stringContaining('its own enclosing transaction'),
    });
    await insert(driver, 2);
    expect(await values(driver)).toEqual([2]);
  });

  test('is not needed for TEMP tables', async () => {
    const driver = await open(SOURCES[kind](), { timeout: 0 });
    await driver.transaction(() => driver.exec('CREATE TEMP TABLE mine (x); INSERT INTO mine VALUES (1)'));
    expect(driver.inTransaction).toBe(false);
  });

  test('is taken by a raw BEGIN at its first write, and given back if its snapshot is stale', async () => {
    const driver = await open(SOURCES[kind](), { timeout: 30 });
    const reader = await driver.connect();
    await reader.exec('BEGIN; SELECT * FROM t');
    await insert(driver, 1);
    await expect(insert(reader, 2)).rejects.toMatchObject({ code: 'SQLITE_BUSY_SNAPSHOT' });
    await insert(driver, 3);
    expect([await values(reader), await values(driver)]).toEqual([[], [1, 3]]);
  });

  test('is awaited by a cached statement that a change of schema has turned into a write', async () => {
    const driver = await open(SOURCES[kind]());
    const [connection, holder] = [await driver.connect(), await driver.connect()];
    await connection.query('DROP TABLE IF EXISTS u');
    await holder.exec('CREATE TABLE u (x); BEGIN IMMEDIATE');
    await Promise.all([connection.query('DROP TABLE IF EXISTS u'), holder.commit()]);
    await expect(driver.query('SELECT * FROM u')).rejects.toThrow('no such table');
  });

  test('is shared with a synchronous Database', async () => {
    using database = new Database(SOURCES[kind]());
    const driver = await open(database);
    const unflushed = insert(driver, 1);
    database.exec('BEGIN; INSERT INTO t (value) VALUES (2)');
    const waiting = insert(driver, 4);
    await unflushed;
    await sleep(5);
    database.exec('INSERT INTO t (value) VALUES (3); COMMIT');
    await waiting;
    expect(await values(driver)).toEqual([1, 2, 3, 4]);
  });

  test('leaves the event loop free, however many writers keep queueing', async () => {
    const driver = await open(SOURCES[kind](), { synchronous: 'off' });
    let isOver = false;
    setTimeout(() => (isOver = true), 20);
    const write = async () => {
      while (!isOver) await driver.transaction((c) => insert(c, 0));
    };
    await Promise.all(range(8).map(write));
    expect((await values(driver)).length).toBeGreaterThanOrEqual(8);
  });
});

describe.each(Object.keys(ENGINES))('group commit, on %s', (kind) => {
  async function spied() {
    const engine = ENGINES[kind]();
    const driver = await open('', { engine });
    // A small commit goes to a file's log, and to any other engine as a block.
    return { driver, engine, commit: vi.spyOn(engine, kind === 'lmdb' ? 'append' : 'commit') };
  }
  const diskIsFull = () => expect.fail('the disk is full');

  test.each([
    ['statements', insert],
    ['transactions', (driver, n) => driver.transaction((c) => insert(c, n))],
  ])('concurrent %s share flushes, and each is answered only once it is stored', async (_, write) => {
    const { driver, commit } = await spied();
    const burst = (from) =>
      Promise.all(
        range(64).map(async (n) => {
          await write(driver, from + n);
          expect(await values(driver)).toContain(from + n);
        }),
      );
    await burst(0);
    commit.mockClear();
    await burst(64);
    expect(commit.mock.calls.length).toBeLessThan(32);
    expect(await values(driver)).toEqual(range(128));
  });

  test('a flush is as durable as the most that a member asks', async () => {
    const { driver, engine, commit } = await spied();
    const careless = await open('', { engine, synchronous: 'off' });
    await insert(careless, 0);
    await insert(driver, 1);
    await Promise.all([insert(careless, 2), insert(driver, 3), insert(careless, 4)]);
    const durabilities = commit.mock.calls.map(([first, second]) => second ?? first.durability);
    expect(durabilities.slice(0, 2)).toEqual(['off', 'full']);
    expect(durabilities.slice(2)).toContain('full');
  });

  test('a failed flush fails exactly those whom it loses, and a failed statement only itself', async () => {
    const { driver, commit } = await spied();
    commit.mockImplementationOnce(diskIsFull);
    const outcomes = await Promise.allSettled(range(8).map((n) => insert(driver, n)));
    expect(outcomes[0]).toMatchObject({ reason: { code: 'SQLITE_IOERR' } });
    expect(await values(driver)).toEqual(range(8).filter((n) => outcomes[n].status === 'fulfilled'));
    const mixed = await Promise.allSettled([50, 50, 51].map((id) => driver.query('INSERT INTO t VALUES (?, 0)', [id])));
    expect(mixed.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
  });

  test('a transaction that stays open does not hold back the commits before it', async () => {
    const { driver } = await spied();
    for (const round of range(3)) {
      const before = insert(driver, { [`a${round}`]: 1 });
      await driver.transaction(async (connection) => {
        await insert(connection, { [`b${round}`]: 2 });
        await before;
        expect(await values(driver)).toHaveLength(2 * round + 1);
      });
    }
    expect(await values(driver)).toEqual(range(3).flatMap((n) => [{ [`a${n}`]: 1 }, { [`b${n}`]: 2 }]));
  });

  test('a transaction fails if the commits that it built on are lost', async () => {
    const { driver, commit } = await spied();
    await driver.transaction((connection) => insert(connection, 0));
    commit.mockImplementationOnce(diskIsFull);
    // With the clock stopped, the group stays open for the second writer however slow the machine is.
    const clock = vi.spyOn(realTime, 'monotonicNow').mockReturnValue(realTime.monotonicNow());
    const before = insert(driver, 1);
    const after = driver.transaction((connection) => insert(connection, 2).then(() => before.catch(() => {})));
    await expect(after.finally(() => clock.mockRestore())).rejects.toMatchObject({ code: 'SQLITE_ABORT_ROLLBACK' });
    await insert(driver, 3);
    expect(await values(driver)).toEqual([0, 3]);
  });
});

/** A second engine on the file has locks of its own, as another process has. */
describe("the write lock, when it is held outside this thread's store", () => {
  async function contended(timeout: number) {
    const path = newPath();
    const driver = await open(path, { timeout });
    const other = new Store(new LmdbEngine(path));
    return { driver, other, [Symbol.dispose]: () => other.close() };
  }

  test('is waited for until the timeout, and the wait leaves no claim behind', async () => {
    using both = await contended(30);
    both.other.lock.tryAcquire(both);
    await expect(insert(both.driver, 1)).rejects.toThrow('another thread or process has been writing for 30 ms');
    both.other.lock.release();
    expect(both.other.lock.tryAcquire(both)).toBe(true);
  });

  test('is waited for past the timeout, as long as commits come', async () => {
    using both = await contended(400);
    const { driver, other } = both;
    other.lock.tryAcquire(both);
    const waiting = insert(driver, 1);
    for (const n of range(24)) {
      const transaction = other.begin(1e6);
      transaction.changeSetting('round', n + 1);
      other.accept();
      other.flush('off');
      await sleep(30);
    }
    other.lock.release();
    await waiting;
    expect(await values(driver)).toEqual([1]);
  });

  test('is given up now and then by writers who never stop', async () => {
    using both = await contended(5000);
    let isOver = false;
    const write = async () => {
      while (!isOver) await both.driver.transaction((c) => insert(c, 0).then(() => sleep(1)));
    };
    const writers = Promise.all(range(4).map(write));
    await vi.waitUntil(() => both.other.lock.tryAcquire(both), { interval: 1, timeout: 10_000 });
    isOver = true;
    both.other.lock.release();
    await writers;
    expect((await values(both.driver)).length).toBeGreaterThanOrEqual(4);
  });
});
