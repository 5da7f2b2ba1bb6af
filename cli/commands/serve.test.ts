import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { Database } from '../../core/index.js';
import { certificate, connect, post, scratchFolder } from '../../server/server.fixture.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

function sheaf(args: string[], input = '') {
  return new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
    const child = execFile(process.execPath, [MAIN, ...args], (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
    child.stdin?.on('error', () => {}).end(input);
  });
}

async function serving(args: string[], token?: string) {
  const env = { ...process.env, SHEAF_TOKEN: token };
  const child = spawn(process.execPath, [MAIN, 'serve', ...args, '--port', '0'], { env });
  const exit = once(child, 'exit');
  const stop = () => child.kill('SIGTERM') && exit;
  onTestFinished(async () => void (await stop()));
  const [address] = await once(child.stdout, 'data');
  return { url: String(address).trim(), stop };
}

test('serve takes its token from the environment, and SIGTERM closes it cleanly', async () => {
  const folder = scratchFolder();
  const [path, cert, key] = ['db', 'cert', 'key'].map((name) => join(folder, name));
  const tls = certificate();
  writeFileSync(cert, tls.cert);
  writeFileSync(key, tls.key);
  const server = await serving([path, '--tls-cert', cert, '--tls-key', key], 'secret');
  expect(server.url).toMatch(/^https:\/\/127\.0\.0\.1:\d+$/);
  await expect(connect(server, { ca: tls.cert }).query('SELECT 1')).rejects.toMatchObject({ code: 'SQLITE_AUTH' });
  const driver = connect(server, { ca: tls.cert, token: 'secret' });
  await driver.exec('CREATE TABLE t AS SELECT 1 AS n; BEGIN; INSERT INTO t VALUES (2)');
  expect(await server.stop()).toEqual([0, null]);
  using database = new Database(path);
  expect(database.prepare('SELECT n FROM t').pluck().all()).toEqual([1]);
});

test('a user is managed from the command line, under a running server', async () => {
  const folder = join(scratchFolder(), 'users');
  expect((await sheaf(['user', 'add', folder, 'ada', 'a password'])).stderr).toMatch('too many arguments');
  await sheaf(['user', 'add', folder, 'ada', '--email', 'ada@example.com'], 'first password\n');
  const server = await serving(['--users', folder]);
  const { token } = (await post(server, '/login', { name: 'ada', password: 'first password' })).json;
  await connect(server, { token }).exec('CREATE TABLE t');
  await sheaf(['user', 'passwd', folder, 'ada'], 'second password');
  await expect(connect(server, { token }).query('SELECT 1')).rejects.toMatchObject({ code: 'SQLITE_AUTH' });
  await sheaf(['user', 'archive', folder, 'ada']);
  const list = async () => JSON.parse((await sheaf(['user', 'list', folder, '--json'])).stdout);
  expect(await list()).toMatchObject([{ name: 'ada', email: 'ada@example.com', archived: true }]);
  await sheaf(['user', 'remove', folder, 'ada']);
  expect(await list()).toEqual([]);
});

test("a user's data is exported and emptied while their server runs", async () => {
  const root = scratchFolder();
  const folder = join(root, 'users');
  const login = { name: 'ada', password: 'a long password' };
  await sheaf(['user', 'add', folder, login.name], login.password);
  const server = await serving(['--users', folder]);
  const driver = connect(server, { token: (await post(server, '/login', login)).json.token });
  await driver.exec("CREATE TABLE notes; INSERT INTO notes VALUES {tags: ['a']}");
  const user = (verb: string, ...files: string[]) =>
    sheaf(['user', verb, folder, 'ada', ...files.map((file) => join(root, file))]);

  const [printed, ...written] = await Promise.all([
    user('export'),
    user('export', 'ada.sheaf'),
    user('export', 'ada.sql'),
    user('export', 'ada.csv'),
  ]);
  expect(written).toMatchObject([
    { code: 0 },
    { code: 0 },
    { code: 1, stderr: expect.stringContaining('only one table') },
  ]);
  expect(await user('empty')).toEqual({ code: 0, stdout: '', stderr: '' });
  await expect(driver.query('SELECT * FROM notes')).rejects.toThrow('no such table: notes');
  expect(readFileSync(join(root, 'ada.sql'), 'utf8')).toBe(printed.stdout);
  expect(await sheaf(['dump', join(root, 'ada.sheaf')])).toEqual(printed);
  await driver.exec(printed.stdout);
  expect((await driver.query('SELECT * FROM notes')).rows).toEqual([{ tags: ['a'] }]);
});

test('kv and find read and write a file', async () => {
  const path = join(scratchFolder(), 'db');
  using database = new Database(path);
  database.exec(`CREATE TABLE people; INSERT INTO people VALUES {name: ['Rob', 'Harry'], zip: 11122}, {name: 'Ann'}`);
  const json = '{"big":9007199254740993,"list":[true,1.5]}';
  await Promise.all([sheaf(['kv', 'set', path, '1', '007']), sheaf(['kv', 'set', path, '1', json, '--json', '-i'])]);
  expect([database.kv.get('1'), database.kv.get(1)]).toEqual(['007', { big: 2n ** 53n + 1n, list: [true, 1.5] }]);
  const outcomes = await Promise.all([
    sheaf(['kv', 'get', path, '1', '-i']),
    sheaf(['kv', 'keys', path, '--json']),
    sheaf(['kv', 'has', path, '2']),
    sheaf(['kv', 'set', path, '2', '1], [2', '--json']),
    sheaf(['find', path, 'people', 'every name=%r% and zip=111%', '--ndjson']),
  ]);
  expect(outcomes).toMatchObject([
    { code: 0, stdout: `${json}\n` },
    { stdout: '1\n"1"\n' },
    { code: 1, stdout: 'false\n' },
    { code: 1, stderr: 'Error: the value is not JSON\n' },
    { stdout: '{"name":["Rob","Harry"],"zip":11122}\n' },
  ]);
  await sheaf(['kv', 'delete', path, '1']);
  expect(database.kv.keys().toArray()).toEqual([1]);
});
