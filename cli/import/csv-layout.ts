import { parse } from 'csv-parse/sync';
import { failureAt } from '../failure.js';
import { countLineFeeds } from '../input/decode.js';
import type { Source } from '../input/source.js';
import { findQuoting, type Quoting } from './csv-quoting.js';
import type { ImportFlags } from './flags.js';

/** How a CSV file is laid out. */
export interface Layout extends Quoting {
  readonly delimiter: string;
  /** How many lines stand above the first row of the table. */
  readonly skip: number;
}

const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLED_ROWS = 200;
/** A fence that opens the file, or that names the format below a few lines of prose. */
const MARKDOWN_FENCE = /^(?:\s*(?:`{3,}\w*|~{3,}[ct]sv)|(?:[^"\n]*\n){1,10}`{3,}[ct]sv)[ \r]*\n/i;

export async function findLayout(source: Source, flags: ImportFlags): Promise<Layout> {
  const start = await source.start();
  if (flags.skip === undefined && MARKDOWN_FENCE.test(start)) {
    throw failureAt(
      source.name,
      undefined,
      'the rows are inside a Markdown code fence: remove it, and any text outside it',
    );
  }
  const { delimiter, skip } = findTable(start, flags);
  return { delimiter, skip, ...(await findQuoting(source, delimiter, skip, flags.quotes)) };
}

function findTable(start: string, flags: ImportFlags): Pick<Layout, 'delimiter' | 'skip'> {
  // Excel reads and writes this hint above the header.
  const hinted = /^"?sep=(.)"?\r?\n/i.exec(start)?.[1];
  const above = flags.skip ?? (hinted === undefined ? 0 : 1);
  const sample = start.split('\n').slice(above).join('\n');
  const given = flags.delimiter ?? hinted ?? (flags.format === 'tsv' && sample.includes('\t') ? '\t' : undefined);
  const readings = (given === undefined ? DELIMITERS : [given]).map((delimiter) => read(sample, delimiter, flags));
  const best = readings.reduce((a, b) => (b.score > a.score ? b : a));
  if (best.score > 0 || given !== undefined) return { delimiter: best.delimiter, skip: above + best.titleLines };
  return { delimiter: flags.format === 'tsv' ? '\t' : ',', skip: above };
}

/** The score is higher the more of the rows this delimiter cuts into the same number of fields. */
function read(
  sample: string,
  delimiter: string,
  flags: ImportFlags,
): { delimiter: string; score: number; titleLines: number } {
  const rows = parse(sample, {
    delimiter,
    record_delimiter: ['\r\n', '\n'],
    relax_column_count: true,
    quote: flags.quotes === false ? false : '"',
    relax_quotes: true,
    skip_records_with_error: true,
    ltrim: delimiter !== '\t' && delimiter !== ' ',
    to: SAMPLED_ROWS,
  }).map((row) => row.map((cell) => cell.trim()));
  const filled = rows.filter((row) => row.some(Boolean));
  const counts = new Map<number, number>();
  for (const { length } of filled) counts.set(length, (counts.get(length) ?? 0) + 1);
  const [width, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  const titleRows = flags.skip === undefined && flags.header ? countTitleRows(rows, width) : 0;
  const header = rows.slice(titleRows).find((row) => row.some(Boolean)) ?? [];
  return {
    delimiter,
    score: header.length < 2 ? 0 : (width > 1 ? count : 0) + 1 - 1 / header.length,
    titleLines: rows.slice(0, titleRows).reduce((lines, row) => lines + 1 + countLineFeeds(row.join('')), 0),
  };
}

const DATUM = /^[-+]?[\d.,/: -]+$/;
const YEAR = /^(?:19|20)\d\d$/;

/**
 * A title fills only its first cell, or fills too few and is set off by a blank row. Rows count as titles only if a
 * row of names follows them, so a header with empty cells is not mistaken for one.
 */
function countTitleRows(rows: readonly (readonly string[])[], width: number): number {
  const filledIn = (row: readonly string[]): number => row.filter(Boolean).length;
  const lastNarrow = rows.findIndex((row) => row.length >= width && filledIn(row) > width / 2) - 1;
  const lastBlank = rows.findLastIndex((row, index) => index <= lastNarrow && filledIn(row) === 0);
  const header = rows.findIndex((row, index) => index > lastBlank && row.slice(1).some(Boolean));
  if (header <= 0) return 0;
  const hasData = rows[header].some((cell) => DATUM.test(cell) && !YEAR.test(cell));
  const isSetOff = header === lastBlank + 1 && rows.slice(0, header).some((row) => filledIn(row) > 0);
  return hasData && !isSetOff ? 0 : header;
}
