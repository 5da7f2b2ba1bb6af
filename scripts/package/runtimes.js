// Bun and Deno, from their makers' packages, and the addons under musl.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../manual/examples.js';
import { locked } from './application.js';
import { sourceOf } from './programs.js';
import { FOR_BUN, writeTests } from './test-runners.js';

export const RUNTIMES = ['bun@1', 'deno@2'];

const COMMANDS = { node: 'node', bun: 'node_modules/.bin/bun', deno: 'node_modules/.bin/deno run -A' };
const env = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };

export function checkRuntimes(application, tarball) {
  application.install([tarball, ...['knex', 'kysely', 'drizzle-orm'].map(locked), ...RUNTIMES]);
  const shell = (script) => application.run('sh', ['-ec', script], { env });
  const sheaf = (sql) => application.run('node_modules/.bin/sheaf', ['counter.sheaf', sql]);

  application.write('counter.mjs', sourceOf('counter.js'));
  sheaf('CREATE TABLE counter (n); INSERT INTO counter VALUES (0)');
  const starts = Object.entries(COMMANDS).map(([name, command]) => `${command} counter.mjs & ${name}=$!`);
  shell([...starts, ...Object.keys(COMMANDS).map((name) => `wait $${name}`)].join('\n'));
  assert.match(sheaf('SELECT n FROM counter'), /\b1500\b/);

  for (const command of [COMMANDS.bun, COMMANDS.deno])
    shell(`${command} node_modules/sheafdb/dist/cli/main.js conformance --backend lmdb --adapter driver`);
  shell(`${COMMANDS.bun} test --timeout 60000 ./${writeTests(application, 'tests', FOR_BUN)}/`);
}

const MUSL_LOADER = '/lib/ld-musl-x86_64.so.1';
export const HAS_MUSL = existsSync(MUSL_LOADER);

/** Alpine gets the lock's addon that was built with glibc. Linked by musl's loader, it may lack only what Node provides. */
export function checkLockUnderMusl() {
  const addon = join(ROOT, 'node_modules/fs-native-extensions/prebuilds/linux-x64/fs-native-extensions.node');
  const { stdout, stderr } = spawnSync(MUSL_LOADER, ['--list', addon], { encoding: 'utf8' });
  assert.match(stdout, /libc\.so\.6 => \/lib\/ld-musl/);
  const complaints = stderr.trim().split('\n');
  assert.deepEqual(
    complaints.filter((line) => !/: (napi|uv)_\w+: symbol not found$/.test(line)),
    [],
  );
}
