import type { Measurement } from './measure.js';

/** How many times faster, or smaller, Sheaf is. */
export function ratioOf({ sheaf, sqlite }: Measurement): number {
  return sqlite / sheaf;
}

export function geometricMean(measurements: readonly Measurement[]): number {
  return Math.exp(measurements.reduce((sum, each) => sum + Math.log(ratioOf(each)), 0) / measurements.length);
}

export function formatRatio(ratio: number): string {
  return `${ratio.toFixed(ratio >= 100 ? 0 : ratio >= 2 ? 1 : 2)}×`;
}

function formatAmount(amount: number, unit: Measurement['unit']): string {
  const units = unit === 'ns' ? ['ns', 'µs', 'ms', 's'] : ['B', 'kB', 'MB', 'GB'];
  const step = Math.max(0, Math.min(3, Math.floor(Math.log10(amount * 1.001) / 3)));
  return `${(amount / 1000 ** step).toPrecision(3)} ${units[step]}`;
}

/** The output is Markdown, so that the docs can carry it as it is. */
export function tableHead(title: string, hasPostgres: boolean): string {
  return `\n| ${title} | Sheaf | SQLite | Ratio |${hasPostgres ? ' PGlite |' : ''}\n| --- | ---: | ---: | ---: |${hasPostgres ? ' ---: |' : ''}`;
}

export function tableRow(measurement: Measurement): string {
  const { name, unit, sheaf, sqlite, pglite } = measurement;
  const cells = [name, formatAmount(sheaf, unit), formatAmount(sqlite, unit), formatRatio(ratioOf(measurement))];
  return `| ${[...cells, ...(pglite === undefined ? [] : [formatAmount(pglite, unit)])].join(' | ')} |`;
}

export function meanRow(measurements: readonly Measurement[]): string {
  return `| **geometric mean** | | | **${formatRatio(geometricMean(measurements))}** |`;
}
