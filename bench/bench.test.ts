import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { drawChart } from './chart.js';
import { digest } from './digest.js';
import { measure } from './measure.js';
import { takeTurns } from './turns.js';

const MAIN = fileURLToPath(new URL('../dist/bench/main.js', import.meta.url));
const method = { rounds: 3, warmUps: 2, budget: 3600, countsCpu: false };

test('a small run prints figures for every group, and draws those of speed', () => {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-chart-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const chart = join(folder, 'chart.svg');
  const options = ['--rows', '200', '--rounds', '1', '--budget', '0', '--chart', chart];
  const tables = execFileSync(process.execPath, [MAIN, ...options], { encoding: 'utf8' })
    .split('\n\n')
    .filter((text) => text.startsWith('|'))
    .map((text) => text.split('\n'));

  const speeds = ['Reads', 'Reports', 'Writes', 'Documents', 'Tools', 'Commits', 'Cold', 'Mixed', 'In memory'];
  const costs = ['Growth', 'Growth of the heap', 'Size', 'Start-up'];
  expect(tables.map(([head]) => head.split('|')[1].trim())).toEqual([...speeds, ...costs]);
  const rows = tables.map((lines) => lines.slice(2).filter((line) => !line.includes('geometric mean')));
  for (const row of rows.flat()) expect(row).toMatch(/^\| [^|]+(\| [\d.]+ \S+ ){2}\| [\d.]+× \|/);
  expect(readFileSync(chart, 'utf8').match(/<rect/g)).toHaveLength(rows.slice(0, speeds.length).flat().length);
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
