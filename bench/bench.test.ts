import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { drawChart } from './chart.js';
import { digest } from './digest.js';
import { measure } from './measure.js';
import { withTable } from './page.js';
import { takeTurns } from './turns.js';

const MAIN = fileURLToPath(new URL('../dist/bench/main.js', import.meta.url));
const method = { rounds: 3, warmUps: 2, budget: 3600, countsCpu: false };

const PAGE = readFileSync(new URL('../docs/performance.md', import.meta.url), 'utf8');

/** A copy of the performance page, in a folder that is removed after the test. */
function scratchPage(text = PAGE): string {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-page-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'page.md'), text);
  return join(folder, 'page.md');
}

function runSmall(...options: string[]): string {
  const small = ['--rows', '200', '--rounds', '1', '--budget', '0'];
  return execFileSync(process.execPath, [MAIN, ...small, ...options], { encoding: 'utf8', stdio: 'pipe' });
}

test('a small run prints figures for every group, puts them in the page, and draws those of speed', () => {
  const page = scratchPage();
  const chart = `${page}.svg`;
  const tables = runSmall('--chart', chart, '--update', page)
    .split('\n\n')
    .filter((text) => text.startsWith('|'))
    .map((text) => text.split('\n'));

  const speeds = 'Application, Reads, Reports, Writes, Schema, Documents, Tools, Commits, Cold, Mixed, In memory'.split(
    ', ',
  );
  const costs = ['Growth', 'Growth of the heap', 'Size', 'Start-up'];
  expect(tables.map(([head]) => head.split('|')[1].trim())).toEqual([...speeds, ...costs]);
  const rows = tables.map((lines) => lines.slice(2).filter((line) => !line.includes('geometric mean')));
  for (const row of rows.flat()) expect(row).toMatch(/^\| [^|]+(\| [\d.]+ \S+ ){2}\| [\d.]+× \|/);
  for (const row of rows[0]) expect(row).toMatch(/(\| [\d.]+ MB ){2}\| [\d.]+× \|$/);
  expect(readFileSync(chart, 'utf8').match(/<rect/g)).toHaveLength(rows.slice(0, speeds.length).flat().length);
  const unpadded = readFileSync(page, 'utf8').replace(/ +/g, ' ');
  expect(rows.flat().filter((row) => !unpadded.includes(row))).toEqual([]);
});

test('an update rewrites only the tables of the groups that ran', () => {
  const page = scratchPage();
  runSmall('--only', '^Writes', '--update', page);
  const updated = readFileSync(page, 'utf8');
  const blanked = (text: string) => withTable(text, 'Writes', [['Writes']]);
  expect(updated).not.toBe(PAGE);
  expect(blanked(updated)).toBe(blanked(PAGE));
});

test.each([
  ['part of a group', PAGE, ['--only', '^Writes: plain'], 'leaves out part of Writes'],
  ['CPU time', PAGE, ['--cpu'], 'cannot be used with'],
  ['a page without the table', PAGE.replace('table: Size', ''), [], 'needs <!-- table: Size -->'],
  ['a table without its end', PAGE.replace('<!-- end of table -->', ''), [], 'needs <!-- table: Application -->'],
])('an update refuses %s, and leaves the page as it was', (_, text, options, complaint) => {
  const page = scratchPage(text);
  expect(() => runSmall('--update', page, ...options)).toThrow(complaint);
  expect(readFileSync(page, 'utf8')).toBe(text);
});

test('a workload fails when an answer, an outcome or PGlite differs', async () => {
  const agreed = { name: 'sum', prepare: () => (round) => [round] };
  const postgres = (turn) => ({ operations: 1, prepare: async () => turn });
  await expect(measure({ ...agreed, postgres: postgres((round) => [round]) }, method)).resolves.toHaveProperty(
    'reference',
  );
  for (const fault of [
    { prepare: (side) => (round) => (round === 4 ? side : 0) },
    { outcome: (side) => side },
    { postgres: postgres(() => [0]) },
  ]) {
    await expect(measure({ ...agreed, ...fault }, method)).rejects.toThrow('sum: the answers differ');
  }
});

test('a digest forgives the last bits of a sum, and not its digits or the order of rows', () => {
  expect(digest([0.1 + 0.2, 2.9999999999999996, 9_000_000.500000002])).toBe(digest([0.3, 3, 9_000_000.5]));
  expect(digest([1234.56])).not.toBe(digest([1234.57]));
  expect(digest([1_000_000_001])).not.toBe(digest([1_000_000_002]));
  expect(digest([{ id: 1 }, { id: 2 }])).not.toBe(digest([{ id: 2 }, { id: 1 }]));
  expect(digest([{ count: 0 }])).not.toBe(digest([]));
});

test.each([
  [3600, 'abbaabbaab', undefined],
  [0, 'abba', 1],
])('with a budget of %i s, the sides take the turns %s', async (budget, expected, cutTo) => {
  let order = '';
  const turns = ['a', 'b'].map((side) => () => (order += side));
  expect((await takeTurns(turns, { ...method, budget })).cutTo).toBe(cutTo);
  expect(order).toBe(expected);
});

test('names stay text in the chart', () => {
  const measurements = [{ name: 'a < b & "c"', unit: 'ns', sheaf: 1, baseline: 2 }];
  const svg = drawChart([{ title: '<script>', measurements }], '</svg>');
  expect(svg).toContain('>a &#60; b &#38; &#34;c&#34;<');
  expect(svg).not.toContain('<script>');
  expect(svg.match(/<\/svg>/g)).toHaveLength(1);
});
