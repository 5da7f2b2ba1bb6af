// What a CSV import decided that the user might not expect. Each note names the flag that decides otherwise.
import { quoteName } from '../../core/driver/index.js';
import { note } from '../failure.js';
import { counted } from '../names.js';
import type { ColumnEvidence, Example } from './csv-evidence.js';
import { clipped, type Decision } from './csv-inference.js';
import type { Layout } from './csv-layout.js';
import { AS_WRITTEN } from './csv-readings.js';
import type { CsvRecord } from './csv-records.js';
import type { ImportFlags } from './flags.js';

/** Watches for signs that the file was cut into rows wrongly. */
export class RowNotes {
  readonly #layout: Layout;
  #emptyRows = 0;
  /** The first row of several lines, as long as every line of each such row could be a row itself. */
  #merged: CsvRecord | undefined;
  #hasTrueLineBreaks = false;
  /** The first line with a cell that starts with a quote and keeps it. */
  #lineWithQuote: number | undefined;

  constructor(layout: Layout) {
    this.#layout = layout;
  }

  /** A blank line is no row. A line of delimiters, or a blank one in a file of one column, may be a row of NULLs. */
  observeEmpty({ cells }: CsvRecord, width: number): void {
    if (cells.length === width) this.#emptyRows++;
  }

  observe(record: CsvRecord): void {
    const { cells, line, lastLine } = record;
    const { delimiter, hasQuoting } = this.#layout;
    if (!hasQuoting && cells.some((cell) => cell?.startsWith('"'))) this.#lineWithQuote ??= line;
    if (line === lastLine || this.#hasTrueLineBreaks) return;
    const lines = cells.join(delimiter).split('\n');
    const isLoneCsvColumn = cells.length === 1 && delimiter !== '\t';
    this.#hasTrueLineBreaks = isLoneCsvColumn || lines.some((each) => each.split(delimiter).length !== cells.length);
    this.#merged = this.#hasTrueLineBreaks ? undefined : (this.#merged ?? record);
  }

  write(file: string, flags: ImportFlags): void {
    const { skip } = this.#layout;
    if (skip > 0 && flags.skip === undefined) {
      note(`${file}: skipped ${counted(skip, 'line')} above the header; --skip says how many`);
    }
    if (this.#emptyRows > 0) note(`${file}: skipped ${counted(this.#emptyRows, 'row')} in which every cell is empty`);
    if (flags.quotes !== undefined) return;
    if (this.#lineWithQuote !== undefined) {
      note(`${file}:${this.#lineWithQuote}: quotes are read as text; if they enclose cells, give --quotes`);
    }
    if (this.#merged !== undefined) {
      const { line, lastLine } = this.#merged;
      note(`${file}:${line}: a quoted cell runs on to line ${lastLine}; if those lines are rows, give --no-quotes`);
    }
  }
}

/** Watches the undeclared fields of an open table for what CSV cannot say: that a value is nested, or is missing. */
export class OpenFieldNotes {
  #nested: string | undefined;
  #empty: string | undefined;

  observe(field: string, text: string | undefined): void {
    if (text === undefined) this.#empty ??= field;
    else if (this.#nested === undefined && isNestedJson(text)) this.#nested = field;
  }

  write(file: string): void {
    const advice = 'export and import JSON Lines (.jsonl, or export --ndjson)';
    if (this.#nested !== undefined) {
      note(
        `${file}: the JSON in fields such as ${this.#nested} is stored as text; to keep documents and arrays, ${advice}`,
      );
    }
    if (this.#empty !== undefined) {
      note(
        `${file}: empty cells in fields such as ${this.#empty} are stored as NULL; to keep fields missing, ${advice}`,
      );
    }
  }
}

function isNestedJson(text: string): boolean {
  if (!/^(?:\{.*\}|\[.*\])$/s.test(text)) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** @param headerAdvice what to suggest if the cell that made text of the column is in a row that may be the header */
export function noteColumn(
  file: string,
  column: ColumnEvidence,
  { reading, doubt }: Decision,
  headerAdvice: (line: number) => string | undefined,
): void {
  const { name, family, firstMarked, guarded, spoiler, surprise } = column;
  const noteAt = ({ line }: Example, message: string): void => note(`${file}:${line}: column ${name} ${message}`);
  if (column.mayHoldDayNumbers && reading.type !== 'TEXT') {
    const advice = `if they are a spreadsheet's dates, datetime(${quoteName(name)} + 2415018.5) converts them`;
    note(`${file}: column ${name} is read as numbers; ${advice}`);
  }
  if (guarded !== undefined && reading !== AS_WRITTEN && reading.type !== 'BLOB') {
    noteAt(guarded, `loses the apostrophe that guards a formula, as in ${clipped(guarded.text)}; --text keeps it`);
  }
  if (doubt !== undefined && firstMarked !== undefined) {
    const advice = `if it is a number, give --decimal ${doubt.setting}`;
    noteAt(firstMarked, `is read as text because ${firstMarked.text} may be ${doubt.what}; ${advice}`);
  } else if (family === 'blob' && spoiler !== undefined) {
    noteAt(spoiler, `is read as text because ${clipped(spoiler.text)} is not an encoded blob`);
  } else if (surprise !== undefined) {
    const advice = headerAdvice(surprise.line) ?? 'if that means no value, give it to --null';
    noteAt(surprise, `is read as text because of ${clipped(surprise.text)}; ${advice}`);
  }
}
