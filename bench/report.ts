import type { Measurement } from './measure.js';

/** A group's table. The output is Markdown, so that the docs can carry it as it is. */
export interface Layout {
  readonly title: string;
  /** With these, the table shows Sheaf's figure divided by the baseline. Without, how much faster than SQLite Sheaf is. */
  readonly costs?: readonly [sheaf: string, baseline: string];
  /** The heading of a third side. */
  readonly reference?: string;
  /** The table has columns for each side's peak memory. */
  readonly showsMemory?: boolean;
  /** The rows measure unlike things, so their mean says nothing. */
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

function headings({ title, costs, reference, showsMemory }: Layout): string[] {
  return [
    title,
    ...(costs === undefined ? ['Sheaf', 'SQLite', 'Ratio'] : [...costs, 'Cost']),
    ...(reference === undefined ? [] : [reference]),
    ...(showsMemory ? ['Sheaf’s memory', 'SQLite’s memory', 'Memory cost'] : []),
  ];
}

export function rowCells(layout: Layout, measurement: Measurement): string[] {
  const { name, unit, sheaf, baseline, reference, peakBytes, cutTo } = measurement;
  const cells = [
    cutTo === undefined ? name : `${name} (${cutTo} ${cutTo === 1 ? 'round' : 'rounds'})`,
    formatAmount(sheaf, unit),
    formatAmount(baseline, unit),
    formatRatio(layout.costs === undefined ? ratioOf(measurement) : sheaf / baseline),
  ];
  if (layout.reference !== undefined) cells.push(reference === undefined ? '' : formatAmount(reference, unit));
  if (layout.showsMemory && peakBytes !== undefined) {
    cells.push(
      formatAmount(peakBytes.sheaf, 'bytes'),
      formatAmount(peakBytes.baseline, 'bytes'),
      formatRatio(peakBytes.sheaf / peakBytes.baseline),
    );
  }
  return cells;
}

/** The row of the geometric mean, or no row if the table has no mean. */
export function meanRows(table: Table): string[][] {
  const mean = meanOf(table);
  if (mean === undefined) return [];
  const cells = ['**geometric mean**', '', '', `**${formatRatio(mean)}**`];
  return [headings(table).map((_, column) => cells[column] ?? '')];
}

/** Every row of a table, with the headings first. */
export function tableCells(table: Table): string[][] {
  return [headings(table), ...table.measurements.map((each) => rowCells(table, each)), ...meanRows(table)];
}

export function markdownRow(cells: readonly string[]): string {
  return `| ${cells.join(' | ')} |`;
}

export function markdownHead(layout: Layout): string {
  const cells = headings(layout);
  return `${markdownRow(cells)}\n${markdownRow(cells.map((_, column) => (column === 0 ? '---' : '---:')))}`;
}
