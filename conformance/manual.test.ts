// The manual's examples run as written, and give the results that they show. The programs run on dist/.
import { execFile } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { transformSync } from 'esbuild';
import { afterAll, describe, expect, test } from 'vitest';
import { createDriver } from '../core/driver/index.js';
import { Database } from '../core/index.js';
import { examplesIn, inPlace, isProgram, ROOT } from '../scripts/manual/examples.js';
import { programOf } from '../scripts/manual/program.js';
import { BARE_DRIVER } from './adapters.js';
import { readAnnotated } from './formats/annotated.js';
import { runSqlCase } from './sql-case.js';

const MANUAL = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((page) =>
  page.endsWith('.md'),
);
const PAGES = [...MANUAL, 'CONTRIBUTING.md'];
const TRACED_QUERY = 'docs/architecture.md';

const inLanguage = (page: string, language: string) => examplesIn(page).filter((each) => each.language === language);
const having = (pages: string[], language: string) => pages.filter((page) => inLanguage(page, language).length > 0);

describe('SQL', () => {
  test.each(having(PAGES, 'sql').filter((page) => page !== TRACED_QUERY))('of %s', async (page) => {
    const source = inPlace(inLanguage(page, 'sql'));
    const cases = readAnnotated(page, (source.includes('-- test:') ? '' : '-- test: the whole page') + source);
    expect(cases).not.toEqual([]);
    for (const each of cases) {
      await using driver = createDriver(':memory:');
      await runSqlCase(each, driver, BARE_DRIVER, true);
    }
  });

  // The plans that are shown are those for tables with rows in them.
  const planOf = (db: Database, explain: string, ...params: unknown[]) =>
    `${db.prepare(explain).pluck().all(params).join('\n')}\n`;

  test('gives the plan that docs/sql.md shows', () => {
    using db = new Database(':memory:');
    const [script, query] = inPlace(inLanguage('docs/sql.md', 'sql')).split(/^(?=EXPLAIN)/m);
    db.exec(script).exec(`
      INSERT INTO users (id, name) SELECT value, value FROM generate_series(1, 1000);
      INSERT INTO orders SELECT value, value % 1000, value FROM generate_series(1, 5000);
    `);
    expect(inLanguage('docs/sql.md', 'text').map(({ code }) => code)).toContain(planOf(db, query));
  });

  test(`gives the plan that ${TRACED_QUERY} shows`, () => {
    using db = new Database(':memory:');
    db.exec(`
      CREATE TABLE users (name TEXT, address DOCUMENT);
      CREATE INDEX by_city ON users (address.city);
      INSERT INTO users SELECT value, {city: 'city ' || (value % 500)} FROM generate_series(1, 5000);
    `);
    const [query] = inLanguage(TRACED_QUERY, 'sql');
    expect(examplesIn(TRACED_QUERY).map(({ code }) => code)).toContain(planOf(db, `EXPLAIN ${query.code}`, 'Lyon'));
  });
});

describe('programs', () => {
  // An application that has installed Sheaf and its development dependencies.
  const application = mkdtempSync(join(tmpdir(), 'sheaf-manual-'));
  afterAll(() => rmSync(application, { recursive: true }));
  writeFileSync(join(application, 'package.json'), '{"type": "module"}');
  mkdirSync(join(application, 'node_modules'));
  symlinkSync(ROOT, join(application, 'node_modules/sheafdb'), 'junction');
  for (const name of ['core', 'dist']) symlinkSync(join(ROOT, name), join(application, name), 'junction');
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((each) => !each.startsWith('.')))
    symlinkSync(join(ROOT, 'node_modules', name), join(application, 'node_modules', name), 'junction');

  const node = (args: string[], cwd: string) =>
    promisify(execFile)(process.execPath, args, { cwd }).catch(({ stdout, stderr }) => expect.fail(stdout + stderr));

  /** Runs them in an empty folder. */
  async function run(page: string, examples: ReturnType<typeof examplesIn>) {
    const folder = mkdtempSync(join(application, 'page-'));
    const source = programOf(examples);
    const isTest = source.includes("from 'vitest'");
    // An example may be CommonJS.
    const banner = "const module = {}, require = (await import('node:module')).createRequire(import.meta.url);";
    const { code } = transformSync(source, { loader: 'ts', banner, sourcefile: join(ROOT, page), sourcemap: 'inline' });
    writeFileSync(join(folder, 'page.test.js'), code);
    const vitest = [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', '--testTimeout=60000', '--reporter=dot'];
    await node(isTest ? vitest : ['--enable-source-maps', 'page.test.js'], folder);
  }

  test.for(MANUAL.filter((page) => examplesIn(page).some(isProgram)))('of %s', (page) =>
    run(page, examplesIn(page).filter(isProgram)),
  );

  test.for([
    ['[1, 2].length; // 3', 'ERR_ASSERTION'],
    ['console.log({ a: 1 });\n// { a: true }', 'ERR_ASSERTION'],
    ['await 1; // throws SQLITE_BUSY', 'Missing expected rejection'],
  ])('fail on a wrong result: %s', async ([code, complaint]) => {
    await expect(run('page.md', [{ language: 'js', code, line: 2 }])).rejects.toThrow(complaint);
  });

  test('in TypeScript have no type errors', async () => {
    const files = having(PAGES, 'ts').map((page) => {
      const file = `${page.replaceAll('/', '-')}.ts`;
      writeFileSync(join(application, file), programOf(inLanguage(page, 'ts')));
      return file;
    });
    const flags = '--noEmit --strict --skipLibCheck --module nodenext --target es2023 --types node'.split(' ');
    await node([join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, ...files], application);
  });
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const anchorsOf = (file: string) =>
    [...readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = readFileSync(join(ROOT, page), 'utf8').matchAll(/\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)/g);
  const broken = [...links].filter(([, path, anchor]) => {
    const file = path === '' ? join(ROOT, page) : join(ROOT, dirname(page), path);
    return !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the README lists every page', () => {
  const readme = readFileSync(join(ROOT, 'README.md'), 'utf8');
  expect(PAGES.filter((page) => page !== 'README.md' && !readme.includes(`](${page})`))).toEqual([]);
});
