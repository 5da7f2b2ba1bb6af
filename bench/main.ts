import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { InvalidArgumentError, program } from 'commander';
import { drawChart } from './chart.js';
import { GROUPS, type Group } from './groups.js';
import { type Measurement, measure } from './measure.js';
import { Postgres } from './postgres.js';
import { formatCount, meanOf, meanRow, type Table, tableHead, tableRow } from './report.js';
import { Setting } from './setting.js';
import { Shop } from './shop.js';
import { collectGarbage, type Method } from './turns.js';

interface Options {
  readonly rows: number;
  readonly rounds: number;
  readonly budget: number;
  readonly only?: RegExp;
  readonly memory?: boolean;
  readonly pglite?: boolean;
  readonly cpu?: boolean;
  readonly chart?: string;
}

function wholeFrom(least: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} up.`);
  };
}

const options = program
  .description('Measures Sheaf beside better-sqlite3. A ratio says how many times faster Sheaf is.')
  .option('--rows <count>', 'rows in the largest table', wholeFrom(100), 1_000_000)
  .option('--rounds <count>', 'timed turns for each side', wholeFrom(1), 5)
  .option('--budget <seconds>', 'the time for one workload, past which it has fewer turns', wholeFrom(0), 15)
  .option('--only <pattern>', 'the groups or workloads to run', (text) => new RegExp(text, 'i'))
  .option('--memory', "':memory:' on both sides, and not files")
  .option('--pglite', 'a third column for the reads and reports')
  .option('--cpu', 'CPU time, and not the clock')
  .option('--chart <file>', 'also draw the ratios, as SVG')
  .parse()
  .opts<Options>();

const method: Method = { rounds: options.rounds, warmUps: 2, budget: options.budget, countsCpu: options.cpu ?? false };

/** Prints each row as soon as it is measured. */
async function runGroup(group: Group, setting: Setting): Promise<Table> {
  const chosen = group.workloads(setting).filter(({ name }) => options.only?.test(`${group.title}: ${name}`) ?? true);
  const hasPostgres = chosen.some((workload) => 'postgres' in workload && workload.postgres !== undefined);
  const measurements: Measurement[] = [];
  const table: Table = { ...group, reference: hasPostgres ? 'PGlite' : group.reference, measurements };
  if (chosen.length > 0) console.log(tableHead(table));
  for (const workload of chosen) {
    const measurement = await measure(workload, method);
    measurements.push(measurement);
    console.log(tableRow(table, measurement));
  }
  const mean = meanOf(table);
  if (mean !== undefined) console.log(meanRow(table, mean));
  return table;
}

async function run(folder: string | undefined): Promise<void> {
  const caption = `${formatCount(options.rows)} rows, Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`;
  const postgres = options.pglite ? new Postgres(new Shop(options.rows), folder && join(folder, 'pglite')) : undefined;
  const tables: Table[] = [];
  console.log(caption);
  for (const group of GROUPS.filter(({ needsFiles }) => folder !== undefined || !needsFiles)) {
    const setting = new Setting(options.rows, folder, postgres);
    tables.push(await runGroup(group, setting).finally(() => setting.end()));
    collectGarbage();
  }
  await postgres?.close();
  if (tables.every(({ measurements }) => measurements.length === 0)) throw new Error('no workload matches --only');
  if (options.chart !== undefined) writeFileSync(options.chart, drawChart(tables, caption));
  console.log(`\nThe run took ${Math.round(process.uptime())} s.`);
}

const folder = mkdtempSync(join(tmpdir(), 'sheaf-bench-'));
run(options.memory ? undefined : folder).finally(() => rmSync(folder, { recursive: true }));
