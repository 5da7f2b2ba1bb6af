import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { ChildReport } from './children/report.js';
import { Answers, type Figures, type Gauge } from './measure.js';
import type { Setting } from './setting.js';
import { SIDE_NAMES, type SideName } from './sides.js';
import { type Method, median, type Turn, takeTurns } from './turns.js';

/** Work that each side does in a new process for every turn, on a database file that lasts for that turn. */
export interface ProcessWorkload {
  readonly name: string;
  /** Runs the process to its end. */
  run(side: SideName, file: string): ChildReport;
  /** Puts the file in place, if the process does not create it. This is not timed. */
  before?(side: SideName, file: string): void;
  /** Reads what the process left in the file, which is compared as its answer is. This is not timed. */
  outcome?(side: SideName, file: string): unknown;
}

/** Runs a script of `children/` that ends with `printReport`. */
export function runChild(script: string, ...args: string[]): ChildReport {
  const path = fileURLToPath(new URL(`children/${script}.js`, import.meta.url));
  return JSON.parse(execFileSync(process.execPath, [path, ...args], { encoding: 'utf8' }));
}

export function inNewProcesses(setting: Setting, workload: ProcessWorkload): Gauge {
  return { name: workload.name, measure: (method) => race(workload, setting.scratchFile('turn'), method) };
}

async function race({ name, run, before, outcome }: ProcessWorkload, folder: string, method: Method): Promise<Figures> {
  const answers = new Answers(name);
  const reports: ChildReport[][] = SIDE_NAMES.map(() => []);
  const turns = SIDE_NAMES.map(
    (side, index): Turn =>
      async (round, untimed) => {
        const file = join(folder, `database.${side}`);
        await untimed(() => {
          mkdirSync(folder);
          before?.(side, file);
        });
        const report = run(side, file);
        await untimed(() => {
          reports[index].push(report);
          answers.check(round, [report.answer, outcome?.(side, file)]);
          rmSync(folder, { recursive: true });
        });
      },
  );
  // A new process has only the system's file cache to warm up. Its CPU time is not this process's to count.
  const { medians, cutTo } = await takeTurns(turns, { ...method, warmUps: 1, countsCpu: false });
  const medianOf = (side: number, figure: (report: ChildReport) => number): number =>
    median(reports[side].slice(1).map(figure));
  const time = (side: number): number => medianOf(side, ({ nanoseconds }) => nanoseconds ?? medians[side]);
  const peak = (side: number): number => medianOf(side, ({ peakBytes }) => peakBytes);
  return { unit: 'ns', sheaf: time(0), baseline: time(1), peakBytes: { sheaf: peak(0), baseline: peak(1) }, cutTo };
}
