import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer, type RequestListener, request } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Database } from '../core/index.js';
import { Users } from './index.js';
import { connect, post, scratchFolder, start } from './server.fixture.js';

function valueIn(path: string, key: string): unknown {
  using copy = new Database(path);
  return copy.kv.get(key);
}

test('each user backs up their own database, and a wrong token gets none', async () => {
  const folder = scratchFolder();
  const users = new Users(join(folder, 'users'));
  onTestFinished(() => void users.close());
  const server = await start({ users: join(folder, 'users') });
  const drivers = [];
  for (const name of ['ada', 'bob']) {
    await users.add({ name, password: 'a long password' });
    const driver = connect(server, { token: (await users.logIn(name, 'a long password'))?.token });
    await driver.kv.set('owner', name);
    drivers.push({ name, driver });
  }
  for (const { name, driver } of drivers) {
    await driver.backup(join(folder, name));
    expect(valueIn(join(folder, name), 'owner')).toBe(name);
  }
  const empty = scratchFolder();
  const stranger = connect(server, { token: 'wrong' });
  await expect(stranger.backup(join(empty, 'copy'))).rejects.toMatchObject({ code: 'SQLITE_AUTH' });
  await expect(stranger.kv.get('owner')).rejects.toMatchObject({ code: 'SQLITE_AUTH' });
  expect(readdirSync(empty)).toEqual([]);
});

test.each(['driver', 'server'])('a read-only %s reads and backs up, and writes nothing', async (which) => {
  const folder = scratchFolder();
  const path = join(folder, 'served.sheaf');
  const writer = new Database(path);
  writer.kv.set('a', 1);
  writer.collection('c').set(1, { n: 1 });
  writer.close();
  const database = new Database(path, { readonly: which === 'server' });
  onTestFinished(() => void database.close());
  const driver = connect(await start({ database }), { readonly: which === 'driver' });
  const things = driver.collection('c');
  const writes = [
    () => driver.kv.set('a', 2),
    () => driver.kv.delete('a'),
    () => things.update(1, () => ({ n: 2 })),
    () => things.delete(1),
    () => things.createIndex('n'),
    () => things.drop(),
    () => driver.collection('new').set(1, {}),
  ];
  for (const write of writes) await expect(write()).rejects.toMatchObject({ code: 'SQLITE_READONLY' });
  expect([await things.get(1), await driver.collection('new').all().count()]).toEqual([{ n: 1 }, 0]);
  await driver.backup(join(folder, 'copy'));
  expect(valueIn(join(folder, 'copy'), 'a')).toBe(1);
});

test("collections keep their types, whatever the driver's options", async () => {
  const things = connect(await start(), { types: 'sqlite', safeIntegers: true }).collection('things');
  const value = { n: 1, yes: true, at: new Date(0) };
  await things.set(1, value);
  expect([await things.get(1), (await things.find('yes=true').first())?.value]).toEqual([value, value]);
});

test('an operation that is unknown or lacks its arguments is an error of the client', async () => {
  const server = await start();
  for (const method of ['toString', 'set', 'between ', 'createIndex', 'find', 'kv.set']) {
    const { status, json } = await post(server, '/sheaf/v1/call', { call: { type: 'operate', method } });
    expect([method, status, json.error.code]).toEqual([method, 200, 'SQLITE_MISUSE']);
  }
});

test('a database serves two backups at a time, and keeps no copy of one that its client leaves', async () => {
  const temporary = scratchFolder();
  vi.stubEnv('TMPDIR', temporary);
  onTestFinished(() => void vi.unstubAllEnvs());
  const server = await start();
  const driver = connect(server);
  // More than the sockets' buffers hold, so that the server waits for a client that does not read.
  await driver.exec('CREATE TABLE t (b); INSERT INTO t SELECT zeroblob(1e6) FROM generate_series(1, 24)');
  const stalled = [1, 2].map(() => request(`${server.url}/sheaf/v1/backup`, { method: 'POST' }).end('{}'));
  await Promise.all(stalled.map((each) => once(each, 'response')));
  await expect(driver.backup(join(temporary, 'copy'))).rejects.toMatchObject({ code: 'SQLITE_BUSY' });
  for (const each of stalled) each.destroy();
  await server.close();
  expect(readdirSync(temporary)).toEqual([]);
});

const FILE = new Database().exec('CREATE TABLE t (n)').serialize();
const headersOf = (body: Buffer) => ({
  'content-length': body.length,
  'sheaf-sha256': createHash('sha256').update(body).digest('hex'),
  'sheaf-pages': 1,
});
const TEXT = Buffer.alloc(20_000, 'text');

test.each<[string, string, RequestListener]>([
  ['cut short', 'SQLITE_IOERR', (_, out) => out.writeHead(200, headersOf(FILE)).write('x', () => out.destroy())],
  ['altered', 'SQLITE_CORRUPT', (_, out) => out.writeHead(200, headersOf(FILE)).end(Buffer.from(FILE).fill(7, 999))],
  ['no database', 'SQLITE_NOTADB', (_, out) => out.writeHead(200, headersOf(TEXT)).end(TEXT)],
  ['a web page', 'SQLITE_IOERR', (_, out) => out.end('<html>')],
])('a download that is %s leaves the last backup in place', async (_, code, listener) => {
  const mock = createServer(listener).listen(0, '127.0.0.1');
  await once(mock, 'listening');
  onTestFinished(() => void mock.close());
  const folder = scratchFolder();
  const path = join(folder, 'copy.sheaf');
  await connect(await start()).backup(path);
  const before = readFileSync(path);
  const driver = connect({ url: `http://127.0.0.1:${Object(mock.address()).port}` });
  await expect(driver.backup(path)).rejects.toMatchObject({ code });
  expect([readdirSync(folder), readFileSync(path).equals(before)]).toEqual([['copy.sheaf'], true]);
});
