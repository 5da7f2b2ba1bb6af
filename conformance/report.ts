import { isError } from '../core/values/realm.js';
import { Mismatch } from './mismatch.js';
import type { ConformanceTest } from './suite.js';

/** How one test went on one target. */
export interface Outcome {
  readonly backend: string;
  readonly adapter: string;
  readonly test: ConformanceTest;
  readonly errors: readonly unknown[];
}

const MAX_FAILURE_LINES = 60;

/** The failures come first, so that the matrix and the totals are what stays on the screen. */
export function formatReport(outcomes: readonly Outcome[]): string {
  if (outcomes.length === 0) return 'no tests found\n';
  const lines = [...failureLines(outcomes), ...matrixLines(outcomes), '', ...summaryLines(outcomes)];
  // Names, SQL and messages come from users' files, and must not drive the terminal.
  const visible = (control: string): string => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return lines.map((line) => `${line.replace(/(?!\t)\p{Cc}/gu, visible).trimEnd()}\n`).join('');
}

function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group === undefined) groups.set(keyOf(item), [item]);
    else group.push(item);
  }
  return groups;
}

const targetOf = ({ backend, adapter }: Outcome): string => `${backend}/${adapter}`;

/** A failure that is the same on several targets is shown once. */
function failureLines(outcomes: readonly Outcome[]): string[] {
  const failures = outcomes.flatMap((outcome) =>
    outcome.errors.map((error) => ({
      target: targetOf(outcome),
      text: `FAIL ${outcome.test.feature}: ${outcome.test.name}\n${explain(error)}`,
    })),
  );
  return [...groupBy(failures, ({ text }) => text)].flatMap(([text, same]) => {
    const [title, ...details] = text.split('\n');
    const hidden = details.splice(MAX_FAILURE_LINES).length;
    if (hidden > 0) details.push(`… and ${hidden} more lines`);
    details.push(`on        ${same.map(({ target }) => target).join(', ')}`);
    return [title, ...details.map((line) => `  ${line}`), ''];
  });
}

/** A scenario has no file of SQL, so its place is the frame that threw. */
function explain(error: unknown): string {
  if (error instanceof Mismatch) return error.message;
  const frame = isError(error) ? /^ +(at .*scenarios.*)$/m.exec(error.stack ?? '')?.[1] : undefined;
  return frame === undefined ? String(error) : `${frame}\n${error}`;
}

function matrixLines(outcomes: readonly Outcome[]): string[] {
  const targets = [...groupBy(outcomes, targetOf).values()].map(([first]) => first);
  const rows = [...groupBy(outcomes, ({ test }) => test.feature)].map(([feature, ofFeature]) => {
    const byTarget = groupBy(ofFeature, targetOf);
    return [feature, ...targets.map((target) => cell(byTarget.get(targetOf(target)) ?? []))];
  });
  const table = [
    ['', ...targets.map(({ backend }, index) => (backend === targets[index - 1]?.backend ? '' : backend))],
    ['', ...targets.map(({ adapter }) => adapter)],
    ...rows,
  ];
  const widths = table[0].map((_, column) => table.reduce((most, row) => Math.max(most, row[column].length), 0));
  return table.map((row) =>
    row.map((text, column) => (column === 0 ? text.padEnd(widths[0]) : text.padStart(widths[column]))).join('  '),
  );
}

function cell(outcomes: readonly Outcome[]): string {
  const { passed, failed, skipped } = tally(outcomes);
  if (failed > 0) return `FAIL ${failed}/${passed + failed}`;
  if (passed > 0) return String(passed);
  return skipped > 0 ? 'skipped' : '-';
}

function tally(outcomes: readonly Outcome[]): Record<'passed' | 'failed' | 'skipped', number> {
  const failed = outcomes.filter(({ errors }) => errors.length > 0).length;
  const skipped = outcomes.filter(({ test }) => test.skipped).length;
  return { passed: outcomes.length - failed - skipped, failed, skipped };
}

function summaryLines(outcomes: readonly Outcome[]): string[] {
  const { passed, failed, skipped } = tally(outcomes);
  const reasons = new Set(outcomes.flatMap(({ test }) => test.skipped ?? []));
  return [...reasons, `${passed} passed, ${failed} failed, ${skipped} skipped`];
}
