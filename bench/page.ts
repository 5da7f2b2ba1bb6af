// Keeps the tables of a Markdown page up to date. Each group's table stands between two comments:
//
//   <!-- table: Reads -->
//   | Reads | Sheaf | ...
//   <!-- end of table -->
import { markdownRow } from './report.js';

const END = '<!-- end of table -->';

/** Pads the cells, so that the table can be read as text too. Every column but the first is aligned to the right. */
function aligned([headings, ...rows]: readonly (readonly string[])[]): string {
  const widths = headings.map((heading, column) =>
    Math.max(4, heading.length, ...rows.map((row) => row[column].length)),
  );
  const pad = (cells: readonly string[]): string[] =>
    cells.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column])));
  const rule = widths.map((width, column) => (column === 0 ? '' : ':').padStart(width, '-'));
  return [pad(headings), rule, ...rows.map(pad)].map(markdownRow).join('\n');
}

/** Where the text between a group's two comments starts and ends. Throws if the page lacks either comment. */
export function findTable(page: string, title: string): { start: number; end: number } {
  const opening = `<!-- table: ${title} -->`;
  const start = page.indexOf(opening) + opening.length;
  const end = page.indexOf('<!--', start);
  if (!page.includes(opening) || end < 0 || !page.startsWith(END, end)) {
    throw new Error(`the page needs ${opening}, and ${END} as the next comment`);
  }
  return { start, end };
}

/** The page with a group's table replaced. The first row of `cells` has the headings. */
export function withTable(page: string, title: string, cells: readonly (readonly string[])[]): string {
  const { start, end } = findTable(page, title);
  return `${page.slice(0, start)}\n\n${aligned(cells)}\n\n${page.slice(end)}`;
}
