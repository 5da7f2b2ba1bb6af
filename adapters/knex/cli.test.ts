import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { Database } from '../../core/index.js';

const KNEX = resolve('node_modules/knex');

/** A user's project, with the built package installed in it. */
function project(files: Record<string, string>) {
  const cwd = mkdtempSync(join(tmpdir(), 'sheaf-knex-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve(), join(cwd, 'node_modules/sheafdb'));
  symlinkSync(KNEX, join(cwd, 'node_modules/knex'));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  return {
    async knex(...args: string[]) {
      return (await promisify(execFile)(process.execPath, [join(KNEX, 'bin/cli.js'), ...args], { cwd })).stdout;
    },
    rows(sql: string) {
      using db = new Database(join(cwd, 'app.sheaf'), { fileMustExist: true });
      return db.prepare(sql).all();
    },
  };
}

const CONFIG = "{ client: SheafClient, connection: { filename: 'app.sheaf', timeout: 60000 } }";
const UP = "(knex) => knex.schema.createTable('notes', (table) => table.json('body'))";
const DOWN = "(knex) => knex.schema.dropTable('notes')";
const SEED = "(knex) => knex('notes').insert({ body: { at: new Date(0) } })";

const COMMONJS = {
  'package.json': '{}',
  'knexfile.js': `const { SheafClient } = require('sheafdb/knex'); module.exports = ${CONFIG};`,
  'migrations/1.js': `exports.up = ${UP}; exports.down = ${DOWN};`,
  'seeds/notes.js': `exports.seed = ${SEED};`,
};

const ESM = {
  'package.json': '{ "type": "module" }',
  'knexfile.js': `import { SheafClient } from 'sheafdb/knex'; export default ${CONFIG};`,
  'migrations/1.js': `export const up = ${UP}; export const down = ${DOWN};`,
  'seeds/notes.js': `export const seed = ${SEED};`,
};

it.each([
  ['CommonJS', COMMONJS],
  ['ESM', ESM],
])("runs migrations and seeds from Knex's command with a %s knexfile", async (_, files) => {
  const { knex, rows } = project(files);
  await knex('migrate:latest');
  await knex('seed:run');
  expect(rows('SELECT body FROM notes')).toEqual([{ body: { at: new Date(0) } }]);
  await knex('migrate:rollback');
  expect(rows("SELECT name FROM sqlite_schema WHERE name = 'notes'")).toEqual([]);
});

it('applies a migration once when processes start together', async () => {
  // Each waits in its knexfile until all have loaded, so that they meet on the empty database.
  const meeting = `
    const fs = require('node:fs');
    const config = module.exports;
    module.exports = async () => {
      fs.appendFileSync('arrived', '.');
      while (fs.statSync('arrived').size < 3) await new Promise((resolve) => setTimeout(resolve));
      return config;
    };`;
  const { knex, rows } = project({ ...COMMONJS, 'knexfile.js': COMMONJS['knexfile.js'] + meeting });
  const outputs = await Promise.all([1, 2, 3].map(() => knex('migrate:latest')));
  expect(outputs.filter((output) => output.includes('Batch 1 run'))).toHaveLength(1);
  expect(rows('SELECT name FROM knex_migrations')).toEqual([{ name: '1.js' }]);
  expect(rows('SELECT is_locked FROM knex_migrations_lock')).toEqual([{ is_locked: 0 }]);
});
