import type { Source } from '../input/source.js';
import { cutAsTyped, isWellQuoted } from './csv-cells.js';
import { linesBelow } from './csv-records.js';

/** What the quotes in a file mean. */
export interface Quoting {
  /** Whether quotes enclose cells. Otherwise they are ordinary characters. */
  readonly hasQuoting: boolean;
  /** The file quotes cells that need no quotes, so `""` is how it writes NULL too. */
  readonly quotesEveryCell: boolean;
}

/** Cells seldom hold these, so many programs that part their cells with them never quote. */
const SELDOM_IN_TEXT = ['\t', '|'];

/**
 * CSV always has quoting, and TSV comes in two kinds. Spreadsheets quote it as they do CSV. Databases and scripts write
 * each cell as it is, and there a title such as `"Open` must not swallow the lines up to the next quote.
 *
 * A file is of the second kind if some cell has a quote that no quoting program would write, and no quotes are needed
 * to give the rows their width.
 */
export async function findQuoting(
  source: Source,
  delimiter: string,
  skip: number,
  given: boolean | undefined,
): Promise<Quoting> {
  const header = await firstRow(source, delimiter, skip);
  const quotesEveryCell = header.length > 0 && header.every((cell) => cell.startsWith('"') || cell.endsWith('"'));
  const isKnown = quotesEveryCell || !SELDOM_IN_TEXT.includes(delimiter);
  const hasQuoting = given ?? (isKnown || !(await isWrittenAsTyped(source, delimiter, skip)));
  return { hasQuoting, quotesEveryCell };
}

/** The cells that are not empty, with their quotes. */
async function firstRow(source: Source, delimiter: string, skip: number): Promise<string[]> {
  for await (const lines of linesBelow(source, skip)) {
    for (const line of lines) {
      const cells = cutAsTyped(line, delimiter).filter((cell) => cell !== null);
      if (cells.length > 0) return cells;
    }
  }
  return [];
}

async function isWrittenAsTyped(source: Source, delimiter: string, skip: number): Promise<boolean> {
  let width = 0;
  let hasStrayQuote = false;
  for await (const lines of linesBelow(source, skip)) {
    for (const line of lines) {
      if (width > 0 && !line.includes('"')) continue;
      const cells = cutAsTyped(line, delimiter);
      const filledWidth = cells.findLastIndex((cell) => cell !== null) + 1;
      width ||= filledWidth;
      // In a file of one column, the width cannot show that a quoted cell has several lines.
      if (width === 1 || cells.length < width || filledWidth > width) return false;
      hasStrayQuote ||= cells.some((cell) => cell !== null && !isWellQuoted(cell));
    }
  }
  return hasStrayQuote;
}
