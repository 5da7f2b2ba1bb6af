import type { Measurement } from './measure.js';

/** A group's table. The output is Markdown, so that the docs can carry it as it is. */
export interface Layout {
  readonly title: string;
  /** With these, the table shows what Sheaf costs against a limit. Without, how much faster than SQLite it is. */
  readonly costs?: readonly [sheaf: string, baseline: string];
  /** The heading of a third side. */
  readonly reference?: string;
  /** Each workload has a target of its own, so their mean says nothing. */
  readonly hasNoMean?: boolean;
}

export interface Table extends Layout {
  readonly measurements: readonly Measurement[];
}

/** How many times faster Sheaf is. */
export function ratioOf({ sheaf, baseline }: Measurement): number {
  return baseline / sheaf;
}

/** The geometric mean of the ratios, where it says something. */
export function meanOf({ measurements, costs, hasNoMean }: Table): number | undefined {
  if (costs !== undefined || hasNoMean || measurements.length < 2) return undefined;
  return Math.exp(measurements.reduce((sum, each) => sum + Math.log(ratioOf(each)), 0) / measurements.length);
}

export function formatRatio(ratio: number): string {
  if (ratio < 0.1) return `${ratio.toPrecision(2)}×`;
  return `${ratio.toFixed(ratio >= 100 ? 0 : ratio >= 2 ? 1 : 2)}×`;
}

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

function formatAmount(amount: number, unit: Measurement['unit']): string {
  const units = unit === 'ns' ? ['ns', 'µs', 'ms', 's'] : ['B', 'kB', 'MB', 'GB'];
  const step = Math.max(0, Math.min(3, Math.floor(Math.log10(amount * 1.001) / 3)));
  return `${(amount / 1000 ** step).toPrecision(3)} ${units[step]}`;
}

/** The cells after the first, with the third side's if the table has one. */
function line({ reference }: Layout, first: string, cells: readonly string[], third = ''): string {
  return `| ${[first, ...cells, ...(reference === undefined ? [] : [third])].join(' | ')} |`;
}

export function tableHead(layout: Layout): string {
  const headings = layout.costs === undefined ? ['Sheaf', 'SQLite', 'Ratio'] : [...layout.costs, 'Cost', 'Target'];
  const alignments = headings.map(() => '---:');
  return `\n${line(layout, layout.title, headings, layout.reference)}\n${line(layout, '---', alignments, '---:')}`;
}

export function tableRow(layout: Layout, measurement: Measurement): string {
  const { name, unit, sheaf, baseline, reference, limit, cutTo } = measurement;
  const amount = (value: number | undefined): string => (value === undefined ? '' : formatAmount(value, unit));
  const verdict =
    layout.costs === undefined
      ? [formatRatio(ratioOf(measurement))]
      : [formatRatio(sheaf / baseline), limit === undefined ? '' : `≤ ${formatRatio(limit)}`];
  const label = cutTo === undefined ? name : `${name} (${cutTo} ${cutTo === 1 ? 'round' : 'rounds'})`;
  return line(layout, label, [amount(sheaf), amount(baseline), ...verdict], amount(reference));
}

export function meanRow(layout: Layout, mean: number): string {
  return line(layout, '**geometric mean**', ['', '', `**${formatRatio(mean)}**`]);
}
