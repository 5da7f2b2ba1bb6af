import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { createDriver } from '../core/driver/index.js';
import { connect, ENDLESS, start } from './server.fixture.js';

const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)]);
const outcome = (work) => work.then(undefined, (error) => ({ ...error, name: error.name, message: error.message }));

test('the remote back end answers as the embedded one does', async () => {
  const drivers = [connect(await start()), connect({ url: ':memory:' })];
  const cyclic = { list: [] };
  cyclic.list.push(cyclic);
  const values = [
    ...[
      null,
      true,
      1,
      1.5,
      -0,
      2n ** 62n,
      2n ** 70n,
      Infinity,
      Number.NaN,
      'a\0\ud800',
      new Date(5),
      Buffer.from([0, 255]),
    ],
    ...[{ $: ['date', '1'] }, { $: new Date(1) }, JSON.parse('{"__proto__": {"$": 1}}'), { gone: undefined }],
    ...[[{ at: new Date(1), big: 2n ** 60n }], nested(1000), nested(1001), nested(1500), new URLSearchParams('a=1')],
    ...[undefined, [undefined], new Date(Number.NaN), () => {}, new Map(), cyclic],
  ];
  const cases = [
    ['CREATE TABLE t (id INTEGER PRIMARY KEY, u UNIQUE, ...)'],
    ['INSERT INTO t VALUES ?', { u: 1, more: [true] }],
    ['INSERT INTO t (u) VALUES (:u) RETURNING *', { u: 2, unused: undefined }, { safeIntegers: true }],
    ['INSERT INTO t (u) VALUES (1)'],
    ['SELECT * FROM t'],
    ['SELECT *, -0.0, last_insert_rowid(), total_changes() FROM t', [], { rowMode: 'array', types: 'sqlite' }],
    ['SELECT\n FROM'],
    ['SELECT :missing', {}],
    ...values.flatMap((value) =>
      ['native', 'sqlite'].map((types) => ['SELECT v, datatype(v) FROM (SELECT ? AS v)', [value], { types }]),
    ),
  ];
  for (const args of cases) {
    const [remote, embedded] = await Promise.all(drivers.map((driver) => outcome(driver.query(...args))));
    expect(remote).toEqual(embedded);
  }
  expect(await drivers[0].prepare('DELETE FROM t WHERE u = :u')).toMatchObject({ parameters: [':u'], readonly: false });
});

test('a stream keeps its snapshot over many requests, while its connection writes', async () => {
  const connection = await connect(await start()).connect();
  await connection.exec('CREATE TABLE t AS SELECT value FROM generate_series(1, 20000)');
  let count = 0;
  for await (const _ of connection.stream('SELECT * FROM t')) if (++count === 1) await connection.exec('DELETE FROM t');
  expect(count).toBe(20000);
  for await (const _ of connection.stream(`${ENDLESS} SELECT n FROM c`)) break;
  expect((await connection.query('SELECT count(*) AS n FROM t')).rows).toEqual([{ n: 0 }]);
});

test('a signal undoes its statement on the server, and the transaction goes on', async () => {
  const driver = connect(await start());
  const stopped = { code: 'SQLITE_INTERRUPT', cause: { name: 'TimeoutError' } };
  const soon = () => ({ signal: AbortSignal.timeout(50) });
  await expect(driver.query(`${ENDLESS} SELECT count(*) FROM c`, [], soon())).rejects.toMatchObject(stopped);
  await expect(driver.stream(`${ENDLESS} SELECT n FROM c WHERE n < 0`, [], soon()).next()).rejects.toMatchObject(
    stopped,
  );
  await driver.transaction(async (connection) => {
    await connection.exec('CREATE TABLE t (n); INSERT INTO t VALUES (0)');
    await expect(connection.exec(`${ENDLESS} INSERT INTO t SELECT n FROM c`, soon())).rejects.toMatchObject(stopped);
  });
  expect((await driver.query('SELECT n FROM t')).rows).toEqual([{ n: 0 }]);
});

test('an expired stream is replaced only if nothing is lost with it', async () => {
  const driver = connect(await start({ limits: { idleTimeout: 300, transactionTimeout: 300 } }));
  const [plain, tuned, writing, leaving] = await Promise.all([1, 2, 3, 4].map(() => driver.connect()));
  await plain.exec('CREATE TABLE t (n)');
  await tuned.exec('PRAGMA foreign_keys = OFF');
  await writing.exec('BEGIN; INSERT INTO t VALUES (1)');
  await leaving.begin({ readOnly: true });
  await sleep(450);
  await expect(tuned.query('SELECT 1')).rejects.toMatchObject({ code: 'SQLITE_ABORT' });
  await expect(writing.query('INSERT INTO t VALUES (2)')).rejects.toThrow('rolled back');
  await leaving.rollback();
  expect([writing.inTransaction, (await plain.query('SELECT * FROM t')).rows]).toEqual([false, []]);
});

test("the driver's options hold on the server, or are refused", async () => {
  const server = await start();
  const driver = connect(server, { readonly: true, foreignKeys: false, safeIntegers: true });
  expect((await driver.query('PRAGMA foreign_keys')).rows).toEqual([{ foreign_keys: 0n }]);
  await expect(driver.exec('CREATE TABLE t')).rejects.toMatchObject({ code: 'SQLITE_READONLY' });
  expect(() => createDriver(server.url, { functions: {} })).toThrow('cannot be sent');
  await expect(connect({ url: `${server.url}/elsewhere` }).query('SELECT 1')).rejects.toThrow('HTTP 404');
});
