// Checks the package as its users get it: packed, or by a git URL, and installed in an empty folder.
// With an argument, it runs only the checks whose titles contain that text.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Application, locked } from './application.js';
import { checkDropIn } from './better-sqlite3.js';
import { BUNDLERS, checkBundlers, checkNext, installNext, installNextByPnpm, NEXT } from './bundlers.js';
import { runConformance } from './conformance.js';
import { checkDrizzle, DRIZZLE_0_45, DRIZZLE_1_0 } from './drizzle.js';
import { installFromGit, startInClone } from './git-install.js';
import { checkKyselyTypes, checkObjection } from './orms.js';
import { checkTypes, runBundled, runCommands, runExample } from './readme.js';
import { checkLockUnderMusl, checkRuntimes, HAS_MUSL, RUNTIMES } from './runtimes.js';
import { lint, pack } from './tarball.js';
import { checkTestRunners, TEST_RUNNERS } from './test-runners.js';

/** The one peer that each entry point needs. */
const PEERS = { 'sheafdb/knex': 'knex', 'sheafdb/kysely': 'kysely', 'sheafdb/drizzle': 'drizzle-orm' };
const WITHOUT_PEERS = ['sheafdb/driver', 'sheafdb/server', 'sheafdb/conformance'];

const folder = mkdtempSync(join(tmpdir(), 'sheaf-package-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const application = (name) => new Application(join(folder, name));

function step(title, work) {
  const start = Date.now();
  process.stdout.write(`${title}: `);
  const result = work();
  console.log(`ok, ${Math.round((Date.now() - start) / 1000)} s`);
  return result;
}

const [wanted = ''] = process.argv.slice(2);

function check(title, work) {
  if (title.includes(wanted)) step(title, work);
}

const workshop = application('workshop');
const tarball = step('npm pack', () => pack(workshop));
check('publint and attw', () => lint(workshop, tarball));

const node24 = step('Installing Node 24', () => {
  const name = `node-${process.platform}-${process.arch}`;
  const node = join(workshop.install([`${name}@24`]).folder, 'node_modules', name, 'bin/node');
  assert.match(workshop.run('node', ['--version'], { node }), /^v24\./);
  return node;
});
const NODES = [process.execPath, node24];

check('With no peer and --ignore-scripts', () => {
  const alone = application('alone').install(['--ignore-scripts', tarball, locked('@types/node')]);
  checkTypes(alone, 'sheafdb', WITHOUT_PEERS);
  for (const node of NODES) {
    alone.run('node', ['-e', WITHOUT_PEERS.map((entry) => `require('${entry}');`).join('')], { node });
    runExample(alone, 'sheafdb', node);
    runBundled(alone, 'sheafdb', node);
    runCommands(alone, node);
  }
  runConformance(alone, {});
});

for (const [entry, peer] of Object.entries(PEERS)) {
  check(`With ${locked(peer)}`, () => {
    const paired = application(peer).install([tarball, locked(peer), locked('@types/node')]);
    checkTypes(paired, entry);
    for (const node of NODES) runExample(paired, entry, node);
    runBundled(paired, entry, process.execPath, peer === 'knex' ? ['--external:knex'] : []);
  });
}

check('With Kysely 0.29 on Node 24, the whole conformance suite', () => {
  const latest = application('latest').install([tarball, 'kysely@0.29', locked('@types/node')], { node: node24 });
  checkTypes(latest, 'sheafdb/kysely');
  runExample(latest, 'sheafdb/kysely', node24);
  runConformance(latest, { installed: 'kysely', isWholeSuite: true, node: node24 });
});

for (const tools of [DRIZZLE_0_45, DRIZZLE_1_0]) {
  check(`With ${tools.packages.join(', ')}`, () => checkDrizzle(application(tools.name), tarball, tools));
}

check('With Objection, and Kysely on the output of sheaf types', () => {
  const orms = application('orms');
  orms.install(['--ignore-scripts', tarball, 'objection@4.4.3', ...['knex', 'kysely', '@types/node'].map(locked)]);
  checkObjection(orms);
  checkKyselyTypes(orms);
});

check(`Under ${TEST_RUNNERS.join(', ')} and node:test`, () =>
  checkTestRunners(application('runners'), tarball, node24),
);
check(`Bundled by ${BUNDLERS.join(', ')} and esbuild`, () => checkBundlers(application('bundlers'), tarball));
check(`Deployed with ${NEXT}`, () => checkNext(installNext(application('next'), tarball), ['turbopack', 'webpack']));
check(`Deployed with ${NEXT} and pnpm`, () =>
  checkNext(installNextByPnpm(application('next-pnpm'), tarball, workshop), ['turbopack']),
);
check(`On ${RUNTIMES.join(' and ')}`, () => checkRuntimes(application('runtimes'), tarball));
if (HAS_MUSL) check('The lock, linked by musl', checkLockUnderMusl);
else console.log('The lock, linked by musl: skipped, since musl is not installed');

check('npm start in a clone', () => startInClone(application('start')));
check('From a git URL', () => {
  const cloned = installFromGit(application('git'));
  for (const node of NODES) {
    runExample(cloned, 'sheafdb', node);
    runCommands(cloned, node);
  }
});

check('As better-sqlite3, under six tools', () => checkDropIn(application('drop-in'), tarball, node24));
