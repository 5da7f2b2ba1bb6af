import { promisify } from 'node:util';
import { CsvError, Parser } from 'csv-parse';
import { failureAt } from '../failure.js';
import { countLineFeeds } from '../input/decode.js';
import type { Source } from '../input/source.js';
import type { Layout } from './csv-layout.js';

export interface CsvRecord {
  readonly cells: string[];
  /** Where it starts. */
  readonly line: number;
}

const LONGEST_RECORD = 64_000_000;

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
    if (cells.some((cell) => cell !== '')) this.records.push({ cells, line: this.line });
    this.line++;
    for (const cell of cells) this.line += countLineFeeds(cell);
    return true;
  }
}

/**
 * The rows that hold something, a piece of the file at a time. Spaces outside quotes are dropped.
 *
 * A bare quote, as in `5" nails`, is text. A reading that allows those cannot notice a quote that was left open and
 * has swallowed the rows after it, so it takes over only once a bare quote has been met.
 */
export async function* readRecords(source: Source, layout: Layout, bareQuoteLine = 0): AsyncGenerator<CsvRecord[]> {
  const parser = new RecordParser(layout, bareQuoteLine > 0);
  const write = promisify((text: string, done: (error?: Error | null) => void) => parser.write(text, done));
  const take = (): CsvRecord[] => parser.records.splice(0).filter(({ line }) => line >= bareQuoteLine);
  try {
    let toSkip = layout.skip;
    for await (let piece of source.text()) {
      for (; toSkip > 0 && piece.includes('\n'); toSkip--) piece = piece.slice(piece.indexOf('\n') + 1);
      if (toSkip > 0) continue;
      await write(piece);
      yield take();
    }
    await promisify((done: () => void) => parser.end(done))();
    yield take();
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    yield take();
    const isWithinLine = Number(error.lines) + layout.skip <= parser.line && /CLOSING_QUOTE/.test(error.code);
    if (bareQuoteLine === 0 && (error.code === 'INVALID_OPENING_QUOTE' || isWithinLine)) {
      return yield* readRecords(source, layout, parser.line);
    }
    const isLong = error.code === 'CSV_MAX_RECORD_SIZE';
    const cause = isLong ? 'this row is over 64 MB: is a quote left open?' : 'a quote in this row is never closed';
    throw failureAt(source.name, parser.line, cause);
  }
}
