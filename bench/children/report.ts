import { existsSync, readFileSync } from 'node:fs';

/** What a child process tells the benchmark as it ends. */
export interface ChildReport {
  readonly answer: unknown;
  /** The most resident memory that the process has had. */
  readonly peakBytes: number;
  /** The time of the work alone, if the start and the exit of the process are not to count. */
  readonly nanoseconds?: number;
}

const LINUX_STATUS = '/proc/self/status';

/** On Linux, `maxRSS` starts from the size of the parent process, so the peak is read from `/proc` there. */
function peakBytes(): number {
  const status = existsSync(LINUX_STATUS) ? readFileSync(LINUX_STATUS, 'latin1') : '';
  return 1024 * Number(/^VmHWM:\s+(\d+)/m.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

export function printReport(answer: unknown, nanoseconds?: number): void {
  const report: ChildReport = { answer, peakBytes: peakBytes(), nanoseconds };
  process.stdout.write(JSON.stringify(report));
}
