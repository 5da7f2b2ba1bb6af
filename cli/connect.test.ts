import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Database } from '../core/index.js';
import { serve } from '../server/index.js';
import { start } from '../server/server.fixture.js';
import { MAIN, workspace } from './command.fixture.js';
import { withConnection, withSnapshot } from './connect.js';
import { noteUnknownFields } from './unknown-fields.js';

const { folder, path, write } = workspace();
const TOKEN = 'a-long-secret';

/** It must not block, since the server is in this process. */
function sheaf(args: string[], { token = TOKEN, input = '' } = {}) {
  return new Promise<{ status: unknown; stdout: string; stderr: string }>((resolve) => {
    const options = { cwd: folder, env: { ...process.env, SHEAF_TOKEN: token } };
    const child = execFile(process.execPath, [MAIN, ...args], options, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
    child.stdin?.on('error', () => {}).end(input);
  });
}

/** Runs each command on a file and on a server that began alike, and expects the same of both. `DB` is the database. */
async function twins(name: string) {
  const { url } = await start({ database: path(`${name}-served.sheaf`), token: TOKEN });
  return async (args: string[], input = '') => {
    const on = (place: string) =>
      sheaf(
        args.map((arg) => (arg === 'DB' ? place : arg)),
        { input },
      );
    const [local, remote] = await Promise.all([on(`${name}.sheaf`), on(url)]);
    expect(remote, args.join(' ')).toEqual(local);
    return remote;
  };
}

const SCRIPT = `
  CREATE SEQUENCE tickets;
  CREATE TABLE people (id INTEGER PRIMARY KEY AUTOINCREMENT, born TIMESTAMP, photo BLOB, ticket DEFAULT (nextval('tickets')), ...);
  CREATE INDEX by_city ON people (address.city);
  CREATE VIEW cities AS SELECT address.city AS city FROM people;
  INSERT INTO people VALUES
    {name: 'Ada', born: '1815-12-10', photo: x'00ff', big: 9007199254740993, whole: 1.0, far: 9e999, ok: true},
    {name: '=1', address: {city: 'Lyon', "2": 2.0, at: CAST('2026-01-31' AS TIMESTAMP)}, tags: [1, 1.0, -0.0, x'01', NULL]};
  CREATE TABLE many AS WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c LIMIT 9000) SELECT n, n / 2.0 AS half FROM c;
  PRAGMA user_version = 3;`;

test('the shell gives the same on a server as on a file', { timeout: 60_000 }, async () => {
  const both = await twins('shell');
  expect(await both(['DB'], SCRIPT)).toEqual({ status: 0, stdout: '', stderr: '' });
  const modes = ['table', 'json', 'csv'].map((mode) => `.mode ${mode}\nSELECT * FROM people;\n`).join('');
  const shown = await both(['DB'], `${modes}.tables\n.schema\n.indexes\n.doc literal\n.dump people\n`);
  expect(shown).toMatchObject({ status: 0, stdout: expect.stringContaining('"big":9007199254740993,"whole":1.0') });
  const misspelt = await both(
    ['DB'],
    'SELECT name, Tags FROM people; CREATE TABLE o; INSERT INTO o VALUES {a: 1}; SELECT b FROM o;',
  );
  expect(misspelt.stderr).toMatch(/^Note: .* Tags.*did you mean tags\?\nNote: no row of o has the field b.*\n$/);
  expect((await both(['DB'], 'BEGIN; DELETE FROM people;')).stderr).toContain('rolled back');
  expect((await both(['DB', '--readonly', 'DELETE FROM people'])).stderr).toContain('readonly');
  expect((await both(['DB'], 'SELECT count(*) FROM people;\nSELEC 1;')).stderr).toContain('<stdin>:2');
});

test('so do export, dump, types, check and find', { timeout: 60_000 }, async () => {
  const both = await twins('read');
  await both(['DB'], SCRIPT);
  for (const [args, expected] of [
    [['export', 'DB', 'many'], '9000,4500.0'],
    [['export', 'DB', 'SELECT *, nmae FROM people', '--ndjson'], '"tags":[1,1.0,'],
    [['dump', 'DB'], 'PRAGMA user_version = 3'],
    [['dump', 'DB', '--dialect', 'postgres'], 'jsonb'],
    [['types', 'DB'], 'interface People'],
    [['check', 'DB'], 'ok'],
    [['find', 'DB', 'people', 'address.city=ly% or nmae=x'], 'Lyon'],
  ] as const) {
    expect(await both([...args])).toMatchObject({ status: 0, stdout: expect.stringContaining(expected) });
  }
});

test('so does import, which keeps nothing of a bad file', { timeout: 60_000 }, async () => {
  const both = await twins('import');
  const numbers = Array.from({ length: 40_000 }, (_, n) => `${n},2026-01-31,true\n`).join('');
  write('late.csv', `n,day,ok\n${numbers}1.5,,false\n`);
  write('events.jsonl', '{"big":9007199254740993,"whole":1.0,"list":[1.0,{"a":null}]}\n');
  write('script.sql', SCRIPT);
  write('bad.csv', 'id,name\n7,Bob\n1,Again\n');
  for (const file of ['late.csv', 'events.jsonl', 'script.sql'])
    expect((await both(['import', 'DB', file])).status).toBe(0);
  expect((await both(['import', 'DB', 'bad.csv', '--table', 'people'])).stderr).toMatch(/bad.csv:3: UNIQUE/);
  expect((await both(['dump', 'DB'])).stdout).not.toContain('Bob');
});

test('a missing or wrong token, a bad URL and an absent server are named, and no secret is printed', {
  timeout: 60_000,
}, async () => {
  const { url } = await start({ token: TOKEN });
  const gone = await serve({ database: ':memory:' });
  await gone.close();
  const before = readdirSync(folder);
  for (const [args, token, message] of [
    [[url, 'SELECT 1'], '', `${url} needs a token: put the token in the environment variable SHEAF_TOKEN`],
    [['dump', url, 'out.sql'], 'wrong-secret', `${url} refused the token in SHEAF_TOKEN`],
    [['check', url], 'a secret\n', 'SHEAF_TOKEN must be printable ASCII'],
    [['export', gone.url, 't'], TOKEN, `cannot reach ${gone.url}: connect ECONNREFUSED`],
    [['types', `${url}/elsewhere`], TOKEN, 'did not answer as a Sheaf server does (HTTP 404)'],
    [['check', `${url}?authToken=${TOKEN}`], TOKEN, 'cannot have a user, a password, a query'],
    [['import', url.replace('//', `//ada:${TOKEN}@`), '-'], TOKEN, 'cannot have a user, a password, a query'],
    [
      [`${url.replace('http', 'libsql')}?authToken=${TOKEN}`],
      TOKEN,
      'starts with http:// or https://, and not libsql://',
    ],
    [['http://'], TOKEN, 'is not a URL such as'],
    [['dump', url, `--token=${TOKEN}`], '', 'no flag takes a token'],
    [['recover', url, 'out.sheaf'], TOKEN, 'which a server does not send'],
    [['backup', url, 'out.sheaf'], 'wrong-secret', 'refused the token'],
    [['backup', url, url], TOKEN, 'a backup is written to a file'],
    [['kv', 'keys', url], '', 'needs a token'],
    [['serve', url], TOKEN, 'serve takes a path'],
    [['user', 'empty', url, 'ada'], TOKEN, 'users are managed in their folder'],
  ] as const) {
    const outcome = await sheaf([...args], { token });
    expect(outcome).toEqual({ status: 1, stdout: '', stderr: expect.stringContaining(message) });
    expect(outcome.stderr).not.toContain('secret');
  }
  expect(readdirSync(folder)).toEqual(before);
});

test('so does kv', { timeout: 60_000 }, async () => {
  const both = await twins('kv');
  const json = '{"big":9007199254740993,"list":[true,1.5,null]}';
  for (const [args, status, stdout] of [
    [['set', 'DB', '1', '007'], 0, ''],
    [['set', 'DB', '1', json, '--json', '-i'], 0, ''],
    [['set', 'DB', '2', '{', '--json'], 1, ''],
    [['get', 'DB', '1', '-i'], 0, `${json}\n`],
    [['keys', 'DB', '--json'], 0, '1\n"1"\n'],
    [['delete', 'DB', '1'], 0, ''],
    [['has', 'DB', '1'], 1, 'false\n'],
    [['get', 'DB', '1'], 1, ''],
  ] as const) {
    expect(await both(['kv', ...args])).toMatchObject({ status, stdout });
  }
});

test("backup and .save copy a server's database to a file here", { timeout: 60_000 }, async () => {
  const { url } = await start({ database: path('original.sheaf'), token: TOKEN });
  await sheaf([url], { input: SCRIPT });
  const outcomes = await Promise.all([sheaf(['backup', url, 'copy.sheaf']), sheaf([url, '.save saved.sheaf'])]);
  for (const outcome of outcomes) expect(outcome).toEqual({ status: 0, stdout: '', stderr: '' });
  const [original, ...copies] = await Promise.all(
    ['original', 'copy', 'saved'].map((name) => sheaf(['dump', `${name}.sheaf`])),
  );
  expect(original.stdout).toContain('Lyon');
  expect(copies).toEqual([original, original]);
  write('notes.txt', 'not a database');
  expect((await sheaf(['backup', url, 'notes.txt'])).status).toBe(1);
  expect(readFileSync(path('notes.txt'), 'utf8')).toBe('not a database');
});

test("a snapshot outlasts the server's limit on idle transactions while its reader is busy", async () => {
  using database = new Database(':memory:');
  const { url } = await start({ database });
  vi.stubEnv('SHEAF_TOKEN', '');
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const count = await withSnapshot(url, async (snapshot) => {
    const query = vi.spyOn(snapshot, 'query');
    await snapshot.query('SELECT * FROM sqlite_schema');
    database.exec('CREATE TABLE later');
    for (let second = 0; second < 30; second++) {
      vi.advanceTimersByTime(1000);
      await query.mock.results.at(-1)?.value;
    }
    return (await snapshot.query('SELECT * FROM sqlite_schema')).rows.length;
  });
  expect(count).toBe(0);
});

test('the search for misspelt fields does not hide the loss of a transaction', async () => {
  using database = new Database(':memory:');
  database.exec('CREATE TABLE t; INSERT INTO t VALUES {a: 1}');
  const { url } = await start({ database, limits: { transactionTimeout: 1 } });
  vi.stubEnv('SHEAF_TOKEN', '');
  await withConnection(url, {}, async (connection, target) => {
    await connection.begin();
    // This gets the write lock once the server has ended that transaction.
    await target.driver.exec('INSERT INTO t VALUES {a: 2}');
    await expect(noteUnknownFields(target, connection, 'DELETE FROM t')).rejects.toThrow('rolled back');
  });
});
