import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeEach, describe, expect, test } from 'vitest';
import { sqliteBackend } from './better-sqlite3.fixture.js';
import { createDriver, type Driver, type Queryable } from './index.js';

const folder = mkdtempSync(join(tmpdir(), 'sheaf-test-'));
afterAll(() => rmSync(folder, { recursive: true }));
let files = 0;

const TARGETS: Record<string, () => Driver> = {
  'better-sqlite3': () => createDriver(sqliteBackend()),
  memory: () => createDriver(':memory:'),
  lmdb: () => createDriver(join(folder, `${files++}.sheaf`)),
};

describe.each(Object.keys(TARGETS))('on %s', (target) => {
  let driver: Driver;
  const insert = (handle: Queryable, id: number) => handle.query('INSERT INTO t (id) VALUES (?)', [id]);
  const ids = async (handle: Queryable = driver) =>
    (await handle.query('SELECT id FROM t ORDER BY id')).rows.map((row) => row.id);
  const failure = new Error('on purpose');
  const COUNTING = 'WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c WHERE n < 5000) SELECT n FROM c';

  beforeEach(async () => {
    driver = TARGETS[target]();
    await driver.exec('CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT)');
  });
  afterEach(() => driver.close());

  describe('statements', () => {
    test('a write reports its changes and rowid, and a read its rows and columns', async () => {
      expect(await driver.query("INSERT INTO t VALUES (1, 'a'), (7, :name)", { name: 'b' })).toEqual({
        reader: false,
        columns: [],
        rows: [],
        changes: 2,
        lastInsertRowid: 7,
      });
      expect(await driver.query('SELECT name AS n, 1 + 1 FROM t WHERE id = ?', [7])).toMatchObject({
        reader: true,
        columns: [
          { name: 'n', table: 't', column: 'name', type: 'TEXT' },
          { name: '1 + 1', table: null, column: null, type: null },
        ],
        rows: [{ n: 'b', '1 + 1': 2 }],
        changes: 0,
      });
      expect(await driver.query('DELETE FROM t WHERE id = 1 RETURNING name')).toMatchObject({
        rows: [{ name: 'a' }],
        changes: 1,
      });
    });

    test('the options of one query do not stick to its cached statement', async () => {
      const sql = 'SELECT 1 AS a, 2 AS a';
      expect((await driver.query(sql, [], { rowMode: 'array', safeIntegers: true })).rows).toEqual([[1n, 2n]]);
      expect((await driver.query(sql)).rows).toEqual([{ a: 2 }]);
    });

    test('a prepared statement is checked at once, and is good on every connection', async () => {
      await expect(driver.prepare('SELECT * FROM missing')).rejects.toThrow('no such table');
      const count = await driver.prepare('SELECT count(*) AS n FROM t');
      expect(count).toMatchObject({ reader: true, columns: [{ name: 'n' }] });
      await driver.transaction(async (connection) => {
        await insert(connection, 1);
        expect((await connection.query(count)).rows).toEqual([{ n: 1 }]);
        expect((await count.query()).rows).toEqual([{ n: 0 }]);
      });
    });

    test('misuse is a rejection, never a throw', async () => {
      await expect(driver.query(undefined as never)).rejects.toMatchObject({ code: 'SQLITE_MISUSE' });
      await expect(driver.query('SELECT ?', 1 as never)).rejects.toMatchObject({ code: 'SQLITE_MISUSE' });
    });

    test('those issued together on a connection run in order, past a failure', async () => {
      const [holder, connection] = [await driver.connect(), await driver.connect()];
      await holder.begin();
      const outcomes = Promise.allSettled([insert(connection, 1), insert(connection, 1), ids(connection)]);
      await holder.commit();
      expect(await outcomes).toMatchObject([{ value: { changes: 1 } }, { status: 'rejected' }, { value: [1] }]);
    });
  });

  describe('the pool', () => {
    test('sequential code keeps its TEMP objects, through connect and across a burst', async () => {
      await driver.exec('CREATE TEMP TABLE mine (x)');
      for (const connection of await Promise.all([driver.connect(), driver.connect(), driver.borrow()])) {
        await connection.close();
      }
      const connection = await driver.connect();
      await connection.query('INSERT INTO mine VALUES (1)');
      await connection.close();
      expect((await driver.query('SELECT x FROM mine')).rows).toEqual([{ x: 1 }]);
    });

    test('sequential code keeps its pragmas, however often it repeats them', async () => {
      for (const setting of [0, 1, 0]) {
        await driver.query(`PRAGMA foreign_keys = ${setting}`);
        const connection = await driver.connect();
        expect((await connection.query('PRAGMA foreign_keys')).rows).toEqual([{ foreign_keys: setting }]);
        await connection.close();
      }
    });

    test('while the oldest is held, the most recently used goes out first', async () => {
      const [, second, third] = await Promise.all([driver.connect(), driver.connect(), driver.connect()]);
      await second.exec('CREATE TEMP TABLE mine (x)');
      await third.close();
      await second.close();
      expect((await driver.query('SELECT x FROM mine')).rows).toEqual([]);
    });

    test('a raw BEGIN keeps its connection for the driver and for borrowers, and for nobody else', async () => {
      await driver.query('BEGIN');
      await insert(driver, 1);
      const [other, borrowed] = [await driver.connect(), await driver.borrow()];
      await insert(borrowed, 2);
      await borrowed.close();
      await driver.transaction((connection) => insert(connection, 3));
      expect([driver.inTransaction, await ids(), await ids(other)]).toEqual([true, [1, 2, 3], []]);
      await driver.query('ROLLBACK');
      expect([driver.inTransaction, await ids()]).toEqual([false, []]);
    });

    test("a borrower's raw BEGIN outlasts it", async () => {
      for (const sql of ['BEGIN', 'INSERT INTO t (id) VALUES (1)', 'ROLLBACK']) {
        const connection = await driver.borrow();
        await connection.query(sql);
        await connection.close();
      }
      expect(await ids()).toEqual([]);
    });

    test.each(['connect', 'borrow'] as const)('closing after %s rolls back, and the handle is dead', async (how) => {
      const connection = await driver[how]();
      await connection.begin();
      await insert(connection, 1);
      await connection[Symbol.asyncDispose]();
      await expect(insert(connection, 2)).rejects.toThrow('the connection is closed');
      await insert(driver, 3);
      expect([driver.inTransaction, await ids()]).toEqual([false, [3]]);
    });

    test('closing ends streams and transactions, and finishes what was issued', async () => {
      const connection = await driver.connect();
      await connection.begin();
      const stream = driver.stream(COUNTING);
      await stream.next();
      const waiting = insert(driver, 1);
      await driver.close();
      expect((await waiting).changes).toBe(1);
      for (const use of [() => stream.next(), () => connection.commit(), () => ids(), () => driver.connect()]) {
        await expect(use()).rejects.toThrow('the driver is closed');
      }
      await connection.close();
    });
  });

  describe('transactions', () => {
    test('a throw after an await rolls back, and the handle is dead afterwards', async () => {
      let leaked: Queryable = driver;
      const work = async (connection: Queryable) => {
        leaked = connection;
        await insert(connection, 1);
        await sleep(1);
        throw failure;
      };
      await expect(driver.transaction(work)).rejects.toBe(failure);
      await expect(insert(leaked, 2)).rejects.toThrow('the transaction has ended');
      expect(await ids()).toEqual([]);
    });

    test('they nest as savepoints, through either handle, and siblings take turns', async () => {
      const failing = (id: number) => async (connection: Queryable) => {
        await insert(connection, id);
        await sleep(1);
        throw failure;
      };
      await driver.transaction(async (outer) => {
        await outer.transaction(async (inner) => {
          await insert(inner, 1);
          await expect(outer.transaction(failing(2))).rejects.toBe(failure);
        });
        await Promise.allSettled([
          outer.transaction(failing(3)),
          outer.transaction((inner) => insert(inner, 4)),
          outer.transaction(failing(5)),
        ]);
      });
      expect(await ids()).toEqual([1, 4]);
    });

    test('one that ends before its nested one fails, and so does that', async () => {
      let nested: Promise<unknown> | undefined;
      const outcome = driver.transaction(async (outer) => {
        nested = outer.transaction((inner) => sleep(20).then(() => insert(inner, 1)));
        await sleep(1);
      });
      await expect(outcome).rejects.toThrow('nested in it');
      await expect(nested).rejects.toMatchObject({ code: 'SQLITE_ABORT' });
      expect(await ids()).toEqual([]);
    });

    test('work that goes on after an error ended its transaction commits nothing', async () => {
      const outcome = driver.transaction(async (connection) => {
        await connection.query('INSERT OR ROLLBACK INTO t (id) VALUES (1), (1)').catch(() => {});
        await insert(connection, 2);
      });
      await expect(outcome).rejects.toMatchObject({ code: 'SQLITE_ABORT' });
      expect(await ids()).toEqual([]);
    });

    test('a commit that fails is rolled back', async () => {
      await driver.exec('CREATE TABLE child (id REFERENCES t DEFERRABLE INITIALLY DEFERRED)');
      await expect(driver.transaction((c) => c.query('INSERT INTO child VALUES (1)'))).rejects.toMatchObject({
        code: 'SQLITE_CONSTRAINT_FOREIGNKEY',
      });
      expect([driver.inTransaction, (await driver.query('SELECT * FROM child')).rows]).toEqual([false, []]);
    });

    test('a read-only one keeps its snapshot and refuses to write', async () => {
      const work = async (connection: Queryable) => {
        await insert(driver, 1);
        expect(await ids(connection)).toEqual([]);
        await insert(connection, 2);
      };
      await expect(driver.transaction(work, { readOnly: true })).rejects.toMatchObject({ code: 'SQLITE_READONLY' });
      await insert(driver, 3);
      expect(await ids()).toEqual([1, 3]);
    });

    test('savepoints by hand take any name', async () => {
      const connection = await driver.connect();
      await connection.rollback();
      await connection.begin();
      await insert(connection, 1);
      await connection.savepoint('a"; --');
      await insert(connection, 2);
      await connection.rollbackToSavepoint('a"; --');
      await connection.releaseSavepoint('a"; --');
      await connection.commit();
      expect(await ids()).toEqual([1]);
    });

    test('two hundred that read, read outside and write all succeed', async () => {
      const append = async (connection: Queryable) => {
        const { rows } = await connection.query<{ n: number }>('SELECT count(*) AS n FROM t');
        await driver.query('SELECT count(*) FROM t');
        await insert(connection, rows[0].n);
      };
      await Promise.all(Array.from({ length: 200 }, () => driver.transaction(append)));
      expect(await ids()).toHaveLength(200);
    });
  });

  describe('streams', () => {
    test('give every row in order, while their connection does other work', async () => {
      const connection = await driver.connect();
      const stream = connection.stream<[number]>(COUNTING, [], { rowMode: 'array' });
      let expected = 1;
      for await (const [n] of stream) {
        expect(n).toBe(expected++);
        if (n % 2000 === 0) await insert(connection, n);
      }
      expect([expected, stream.columns[0].name, await ids()]).toEqual([5001, 'n', [2000, 4000]]);
    });

    test('answer calls of next that overlap, in order', async () => {
      const stream = driver.stream('VALUES (1), (2)', [], { rowMode: 'array' });
      const steps = await Promise.all([stream.next(), stream.next(), stream.next()]);
      expect(steps.map((step) => step.value)).toEqual([[1], [2], undefined]);
    });

    test('give their connection back when left, failed or never started', async () => {
      await driver.exec('CREATE TEMP TABLE mine (x)');
      for await (const _ of driver.stream(COUNTING)) break;
      await expect(driver.stream('SELECT * FROM missing').next()).rejects.toThrow('no such table');
      driver.stream(COUNTING);
      expect((await driver.query('SELECT * FROM mine')).rows).toEqual([]);
    });

    test('fail, rather than end short, when their connection closes', async () => {
      const connection = await driver.connect();
      const stream = connection.stream(COUNTING);
      await stream.next();
      await connection.close();
      await expect(stream.next()).rejects.toThrow('the connection is closed');
    });
  });

  describe('a signal', () => {
    const INTERRUPT = { code: 'SQLITE_INTERRUPT' };

    test('that has aborted lets nothing run', async () => {
      const signal = AbortSignal.abort(failure);
      await expect(driver.query('INSERT INTO t (id) VALUES (1)', [], { signal })).rejects.toMatchObject({
        ...INTERRUPT,
        cause: failure,
      });
      await expect(driver.transaction((c) => insert(c, 1), { signal })).rejects.toMatchObject(INTERRUPT);
      await expect(driver.stream('SELECT 1', [], { signal }).next()).rejects.toMatchObject(INTERRUPT);
      expect(await ids()).toEqual([]);
    });

    test('rolls back a transaction whose work never ends', async () => {
      const work = (connection: Queryable) => insert(connection, 1).then(() => new Promise(() => {}));
      await expect(driver.transaction(work, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject(INTERRUPT);
      await insert(driver, 2);
      expect(await ids()).toEqual([2]);
    });

    test("ends a wait for the writer's turn, and one behind another statement", async () => {
      const [holder, connection] = [await driver.connect(), await driver.connect()];
      await holder.begin();
      const signal = AbortSignal.timeout(20);
      const first = insert(connection, 1);
      const outcomes = await Promise.allSettled([
        driver.transaction((c) => insert(c, 2), { signal }),
        connection.query('INSERT INTO t (id) VALUES (3)', [], { signal }),
      ]);
      expect(outcomes).toMatchObject([{ reason: INTERRUPT }, { reason: INTERRUPT }]);
      await holder.commit();
      await first;
      expect(await ids()).toEqual([1]);
    });

    test('stops a stream in the middle of a batch', async () => {
      const controller = new AbortController();
      const stream = driver.stream(COUNTING, [], controller);
      await stream.next();
      controller.abort();
      await expect(stream.next()).rejects.toMatchObject(INTERRUPT);
      expect((await stream.next()).done).toBe(true);
    });
  });
});
