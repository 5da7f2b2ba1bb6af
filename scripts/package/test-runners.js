// Jest and Vitest, in each mode that loads or isolates a test in its own way.
import assert from 'node:assert/strict';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { locked } from './application.js';
import { sourceOf } from './programs.js';

const PEERS = ['knex', 'kysely', 'drizzle-orm'].map(locked);
export const TEST_RUNNERS = ['jest@30', 'jest-environment-jsdom@30', locked('vitest')];

const FOR_JEST = 'const useFakeTimers = () => jest.useFakeTimers(), useRealTimers = () => jest.useRealTimers();';
const FOR_JEST_MODULES = `import { jest } from '@jest/globals'; ${FOR_JEST}`;
const FOR_VITEST = `import { afterEach, expect, test } from 'vitest'; ${sourceOf('vitest-timers.js')}`;
export const FOR_BUN = `import { afterEach, expect, jest, test } from 'bun:test'; ${FOR_JEST}`;

/** Writes the tests twice, so that a runner loads two copies of Sheaf, and gives their folder. */
export function writeTests(application, folder, prelude, format = 'esm') {
  const { code } = transformSync(prelude + sourceOf('runner-tests.js'), { format });
  mkdirSync(join(application.folder, folder));
  for (const name of ['first', 'second'])
    application.write(`${folder}/${name}.test.${format === 'esm' ? 'mjs' : 'js'}`, code);
  return folder;
}

export function checkTestRunners(application, tarball, node24) {
  application.install(['--ignore-scripts', tarball, ...PEERS, ...TEST_RUNNERS]);
  const scripts = writeTests(application, 'scripts', FOR_JEST, 'cjs');
  const modules = writeTests(application, 'modules', FOR_JEST_MODULES);
  const vitests = writeTests(application, 'vitests', FOR_VITEST);
  const jest = (folder, flags, options) =>
    application.run('node_modules/.bin/jest', [`/${folder}/`, '--runInBand', '--testTimeout=60000', ...flags], options);
  const vitest = (...flags) =>
    application.run('node_modules/.bin/vitest', ['run', vitests, '--maxWorkers=1', '--testTimeout=60000', ...flags]);

  jest(scripts, []);
  jest(scripts, ['--env=jsdom']);
  jest(scripts, ['--fakeTimers={"enableGlobally": true}'], { node: node24 });
  jest(modules, [], { env: { NODE_OPTIONS: '--experimental-vm-modules' } });
  vitest();
  vitest('--pool=threads');
  vitest('--pool=vmThreads');
  vitest('--pool=vmForks', '--environment=jsdom');

  // Eight runs of two files each wrote two rows.
  const check = 'SELECT count(*), (SELECT * FROM pragma_integrity_check) FROM visits';
  assert.match(application.run('node_modules/.bin/sheaf', ['shared.sheaf', check]), /\b32\b.*\bok\b/);

  application.run('node', ['--test', application.write('faked-first.test.mjs', sourceOf('faked-first.js'))]);
}
