import { failureAt } from '../failure.js';
import type { Source } from '../input/source.js';
import { type Cell, cutAsTyped, cutRow, hasLoneQuote } from './csv-cells.js';
import type { Layout } from './csv-layout.js';

export interface CsvRecord {
  readonly cells: Cell[];
  /** The first line that it takes, and the last. */
  readonly line: number;
  readonly lastLine: number;
}

const LONGEST_RECORD = 64_000_000;

/** The rows of the table, empty ones too, a piece of the file at a time. */
export async function* readRecords(source: Source, layout: Layout): AsyncGenerator<CsvRecord[]> {
  const { delimiter, hasQuoting, skip } = layout;
  let lastLine = skip;
  let line = skip + 1;
  /** The lines so far of a row that ends inside a quoted cell. */
  let unfinished = '';
  const neverClosed = (): Error =>
    failureAt(source.name, line, 'a quote in this row is never closed; --no-quotes reads quotes as text');
  for await (const lines of linesBelow(source, skip)) {
    const records: CsvRecord[] = [];
    for (const text of lines) {
      lastLine++;
      const row = unfinished + text;
      const isStillOpen = unfinished !== '' && !hasLoneQuote(text);
      const cells = isStillOpen ? 'unfinished' : hasQuoting ? cutRow(row, delimiter) : cutAsTyped(row, delimiter);
      if (cells === 'broken') {
        yield records;
        throw neverClosed();
      }
      if (cells === 'unfinished') unfinished = `${row}\n`;
      else {
        records.push({ cells, line, lastLine });
        unfinished = '';
        line = lastLine + 1;
      }
    }
    yield records;
    if (unfinished.length > LONGEST_RECORD) {
      throw failureAt(source.name, line, 'this row is over 64 MB: is a quote left open?');
    }
  }
  if (unfinished !== '') throw neverClosed();
}

/** The lines after the first `skip`, without their endings, a piece of the file at a time. */
export async function* linesBelow(source: Source, skip: number): AsyncGenerator<string[]> {
  let passed = 0;
  let partial = '';
  for await (const piece of source.text()) {
    const lines = piece.split('\n');
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? '';
    yield passed < skip ? lines.slice(skip - passed) : lines;
    passed += lines.length;
    if (partial.length > LONGEST_RECORD) throw failureAt(source.name, passed + 1, 'this line is over 64 MB');
  }
  if (partial !== '' && passed >= skip) yield [partial];
}
