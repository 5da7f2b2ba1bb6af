// The drop-in for better-sqlite3, put under that name by the manual's own commands, with the tools that load it.
import assert from 'node:assert/strict';
import { examplesIn } from '../manual/examples.js';
import { locked } from './application.js';
import { compileAndRun, sourceOf } from './programs.js';

const TOOLS = [
  ...['knex', 'kysely', 'drizzle-orm', '@types/node', '@types/better-sqlite3'].map(locked),
  'typeorm@1.1.4',
  ...['@adonisjs/lucid@22.4.2', '@adonisjs/core@7', 'luxon@3'],
  ...['prisma', '@prisma/client', '@prisma/adapter-better-sqlite3'].map((name) => `${name}@7.10.1`),
];

const PRISMA_SCHEMA = `generator client {
  provider = "prisma-client-js"
}
datasource db {
  provider = "sqlite"
}
model Event {
  id   Int      @id @default(autoincrement())
  name String   @unique
  at   DateTime
  done Boolean
  data Json
}
`;

/** Lucid needs `node24`. */
export function checkDropIn(application, tarball, node24) {
  const onNode24 = { node: node24 };
  // The application starts with the real library, as one that moves to Sheaf does.
  application.install(['--ignore-scripts', tarball, locked('better-sqlite3'), ...TOOLS], onNode24);
  const { code } = examplesIn('docs/better-sqlite3.md').find((example) => example.code.includes('shims/'));
  const npmSettings = {
    npm_config_audit: 'false',
    npm_config_prefer_offline: 'true',
    npm_config_ignore_scripts: 'true',
  };
  application.run('sh', ['-ec', code], { ...onNode24, env: npmSettings });
  // This fails if a peer range is not met. The lock file alone must give the same tree, as in a deployment.
  application.run('npm', ['ci', '--ignore-scripts', '--prefer-offline', '--no-audit'], onNode24);
  const copies = application.run('npm', ['ls', 'better-sqlite3', '--parseable']).trim().split('\n');
  assert.equal(copies.length, 1, `the real better-sqlite3 is installed too:\n${copies.join('\n')}`);

  const run = (name, options) =>
    application.run('node', [application.write(`${name}.mjs`, sourceOf(`drop-in-${name}.js`))], options);
  for (const name of ['builders', 'typeorm']) run(name);
  run('lucid', onNode24);
  application.write('schema.prisma', PRISMA_SCHEMA);
  // Generating needs neither the schema engine, which Prisma would otherwise download, nor a check for updates.
  const env = { PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
  application.run('node_modules/.bin/prisma', ['generate', '--schema', 'schema.prisma'], { env });
  run('prisma');
  compileAndRun(
    application,
    ['types.ts', 'types.cts'].map((name) => application.write(name, sourceOf(`drop-in-${name}`))),
  );
}
