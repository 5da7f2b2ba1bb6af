import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { program } from 'commander';
import { type Measurement, type Method, measure, type Workload } from './measure.js';
import { meanRow, tableHead, tableRow } from './report.js';
import { Setting } from './setting.js';
import { commits } from './workloads/commits.js';
import { documents } from './workloads/documents.js';
import { reads } from './workloads/reads.js';
import { reports } from './workloads/reports.js';
import { writes } from './workloads/writes.js';

interface Group {
  readonly title: string;
  /** PGlite can do its work. */
  readonly readsShop?: boolean;
  workloads(setting: Setting): Workload[];
}

const GROUPS: readonly Group[] = [
  { title: 'Reads', workloads: reads, readsShop: true },
  { title: 'Reports', workloads: reports, readsShop: true },
  { title: 'Writes', workloads: writes },
  { title: 'Documents', workloads: documents },
  { title: 'Commits', workloads: commits },
];

const options = program
  .description('Measures Sheaf beside better-sqlite3. The ratio says how many times faster, or smaller, Sheaf is.')
  .option('--rows <count>', 'rows in the largest table', Number, 1_000_000)
  .option('--rounds <count>', 'timed turns for each side', Number, 5)
  .option('--only <pattern>', 'the groups or workloads to run', (text) => new RegExp(text, 'i'))
  .option('--memory', "':memory:' on both sides, and not files")
  .option('--pglite', 'a third column for the reads and reports')
  .option('--cpu', 'CPU time, and not the clock')
  .parse()
  .opts<{ rows: number; rounds: number; only?: RegExp; memory?: boolean; pglite?: boolean; cpu?: boolean }>();

async function run(folder: string): Promise<void> {
  const method: Method = { rounds: options.rounds, warmUps: 2, countsCpu: options.cpu ?? false };
  console.log(`${options.rows} rows, Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
  for (const { title, workloads, readsShop } of GROUPS) {
    // Each group has databases of its own, so that none runs with another's data in the heap.
    const setting = new Setting(options.rows, options.memory ? undefined : mkdtempSync(join(folder, 'group-')));
    if (options.pglite && readsShop) await setting.addPostgres();
    const chosen = workloads(setting).filter(({ name }) => options.only?.test(`${title}: ${name}`) ?? true);
    const measurements: Measurement[] = [];
    for (const workload of chosen) {
      if (measurements.length === 0) console.log(tableHead(title, workload.postgres !== undefined));
      measurements.push(await measure(workload, method));
      console.log(tableRow(measurements[measurements.length - 1]));
    }
    if (measurements.length > 1) console.log(meanRow(measurements));
    await setting.close();
  }
}

const folder = mkdtempSync(join(tmpdir(), 'sheaf-bench-'));
run(folder).finally(() => rmSync(folder, { recursive: true }));
