// The quick form of each trial. They run on dist/, so build first.
import { expect, test } from 'vitest';
import { bank } from './bank.js';
import { damage } from './damage.js';
import { faults } from './faults.js';
import { fuzz } from './fuzz.js';
import { whyNoInterceptor } from './interceptor.js';
import { kills } from './kills.js';
import { large } from './large.js';
import { limits } from './limits.js';
import { model } from './model.js';
import { powerCuts } from './power-cuts.js';
import { systemCalls } from './system-calls.js';

const seed = 1;
const obstacle = whyNoInterceptor();

test('killed writers lose no commit', async () => {
  expect((await kills({ count: 10, seed })).commits).toBeGreaterThan(0);
});

test.for(['full', 'normal'])('a power cut under %s loses no more than it may', async (synchronous, { skip }) => {
  skip(obstacle !== undefined, obstacle);
  const { lostAcknowledged } = await powerCuts({ images: 1, synchronous, seed, repeats: 2, share: 0.04 });
  // Under NORMAL some images must lose commits, or the cuts would be doing nothing.
  expect(lostAcknowledged > 0).toBe(synchronous === 'normal');
});

test('a system call that fails leaves just the commits that succeeded', async ({ skip }) => {
  skip(obstacle !== undefined, obstacle);
  expect((await systemCalls({ seed, stride: 90 })).reported).toBeGreaterThan(5);
});

test('random steps in two processes agree with SQLite', async () => {
  const { brokeConstraint, rollbacks, iterators, reopenings } = await model({ runs: 1, steps: 250, seed });
  expect(Math.min(brokeConstraint, rollbacks, iterators, reopenings)).toBeGreaterThan(0);
});

test('four processes and two workers keep the total', async () => {
  expect((await bank({ transfers: 30, seed })).audits).toBeGreaterThan(0);
});

test('an engine that fails leaves the state of before or after', async () => {
  expect((await faults({ rows: 250, engines: ['file'] }))['file failures']).toBeGreaterThan(50);
});

test('mutated SQL, JSON and blocks give results or SheafErrors', () => {
  for (const { results, errors } of Object.values(fuzz({ sql: 800, json: 1500, blocks: 100, seed }))) {
    expect(Math.min(results, errors)).toBeGreaterThan(0);
  }
});

test('a flipped bit gives the right answer or an error', async () => {
  for (const { refused, killed } of Object.values(await damage({ headers: 20, structure: 40, anywhere: 10, seed }))) {
    expect([refused > 0, killed]).toEqual([true, 0]);
  }
});

test('a table that does not fit in the heap is sorted, grouped, indexed and streamed', async () => {
  expect(await large({ rows: 200_000, heapMegabytes: 48, maxMegabytes: 400 })).toHaveProperty('stream the table');
});

test('long statements and large values work', async () => {
  expect(await limits({ fractions: [0.1] })).toHaveProperty('ORs of ANDs');
});
