// Loads, sorts, groups, indexes and streams a table that is far larger than the heap.
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { inFolder, runChild } from './harness.js';

export function large({ rows, heapMegabytes, maxMegabytes }) {
  return inFolder(async (folder) => {
    const path = join(folder, 'large.sheaf');
    const flags = [`--max-old-space-size=${heapMegabytes}`];
    const steps = await runChild('large-table.js', { path, rows }, { flags });
    for (const { step, megabytes } of steps) assert.ok(megabytes < maxMegabytes, `${step} took ${megabytes} MB`);
    const figures = Object.fromEntries(steps.map(({ step, ...measures }) => [step, measures]));
    return { ...figures, fileMegabytes: Math.round(statSync(path).size / 2 ** 20) };
  });
}
