import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createDriver } from '../core/driver/index.js';
import { Database } from '../core/index.js';
import { BARE_DRIVER } from './adapters.js';
import { readAnnotated } from './formats/annotated.js';
import { runSqlCase } from './sql-case.js';

/** A page with all but its examples blanked out, so that a failure gives the page's own line. */
function examplesIn(page: string, language: string): string {
  const parts = readFileSync(new URL(`../${page}`, import.meta.url), 'utf8').split(
    new RegExp(`(?<=^\`\`\`${language}$)(.*?)(?=^\`\`\`$)`, 'ms'),
  );
  expect(parts.length).toBeGreaterThan(1);
  return parts.map((part, index) => (index % 2 === 1 ? part : part.replace(/.+/g, ''))).join('');
}

test.each([
  ['docs/documents.md', '-- test: the whole page'],
  ['docs/sql.md', '-- test: the whole page'],
  ['docs/conformance.md', ''],
])('the SQL of %s runs as written', async (page, heading) => {
  const cases = readAnnotated(page, heading + examplesIn(page, 'sql'));
  expect(cases).not.toEqual([]);
  for (const each of cases) {
    await using driver = createDriver(':memory:');
    await runSqlCase(each, driver, BARE_DRIVER, true);
  }
});

test('the JavaScript of docs/documents.md runs as written', () => {
  new Function('Database', 'assert', examplesIn('docs/documents.md', 'js'))(Database, assert);
});
