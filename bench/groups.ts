import type { Gauge, Workload } from './measure.js';
import type { Layout } from './report.js';
import type { Setting } from './setting.js';
import { application } from './workloads/application.js';
import { cold } from './workloads/cold.js';
import { commits } from './workloads/commits.js';
import { documents } from './workloads/documents.js';
import { growth, heap } from './workloads/growth.js';
import { inMemory } from './workloads/in-memory.js';
import { mixed } from './workloads/mixed.js';
import { reads } from './workloads/reads.js';
import { reports } from './workloads/reports.js';
import { schema } from './workloads/schema.js';
import { size } from './workloads/size.js';
import { startUp } from './workloads/start-up.js';
import { tools } from './workloads/tools.js';
import { writes } from './workloads/writes.js';

export interface Group extends Layout {
  /** It has no meaning under `--memory`. */
  readonly needsFiles?: boolean;
  /** Only lists the workloads. Each loads what it needs when it runs. */
  workloads(setting: Setting): (Workload | Gauge)[];
}

export const GROUPS: readonly Group[] = [
  { title: 'Application', workloads: application, needsFiles: true, showsMemory: true },
  { title: 'Reads', workloads: reads },
  { title: 'Reports', workloads: reports },
  { title: 'Writes', workloads: writes },
  { title: 'Schema', workloads: schema, needsFiles: true },
  { title: 'Documents', workloads: documents },
  { title: 'Tools', workloads: tools, needsFiles: true },
  { title: 'Commits', workloads: commits, hasNoMean: true },
  { title: 'Cold', workloads: cold, needsFiles: true },
  { title: 'Mixed', workloads: mixed, needsFiles: true },
  { title: 'In memory', workloads: inMemory },
  { title: 'Growth', workloads: growth, needsFiles: true, costs: ['All the rows', 'A tenth'] },
  { title: 'Growth of the heap', workloads: heap, needsFiles: true, costs: ['Held', 'Cache budget'] },
  { title: 'Size', workloads: size, needsFiles: true, costs: ['Sheaf', 'SQLite'] },
  { title: 'Start-up', workloads: startUp, needsFiles: true, costs: ['Sheaf', 'Importing lmdb'], reference: 'SQLite' },
];
