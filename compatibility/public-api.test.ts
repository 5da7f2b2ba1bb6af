// Pins what users may rely on, as built in dist/. To add to it, run `npx vitest run compatibility --update`. A line that
// changes or goes from a snapshot breaks someone's program.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { MAIN, workspace } from '../cli/command.fixture.js';
import { ROOT } from '../scripts/manual/examples.js';
import { serve } from '../server/index.js';
import { declaredApi } from './declarations.fixture.js';

const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const ENTRIES = Object.fromEntries(
  Object.entries<{ types?: string }>(exports).flatMap(([subpath, { types }]) =>
    types ? [[`sheafdb${subpath.slice(1)}`, join(ROOT, types)]] : [],
  ),
);

const node = async (...args: string[]) => (await promisify(execFile)(process.execPath, args, { cwd: ROOT })).stdout;

test('the declarations of every entry point', async () => {
  await expect(declaredApi(ENTRIES)).toMatchFileSnapshot('declarations.txt');
});

test('import and require give the values that are declared, and one class of errors', async () => {
  // That one needs Drizzle 1.0 under the name that 0.45 has here, so `npm run check-package` loads it.
  // The drop-in for better-sqlite3 is a constructor under `require`, which its own tests check.
  const { 'sheafdb/drizzle/v1': _, 'sheafdb/better-sqlite3': __, ...loadable } = ENTRIES;
  const script = `(async () => {
    for (const entry of ${JSON.stringify(Object.keys(loadable))})
      for (const loaded of [await import(entry), require(entry)])
        console.log('values:', Object.keys(loaded).filter((name) => name !== '__esModule').sort().join(', '));
    const db = require('sheafdb/drizzle').drizzle(':memory:');
    await require('node:assert').rejects(db.run('nonsense'), (await import('sheafdb')).SheafError);
  })()`;
  const declared = declaredApi(loadable).match(/^values: .*\n/gm) ?? [];
  expect(await node('--input-type=commonjs', '-e', script)).toBe(declared.map((line) => line + line).join(''));
});

test('the subcommands and flags of the command', async () => {
  async function surfaceOf(words: string[]): Promise<string> {
    const help = await node(MAIN, ...words, '--help');
    const [own, listed = ''] = help.split('\nCommands:\n');
    const flags = own.match(/^ {2}-.*?(?= {2}|$)/gm)?.filter((flag) => !flag.includes('--help')) ?? [];
    let surface = `${[/^Usage: (.*)/.exec(help)?.[1], ...flags].join('\n')}\n`;
    for (const word of listed.match(/(?<=^ {2})(?!help )[\w-]+/gm) ?? []) surface += await surfaceOf([...words, word]);
    return surface;
  }
  await expect(await surfaceOf([])).toMatchFileSnapshot('command.txt');
});

const { path } = workspace();

test('the routes of the server', async () => {
  await using open = await serve({ database: ':memory:' });
  await using withUsers = await serve({ users: path('users') });
  // A route that exists refuses the body, where one that does not gives 404.
  const ROUTES = [
    [open, 'GET /health', 200],
    [open, 'GET /v2', 200],
    [open, 'GET /v3', 200],
    [open, 'POST /v2/pipeline', 400],
    [open, 'POST /v3/pipeline', 400],
    [open, 'POST /v3/cursor', 400],
    [open, 'POST /sheaf/v1/call', 400],
    [open, 'POST /sheaf/v1/interrupt', 400],
    [open, 'POST /sheaf/v1/backup', 400],
    [open, 'POST /login', 404],
    [withUsers, 'POST /login', 400],
  ] as const;
  for (const [{ url }, route, status] of ROUTES) {
    const [method, target] = route.split(' ');
    const response = await fetch(url + target, { method, body: method === 'POST' ? 'not JSON' : undefined });
    await response.text();
    expect([route, response.status]).toEqual([route, status]);
  }
});
