import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { InvalidArgumentError, Option, program } from 'commander';
import { drawChart } from './chart.js';
import { GROUPS, type Group } from './groups.js';
import { type Measurement, measure } from './measure.js';
import { findTable, withTable } from './page.js';
import { Postgres } from './postgres.js';
import { formatCount, markdownHead, markdownRow, meanRows, rowCells, type Table, tableCells } from './report.js';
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
  readonly update?: string;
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
  .addOption(
    new Option(
      '--update <file>',
      'also rewrite the tables of a Markdown page, for the groups that run whole',
    ).conflicts(['memory', 'pglite', 'cpu']),
  )
  .parse()
  .opts<Options>();

const method: Method = { rounds: options.rounds, warmUps: 2, budget: options.budget, countsCpu: options.cpu ?? false };

function isChosen(group: Group, workload: { readonly name: string }): boolean {
  return options.only?.test(`${group.title}: ${workload.name}`) ?? true;
}

/** Finds out before the run whether each table that is to be measured can go into the page. */
function checkUpdate(file: string, folder: string | undefined): void {
  const page = readFileSync(file, 'utf8');
  for (const group of GROUPS) {
    const chosen = group.workloads(new Setting(options.rows, folder)).map((workload) => isChosen(group, workload));
    if (!chosen.includes(true)) continue;
    if (chosen.includes(false))
      throw new Error(`--update takes whole groups, and --only leaves out part of ${group.title}`);
    findTable(page, group.title);
  }
}

/** Prints each row as soon as it is measured. */
async function runGroup(group: Group, setting: Setting): Promise<Table> {
  const chosen = group.workloads(setting).filter((workload) => isChosen(group, workload));
  const hasPostgres = chosen.some((workload) => 'postgres' in workload && workload.postgres !== undefined);
  const measurements: Measurement[] = [];
  const table: Table = { ...group, reference: hasPostgres ? 'PGlite' : group.reference, measurements };
  if (chosen.length > 0) console.log(`\n${markdownHead(table)}`);
  for (const workload of chosen) {
    const measurement = await measure(workload, method);
    measurements.push(measurement);
    console.log(markdownRow(rowCells(table, measurement)));
  }
  for (const cells of meanRows(table)) console.log(markdownRow(cells));
  if (options.update !== undefined && chosen.length > 0) {
    writeFileSync(options.update, withTable(readFileSync(options.update, 'utf8'), table.title, tableCells(table)));
  }
  return table;
}

async function run(folder: string | undefined): Promise<void> {
  if (options.update !== undefined) checkUpdate(options.update, folder);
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
