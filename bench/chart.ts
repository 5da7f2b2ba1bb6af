import { formatRatio, meanOf, ratioOf, type Table } from './report.js';

const WIDTH = 880;
const PLOT = { left: 390, right: WIDTH - 55, top: 50 };
const ROW = 18;
/** Middle tones, which show on a white page and on a black one. */
const COLOURS = { text: '#768390', faster: '#2f8fd8', slower: '#dd6b20' };

function escapeXml(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function label(x: number, y: number, anchor: 'start' | 'middle' | 'end', text: string, weight = 'normal'): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}" font-weight="${weight}">${escapeXml(text)}</text>`;
}

/** The steps of 0.1, 0.3, 1, 3, 10 and so on that take in all the ratios, and at least one on each side of 1. */
function ticksFor(ratios: readonly number[]): number[] {
  const tick = (step: number): number => Number(`${step % 2 === 0 ? 1 : 3}e${Math.floor(step / 2)}`);
  let [low, high] = [-1, 1];
  while (tick(low) > Math.min(...ratios)) low--;
  while (tick(high) < Math.max(...ratios)) high++;
  return Array.from({ length: high - low + 1 }, (_, index) => tick(low + index));
}

/** An SVG picture of the tables that compare speed with SQLite: a bar for each ratio, from 1×, on a log scale. */
export function drawChart(allTables: readonly Table[], caption: string): string {
  const tables = allTables.filter(({ costs, measurements }) => costs === undefined && measurements.length > 0);
  const ticks = ticksFor(tables.flatMap(({ measurements }) => measurements.map(ratioOf)));
  const scale = (PLOT.right - PLOT.left) / Math.log(ticks[ticks.length - 1] / ticks[0]);
  const place = (ratio: number): number => Math.round(PLOT.left + Math.log(ratio / ticks[0]) * scale);
  const even = place(1);

  const marks: string[] = [];
  let y = PLOT.top;
  for (const table of tables) {
    const mean = meanOf(table);
    y += ROW;
    marks.push(
      label(8, y, 'start', mean ? `${table.title}: geometric mean ${formatRatio(mean)}` : table.title, 'bold'),
    );
    for (const measurement of table.measurements) {
      const ratio = ratioOf(measurement);
      const [from, to] = ratio < 1 ? [place(ratio), even] : [even, place(ratio)];
      const fill = ratio < 1 ? COLOURS.slower : COLOURS.faster;
      y += ROW;
      marks.push(
        label(PLOT.left - 10, y, 'end', measurement.name),
        `<rect x="${from}" y="${y - 10}" width="${Math.max(1, to - from)}" height="12" fill="${fill}"/>`,
        label(to + 5, y, 'start', formatRatio(ratio)),
      );
    }
    y += ROW / 2;
  }

  const isCrowded = ticks.length > 9;
  const shown = ticks.filter((tick) => !isCrowded || String(tick).includes('1'));
  const grid = shown.flatMap((tick) => [
    `<path d="M${place(tick)} ${PLOT.top}V${y}" stroke="${COLOURS.text}" stroke-opacity="${tick === 1 ? 1 : 0.25}"/>`,
    ...[PLOT.top - 6, y + 14].map((at) => label(place(tick), at, 'middle', `${tick}×`)),
  ]);
  const title = 'How many times faster Sheaf is than SQLite';
  const height = y + 2 * ROW + 8;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="13" fill="${COLOURS.text}">`,
    `<title>${title}</title>`,
    label(8, 20, 'start', title, 'bold'),
    ...grid,
    ...marks,
    label(8, height - 8, 'start', caption),
    '</svg>\n',
  ].join('\n');
}
