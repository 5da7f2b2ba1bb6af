import { readdirSync } from 'node:fs';
import { request } from 'node:http';
import { Server } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Database } from '../core/index.js';
import { serve } from './index.js';
import { certificate, connect, ENDLESS, pipeline, post, scratchFolder, start } from './server.fixture.js';

describe('who gets in', () => {
  test('it listens on loopback, and elsewhere only with a token or users', async () => {
    const listen = vi.spyOn(Server.prototype, 'listen').mockImplementation(() => {
      throw new Error('stopped before binding');
    });
    onTestFinished(() => listen.mockRestore());
    const database = ':memory:';
    for (const host of ['0.0.0.0', '::', '', '192.0.2.1', '127.0.0.1.example', 'localhost.example'])
      await expect(serve({ database, host })).rejects.toThrow('set a token');
    await expect(serve({ database, host: '0.0.0.0', token: '' })).rejects.toThrow('not empty');
    for (const options of [{ database }, { database, host: '::', token: 't' }, { users: scratchFolder(), host: '::' }])
      await expect(serve(options)).rejects.toThrow('stopped before binding');
    expect(listen.mock.calls.map(([, host]) => host)).toEqual(['127.0.0.1', '::', '::']);
  });

  test('a wrong or missing token gets 401', async () => {
    const server = await start({ token: 'secret' });
    for (const path of ['/v2/pipeline', '/v3/pipeline', '/v3/cursor', '/sheaf/v1/call', '/sheaf/v1/interrupt']) {
      for (const headers of [{}, { authorization: 'Bearer secre' }, { authorization: 'secret' }])
        expect((await post(server, path, {}, headers)).status).toBe(401);
    }
    await expect(connect(server, { token: 'wrong' }).query('SELECT 1')).rejects.toMatchObject({ code: 'SQLITE_AUTH' });
    expect((await connect(server, { token: 'secret' }).query('SELECT 1 AS n')).rows).toEqual([{ n: 1 }]);
  });

  test.each([
    [{ origin: 'https://page.example' }, 403],
    [{ origin: 'null' }, 403],
    [{ host: 'page.example:8080' }, 403],
    [{ host: '127.0.0.1.page.example' }, 403],
    [{ host: 'localhost:8080' }, 200],
  ])('with no token, the headers %o get %i', async (headers, status) => {
    expect((await pipeline(await start(), ['SELECT 1'], null, headers)).status).toBe(status);
  });

  test('it speaks TLS, and the driver checks the certificate', async () => {
    const tls = certificate();
    const server = await start({ tls });
    expect(server.url).toMatch(/^https:/);
    expect((await connect(server, { ca: tls.cert }).query('SELECT 1 AS n')).rows).toEqual([{ n: 1 }]);
    await expect(connect(server).query('SELECT 1')).rejects.toThrow('self-signed');
  });

  test('SQL cannot touch another file, even through a Database that may', async () => {
    const folder = scratchFolder();
    const server = await start({ database: new Database() });
    const sql = `VACUUM INTO '${join(folder, 'copy')}'`;
    const call = { settings: { fileAccess: true }, call: { type: 'exec', sql } };
    expect((await pipeline(server, [sql])).json.results[0].error.code).toBe('SQLITE_AUTH');
    expect((await post(server, '/sheaf/v1/call', call)).json.error.code).toBe('SQLITE_AUTH');
    expect(readdirSync(folder)).toEqual([]);
  });

  test('a baton is good once', async () => {
    const server = await start();
    const { baton } = (await pipeline(server, [])).json;
    expect((await pipeline(server, [], baton)).status).toBe(200);
    expect((await pipeline(server, [], baton)).json.code).toBe('STREAM_EXPIRED');
  });
});

describe('limits', () => {
  test('on a body, which leaves the transaction open', async () => {
    const connection = await connect(await start({ limits: { bodyBytes: 1000 } })).connect();
    await connection.begin();
    await expect(connection.query('SELECT ?', ['x'.repeat(500_000)])).rejects.toThrow('limit of 1000 bytes');
    await connection.commit();
  });

  test('on a result', async () => {
    const driver = connect(await start({ limits: { resultBytes: 10_000 } }));
    await expect(driver.query(`${ENDLESS} SELECT n FROM c LIMIT 5000`)).rejects.toMatchObject({
      code: 'SQLITE_TOOBIG',
    });
  });

  test('on open streams, where an idle one gives way and a transaction does not', async () => {
    const server = await start({ limits: { streams: 2 } });
    const idle = (await pipeline(server, [])).json.baton;
    const [first] = [await pipeline(server, ['BEGIN']), await pipeline(server, ['BEGIN'])];
    expect((await pipeline(server, [])).json.code).toBe('TOO_MANY_STREAMS');
    expect((await pipeline(server, [], idle)).json.code).toBe('STREAM_EXPIRED');
    expect((await pipeline(server, ['COMMIT'], first.json.baton)).json.results[0].type).toBe('ok');
  });

  test('on stored SQL and cursors', async () => {
    const server = await start();
    const requests = Array.from({ length: 1001 }, (_, sql_id) => ({ type: 'store_sql', sql_id, sql: 'SELECT 1' }));
    expect((await post(server, '/v3/pipeline', { requests })).json.results.at(-1).error.code).toBe('SQLITE_TOOBIG');
    const connection = await connect(server).connect();
    const open = () => connection.stream(`${ENDLESS} SELECT n, zeroblob(iif(n = 1, 300000, 0)) FROM c`).next();
    await expect(Promise.all(Array.from({ length: 65 }, open))).rejects.toThrow('64 open streams of rows');
  });

  test("on a statement's time", async () => {
    const driver = connect(await start({ limits: { statementTimeout: 50 } }));
    const slow = `${ENDLESS} SELECT count(*) FROM c`;
    for (const run of [() => driver.query(slow), () => driver.exec(slow), () => driver.stream(slow).next()])
      await expect(run()).rejects.toThrow('a statement may run for 50 ms');
  });
});

describe('what a client leaves behind', () => {
  test('an abandoned transaction is rolled back, and frees the writer', async () => {
    const server = await start({ limits: { transactionTimeout: 100 } });
    await pipeline(server, ['CREATE TABLE t (n)', 'BEGIN', 'INSERT INTO t VALUES (1)']);
    const driver = connect(server);
    await driver.query('INSERT INTO t VALUES (2)');
    expect((await driver.query('SELECT n FROM t')).rows).toEqual([{ n: 2 }]);
  });

  test('a statement whose client hangs up is undone, and the rest of its request is not run', async () => {
    const { database, started } = watched();
    const server = await start({ database });
    const statements = [`${ENDLESS} INSERT INTO t SELECT started() FROM c WHERE n = 1`, 'INSERT INTO t VALUES (1)'];
    const client = request(`${server.url}/v3/pipeline`, { method: 'POST', agent: false }).on('error', () => {});
    client.end(JSON.stringify({ requests: statements.map((sql) => ({ type: 'execute', stmt: { sql } })) }));
    await started;
    client.destroy();
    await connect(server, { timeout: 3000 }).query('INSERT INTO t VALUES (2)');
    expect(database.prepare('SELECT n FROM t').pluck().all()).toEqual([2]);
  });
});

describe('closing', () => {
  test('finishes the requests under way, and rolls back idle transactions', async () => {
    const { database, started } = watched();
    const server = await start({ database });
    await pipeline(server, ['BEGIN', 'INSERT INTO t VALUES (1)']);
    const waiting = pipeline(server, ['SELECT started()', 'INSERT INTO t VALUES (2)']);
    await started;
    await sleep(10);
    await server.close();
    expect((await waiting).json).toMatchObject({ baton: null, results: [{ type: 'ok' }, { type: 'ok' }] });
    expect(database.prepare('SELECT n FROM t').pluck().all()).toEqual([2]);
  });

  test('interrupts those that take too long', async () => {
    const { database, started } = watched();
    const server = await start({ database, limits: { drainTimeout: 50 } });
    const endless = pipeline(server, ['SELECT started()', `${ENDLESS} SELECT count(*) FROM c`]);
    await started;
    await server.close();
    expect((await endless).json.results[1].error.message).toMatch('the server is closing');
  });
});

/** A database that says when SQL has called `started()`. */
function watched() {
  const database = new Database().exec('CREATE TABLE t (n)');
  return { database, started: new Promise((resolve) => database.function('started', () => resolve(0) ?? 0)) };
}
