import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Driver, Params, Queryable } from '../../core/driver/index.js';
import { bankScenarios } from './bank.js';
import { withDriverTeller } from './driver-teller.js';
import { POOLED_SETTINGS } from './pooled-settings.js';
import type { Scenario } from './scenario.js';

async function column(handle: Queryable, sql: string, params?: Params): Promise<unknown[]> {
  const { rows } = await handle.query(sql, params, { rowMode: 'array' });
  return rows.map(([first]) => first);
}

const numbers = (handle: Queryable): Promise<unknown[]> => column(handle, 'SELECT n FROM t ORDER BY n');

const countTo = (limit: number): string =>
  `WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c WHERE n < ${limit}) SELECT n FROM c`;

/** Scenarios that start with a table `t` of one row. */
function onTable(feature: string, tests: Record<string, (driver: Driver) => Promise<void>>): Scenario[] {
  return Object.entries(tests).map(([name, run]) => ({
    feature,
    name,
    async run(driver) {
      await driver.exec('CREATE TABLE t (n INTEGER UNIQUE); INSERT INTO t VALUES (1)');
      await run(driver);
    },
  }));
}

const STATEMENTS = onTable('Statements', {
  async 'binds parameters by position and by name'(driver) {
    const values = [null, 7, 1.5, "it's", Buffer.from([0, 255])];
    assert.deepEqual((await driver.query('SELECT ?, ?, ?, ?, ?', values, { rowMode: 'array' })).rows, [values]);
    assert.deepEqual(await column(driver, 'SELECT :a + @b + $c + :a', { a: 1, b: 20, c: 300 }), [322]);
  },

  async 'reports changes and the last rowid'(driver) {
    const { changes, lastInsertRowid, reader } = await driver.query('INSERT INTO t VALUES (2), (3)');
    assert.deepEqual({ changes, lastInsertRowid, reader }, { changes: 2, lastInsertRowid: 3, reader: false });
    const deleted = await driver.query('DELETE FROM t WHERE n = 3 RETURNING n');
    assert.deepEqual([deleted.changes, deleted.rows], [1, [{ n: 3 }]]);
    assert.equal((await driver.query('SELECT n FROM t')).changes, 0);
  },

  async 'describes columns, with or without rows'(driver) {
    assert.deepEqual((await driver.query('SELECT n AS m, n + 1 FROM t WHERE n = 0')).columns, [
      { name: 'm', table: 't', column: 'n', type: 'INTEGER' },
      { name: 'n + 1', table: null, column: null, type: null },
    ]);
  },

  async 'keeps columns of one name apart in array rows'(driver) {
    assert.deepEqual((await driver.query('SELECT 1 AS a, 2 AS a', [], { rowMode: 'array' })).rows, [[1, 2]]);
  },

  async 'gives every integer as a bigint on request'(driver) {
    const { rows } = await driver.query('SELECT n, ? AS big, 1.0 AS real FROM t', [2n ** 63n - 1n], {
      safeIntegers: true,
    });
    assert.deepEqual(rows, [{ n: 1n, big: 2n ** 63n - 1n, real: 1 }]);
  },

  async 'runs a prepared statement on any connection, and after a change of schema'(driver) {
    const statement = await driver.prepare('SELECT * FROM t WHERE n = ?');
    assert.deepEqual((await driver.transaction((inner) => inner.query(statement, [1]))).rows, [{ n: 1 }]);
    await driver.exec("DROP TABLE t; CREATE TABLE t (word, n); INSERT INTO t VALUES ('one', 1)");
    assert.deepEqual((await statement.query([1])).rows, [{ word: 'one', n: 1 }]);
    await assert.rejects(driver.prepare('SELECT * FROM absent'), /no such table/);
  },

  async 'runs a script as far as its first error'(driver) {
    const script = 'INSERT INTO t VALUES (2); INSERT INTO t VALUES (1); INSERT INTO t VALUES (3)';
    await assert.rejects(driver.exec(script), { code: 'SQLITE_CONSTRAINT_UNIQUE' });
    assert.deepEqual(await numbers(driver), [1, 2]);
  },

  async 'does nothing under a signal that has aborted'(driver) {
    await assert.rejects(driver.query('DELETE FROM t', [], { signal: AbortSignal.abort() }), {
      code: 'SQLITE_INTERRUPT',
    });
    assert.deepEqual(await numbers(driver), [1]);
  },

  async 'refuses statements once it is closed'(driver) {
    await driver.close();
    await assert.rejects(driver.query('SELECT 1'), { code: 'SQLITE_MISUSE' });
  },
});

const STREAMS = onTable('Streams', {
  async 'streams every row in order'(driver) {
    let count = 0;
    for await (const row of driver.stream(countTo(2500))) assert.deepEqual(row, { n: ++count });
    assert.equal(count, 2500);
  },

  async 'takes writes while a stream is open, and after one is left'(driver) {
    const connection = await driver.connect();
    for await (const { n } of connection.stream<{ n: number }>(countTo(2500))) {
      if (n > 2) break;
      await connection.query('INSERT INTO t VALUES (?)', [n * 10]);
    }
    await connection.query('INSERT INTO t VALUES (30)');
    assert.deepEqual(await numbers(driver), [1, 10, 20, 30]);
  },
});

const TRANSACTIONS = onTable('Transactions', {
  async 'commits when the work returns'(driver) {
    const result = await driver.transaction((inner) => inner.query('INSERT INTO t VALUES (2)').then(() => 'done'));
    assert.deepEqual([result, await numbers(driver)], ['done', [1, 2]]);
  },

  async 'rolls back when the work throws after an await'(driver) {
    const work = driver.transaction(async (inner) => {
      await inner.query('INSERT INTO t VALUES (2)');
      await nextTurn();
      throw new Error('changed my mind');
    });
    await assert.rejects(work, /changed my mind/);
    assert.deepEqual(await numbers(driver), [1]);
  },

  async 'undoes only a nested transaction that fails'(driver) {
    await driver.transaction(async (outer) => {
      await outer.query('INSERT INTO t VALUES (2)');
      const nested = outer.transaction((inner) => inner.exec('INSERT INTO t VALUES (3); INSERT INTO t VALUES (1)'));
      await assert.rejects(nested, { code: 'SQLITE_CONSTRAINT_UNIQUE' });
      await outer.query('INSERT INTO t VALUES (4)');
    });
    assert.deepEqual(await numbers(driver), [1, 2, 4]);
  },

  async 'rolls back when a connection closes in a transaction'(driver) {
    const connection = await driver.connect();
    await connection.begin();
    await connection.query('DELETE FROM t');
    await connection.close();
    assert.deepEqual(await numbers(driver), [1]);
  },

  async 'refuses to write in a read-only transaction'(driver) {
    const work = driver.transaction((inner) => inner.query('DELETE FROM t'), { readOnly: true });
    await assert.rejects(work, { code: 'SQLITE_READONLY' });
    assert.equal((await driver.query('DELETE FROM t')).changes, 1);
  },
});

const CONNECTIONS = onTable('Connections', {
  async 'hides uncommitted rows from a reader, which does not wait'(driver) {
    await driver.transaction(async (inner) => {
      await inner.query('INSERT INTO t VALUES (2)');
      assert.deepEqual([await numbers(inner), await numbers(driver)], [[1, 2], [1]]);
    });
  },

  async "keeps a reader's snapshot while a writer commits"(driver) {
    const read = async (reader: Queryable): Promise<void> => {
      assert.deepEqual(await numbers(reader), [1]);
      await driver.query('INSERT INTO t VALUES (2)');
      assert.deepEqual([await numbers(reader), await numbers(driver)], [[1], [1, 2]]);
    };
    await driver.transaction(read, { readOnly: true });
  },

  async 'loses none of twenty read-then-write transactions'(driver) {
    const increment = async (inner: Queryable): Promise<void> => {
      const [n] = await numbers(inner);
      await nextTurn();
      await inner.query('UPDATE t SET n = ?', [Number(n) + 1]);
    };
    await Promise.all(Array.from({ length: 20 }, () => driver.transaction(increment)));
    assert.deepEqual(await numbers(driver), [21]);
  },
});

const SAMPLE = { on: true, at: new Date('2024-02-29T12:00:00.123Z'), bytes: Buffer.from([1]), big: 2n ** 62n };

const VALUES: readonly Scenario[] = [
  {
    feature: 'Types',
    name: 'returns the booleans, dates and big integers that it was given',
    needs: ['types'],
    async run(driver) {
      await driver.exec('CREATE TABLE t ("on", at, bytes, big)');
      await driver.query('INSERT INTO t VALUES (:on, :at, :bytes, :big)', SAMPLE);
      assert.deepEqual((await driver.query('SELECT * FROM t')).rows, [SAMPLE]);
      const { rows } = await driver.query('SELECT "on", at FROM t', [], { types: 'sqlite' });
      assert.deepEqual(rows, [{ on: 1, at: '2024-02-29 12:00:00.123' }]);
    },
  },
  {
    feature: 'Types',
    name: "binds a whole number as an integer, or under SQLite's types as a real",
    needs: ['types'],
    async run(driver) {
      assert.deepEqual((await driver.query('SELECT 1999 / ? AS n', [100])).rows, [{ n: 19 }]);
      assert.deepEqual((await driver.query('SELECT 1999 / ? AS n', [100], { types: 'sqlite' })).rows, [{ n: 19.99 }]);
    },
  },
  {
    feature: 'Documents',
    name: 'takes objects as rows and arrays as lists, with their types at any depth',
    needs: ['types', 'documents'],
    async run(driver) {
      const document = { id: 1, deep: [{ deeper: [SAMPLE] }] };
      await driver.exec('CREATE TABLE t');
      await driver.query('INSERT INTO t VALUES ?', { ...document, absent: undefined });
      await driver.query('INSERT INTO t VALUES ?, ?', [{ id: 2 }, { id: 3 }]);
      assert.deepEqual((await driver.query('SELECT * FROM t WHERE id IN ?', [[1, 3]])).rows, [document, { id: 3 }]);
    },
  },
  {
    feature: 'Documents',
    name: 'gives undeclared fields as one last column in array rows',
    needs: ['documents'],
    async run(driver) {
      await driver.exec('CREATE TABLE t (id INTEGER, ...); INSERT INTO t VALUES {a: 2, id: 1}, {id: 3}');
      const { rows, columns } = await driver.query('SELECT * FROM t', [], { rowMode: 'array' });
      assert.deepEqual(
        columns.map(({ name }) => name),
        ['id', '...'],
      );
      assert.deepEqual(rows, [
        [1, { a: 2 }],
        [3, {}],
      ]);
    },
  },
  {
    feature: 'Documents',
    name: 'binds a Float32Array as a vector',
    needs: ['documents'],
    async run(driver) {
      const { rows } = await driver.query('SELECT vector_extract(?) AS v', [new Float32Array([9, 1, 2]).subarray(1)]);
      assert.deepEqual(rows, [{ v: '[1,2]' }]);
    },
  },
  {
    feature: 'Documents',
    name: 'names the parameter that has no SQL form',
    needs: ['types', 'documents'],
    async run(driver) {
      const cyclic: unknown[] = [];
      cyclic.push({ cyclic });
      for (const bad of [new Date(Number.NaN), { at: new Date(Number.NaN) }, [undefined], cyclic]) {
        await assert.rejects(driver.query('SELECT :good, :bad', { good: 1, bad }), /\bbad\b/);
      }
      await assert.rejects(driver.query('SELECT ?, ?', [1, undefined]), /parameter.*2/);
    },
  },
];

export const DRIVER_SCENARIOS: readonly Scenario[] = [
  ...bankScenarios(withDriverTeller, POOLED_SETTINGS),
  ...STATEMENTS,
  ...STREAMS,
  ...TRANSACTIONS,
  ...CONNECTIONS,
  ...VALUES,
];
