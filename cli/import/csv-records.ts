import { promisify } from 'node:util';
import { CsvError, Parser } from 'csv-parse';
import { failureAt } from '../failure.js';
import { countLineFeeds } from '../input/decode.js';
import type { Source } from '../input/source.js';
import type { Layout } from './csv-layout.js';
import { cutPlainLine } from './csv-plain-line.js';

export interface CsvRecord {
  readonly cells: string[];
  /** Where it starts. */
  readonly line: number;
}

const LONGEST_RECORD = 64_000_000;

/** The rows that hold something, a piece of the file at a time. Spaces outside quotes are dropped. */
export async function* readRecords(source: Source, { delimiter, skip }: Layout): AsyncGenerator<CsvRecord[]> {
  let done = skip;
  let partial = '';
  for await (const piece of textBelow(source, skip)) {
    const lines = piece.split('\n');
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? '';
    const records = partial.length > LONGEST_RECORD ? undefined : plainRecords(lines, done + 1, delimiter);
    if (records === undefined) return yield* parseRecords(source, { delimiter, skip: done }, false);
    done += lines.length;
    yield records;
  }
}

/** Nothing unless every line is plain. */
function plainRecords(lines: readonly string[], firstLine: number, delimiter: string): CsvRecord[] | undefined {
  const records: CsvRecord[] = [];
  for (let index = 0; index < lines.length; index++) {
    const cells = cutPlainLine(lines[index], delimiter);
    if (cells === undefined) return undefined;
    if (isFilled(cells)) records.push({ cells, line: firstLine + index });
  }
  return records;
}

function isFilled(cells: readonly string[]): boolean {
  return cells.some((cell) => cell !== '');
}

/** It always ends in a line feed. */
async function* textBelow(source: Source, lines: number): AsyncGenerator<string> {
  let toSkip = lines;
  for await (let piece of source.text()) {
    for (; toSkip > 0 && piece.includes('\n'); toSkip--) piece = piece.slice(piece.indexOf('\n') + 1);
    if (toSkip === 0) yield piece;
  }
  yield '\n';
}

/** Collects the rows of each piece, which costs far less than streaming them one by one. */
class RecordParser extends Parser {
  records: CsvRecord[] = [];
  /** Where the next row starts. */
  line: number;

  constructor({ delimiter, skip }: Layout, allowsBareQuotes: boolean) {
    super({
      delimiter,
      record_delimiter: '\n',
      trim: true,
      relax_column_count: true,
      relax_quotes: allowsBareQuotes,
      max_record_size: LONGEST_RECORD,
    });
    this.line = skip + 1;
    // Errors come through the callbacks of `write` and `end`.
    this.on('error', () => undefined);
  }

  override push(cells: string[] | null): boolean {
    if (cells === null) return super.push(null);
    if (isFilled(cells)) this.records.push({ cells, line: this.line });
    this.line++;
    for (const cell of cells) this.line += countLineFeeds(cell);
    return true;
  }
}

/**
 * A bare quote, as in `5" nails`, is text. A reading that allows those cannot notice a quote that was left open and
 * has swallowed the rows after it, so it takes over only once a bare quote has been met.
 */
async function* parseRecords(source: Source, layout: Layout, allowsBareQuotes: boolean): AsyncGenerator<CsvRecord[]> {
  const parser = new RecordParser(layout, allowsBareQuotes);
  const write = promisify((text: string, done: (error?: Error | null) => void) => parser.write(text, done));
  try {
    for await (const piece of textBelow(source, layout.skip)) {
      await write(piece);
      yield parser.records.splice(0);
    }
    await promisify((done: () => void) => parser.end(done))();
    yield parser.records;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    yield parser.records;
    const isWithinLine = Number(error.lines) + layout.skip <= parser.line && /CLOSING_QUOTE/.test(error.code);
    if (!allowsBareQuotes && (error.code === 'INVALID_OPENING_QUOTE' || isWithinLine)) {
      return yield* parseRecords(source, { ...layout, skip: parser.line - 1 }, true);
    }
    const isLong = error.code === 'CSV_MAX_RECORD_SIZE';
    const cause = isLong ? 'this row is over 64 MB: is a quote left open?' : 'a quote in this row is never closed';
    throw failureAt(source.name, parser.line, cause);
  }
}
