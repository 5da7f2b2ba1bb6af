// Drizzle's own tools on a Sheaf file: drizzle-kit, its validators and its seeder.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { examplesIn } from '../manual/examples.js';
import { programOf } from '../manual/program.js';
import { locked } from './application.js';
import { runConformance } from './conformance.js';
import { compileAndRun, sourceOf } from './programs.js';

export const DRIZZLE_0_45 = {
  name: 'drizzle-kit-0',
  packages: [locked('drizzle-orm'), 'drizzle-kit@0.31.11', 'drizzle-seed@0.3.1', 'drizzle-zod@0.8.3'],
  isV1: false,
};

const V1 = locked('drizzle-orm-v1').split('@')[1];

export const DRIZZLE_1_0 = {
  name: 'drizzle-kit-1',
  packages: [`drizzle-orm@${V1}`, `drizzle-kit@${V1}`, 'drizzle-seed@1.0.0-rc.4'],
  isV1: true,
};

export function checkDrizzle(application, tarball, { packages, isV1 }) {
  application.install(['--ignore-scripts', tarball, ...packages, 'zod@4', locked('@types/node')]);
  const program = (name) => (isV1 ? forV1(sourceOf(name)) : sourceOf(name));
  const schema = program('drizzle-schema.ts');

  configure(application, { url: 'app.sheaf' });
  application.write('schema.ts', schema);
  assert.match(kit(application, 'push'), /Changes applied/);
  assert.match(kit(application, 'push'), /No changes detected/);
  const programs = [application.write('plugins.ts', program('drizzle-plugins.ts'))];
  if (isV1) programs.push(application.write('manual.ts', manualForV1()));
  compileAndRun(application, programs);
  checkChangingPush(application, schema);
  checkFailures(application, schema);
  application.run('node', [application.write('studio.mjs', sourceOf('drizzle-studio.js'))]);
  checkPull(application);
  checkMigrate(application, schema);
  if (!isV1) return;
  application.run('node', ['--input-type=commonjs', '-e', "require('sheafdb/drizzle/v1').drizzle()"]);
  runConformance(application, {});
}

function forV1(source) {
  return source.replace("'sheafdb/drizzle'", "'sheafdb/drizzle/v1'").replace("'drizzle-zod'", "'drizzle-orm/zod'");
}

/** `npm test` has Drizzle 0.45, and so leaves out the examples whose language is spelled `typescript`. */
function manualForV1() {
  return programOf(examplesIn('docs/drizzle.md').filter(({ language }) => language === 'typescript'));
}

function configure(application, { url, schema = './schema.ts', out = './pulled' }) {
  const config = { dialect: 'sqlite', schema, out, dbCredentials: { url } };
  application.write('drizzle.config.ts', `export default ${JSON.stringify(config)};`);
}

function kit(application, ...args) {
  return application.run('node_modules/.bin/sheaf', ['drizzle-kit', ...args]);
}

function answerOf(application, file, query) {
  const script = `console.log(new (require('sheafdb').Database)(process.argv[1]).prepare(process.argv[2]).pluck().get())`;
  return application.run('node', ['--input-type=commonjs', '-e', script, file, query]).trim();
}

/** With a new default, for which drizzle-kit rebuilds the parent table, and with one more index. */
function changed(schema) {
  return schema
    .replace('name: text().notNull()', "name: text().notNull().default('anonymous')")
    .replace("[index('by_tag')", "[index('by_title').on(table.title), index('by_tag')");
}

const INDEXES =
  "SELECT group_concat(name, ' ' ORDER BY name) FROM sqlite_schema WHERE type = 'index' AND name LIKE 'by%'";

function checkChangingPush(application, schema) {
  const unique = "[uniqueIndex('one_draft').on(table.draft), index('by_title')";
  application.write(
    'schema.ts',
    changed(schema).replace('{ check,', '{ uniqueIndex, check,').replace("[index('by_title')", unique),
  );
  assert.throws(() => kit(application, 'push', '--force'), /UNIQUE constraint failed/);
  assert.equal(answerOf(application, 'app.sheaf', INDEXES), 'by_city by_tag');

  application.write('schema.ts', changed(schema));
  kit(application, 'push', '--force');
  assert.equal(answerOf(application, 'app.sheaf', INDEXES), 'by_city by_tag by_title');
  assert.equal(answerOf(application, 'app.sheaf', 'SELECT count(*) FROM posts'), '8');
}

/** Without a terminal nobody can agree to lose rows. drizzle-kit 0.31 by itself exits with 0 after each of these. */
function checkFailures(application, schema) {
  application.write('schema.ts', changed(schema).replace('name: text()', 'required: text().notNull(), name: text()'));
  assert.throws(() => kit(application, 'push'), /required/);
  assert.equal(
    answerOf(application, 'app.sheaf', "SELECT count(*) FROM sqlite_schema WHERE sql LIKE '%required%'"),
    '0',
  );

  application.write('schema.ts', `${schema}\nthrow new Error('a broken schema');`);
  for (const command of ['push', 'generate']) assert.throws(() => kit(application, command), /a broken schema/);
  application.write('schema.ts', changed(schema));
}

/** The pulled schema has Sheaf's columns, and describes the database so exactly that pushing it changes nothing. */
function checkPull(application) {
  kit(application, 'pull');
  const pulled = readFileSync(join(application.folder, 'pulled/schema.ts'), 'utf8');
  for (const type of ['document', 'array', 'boolean', 'timestamp'])
    assert.ok(pulled.includes(`sheaf.${type}(`), pulled);
  configure(application, { url: 'app.sheaf', schema: './pulled/schema.ts' });
  assert.match(kit(application, 'push', '--verbose'), /No changes detected/);
}

function checkMigrate(application, schema) {
  configure(application, { url: 'file:migrated.sheaf', out: './migrations' });
  for (const version of [schema, changed(schema)]) {
    application.write('schema.ts', version);
    // Writing a migration needs no database, and so nothing of Sheaf's.
    application.run('node_modules/.bin/drizzle-kit', ['generate', '--name', version === schema ? 'first' : 'second']);
  }
  kit(application, 'migrate');
  assert.equal(answerOf(application, 'migrated.sheaf', INDEXES), 'by_city by_tag by_title');
  assert.equal(answerOf(application, 'migrated.sheaf', 'SELECT count(*) FROM __drizzle_migrations'), '2');
}
