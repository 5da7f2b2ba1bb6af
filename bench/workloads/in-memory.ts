import type { Workload } from '../measure.js';
import type { Setting } from '../setting.js';
import { commitEach } from './commits.js';
import { reads } from './reads.js';
import { reports } from './reports.js';
import { writes } from './writes.js';

const CHOSEN = new Set([
  'row by key',
  'page of 100',
  'index join',
  'filtered sum',
  'join with grouping',
  'plain inserts',
  'updates by key',
  'scattered text keys',
]);

/** A few workloads of the other groups, with `':memory:'` on both sides and a tenth of the rows. */
export function inMemory(setting: Setting): Workload[] {
  const small = setting.tenth(undefined);
  return [
    ...[reads, reports, writes].flatMap((group) => group(small)).filter(({ name }) => CHOSEN.has(name)),
    commitEach(small, 'one insert at a time', setting.scaled(10_000)),
  ];
}
