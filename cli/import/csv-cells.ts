/** A cell with nothing in it is `null`. Only `""` gives empty text. */
export type Cell = string | null;

const QUOTE = '"';

/** The cells of a line whose quotes are ordinary characters. */
export function cutAsTyped(line: string, delimiter: string): Cell[] {
  return line.split(delimiter).map((cell) => cell.trim() || null);
}

/**
 * The cells of a row, without the spaces around them. A cell is quoted only if it starts and ends with a quote, so
 * `5" nails` and `"Blue" live` stay as they are.
 *
 * A row that ends inside a quoted cell is `unfinished`, and goes on in the next line. It is `broken` if such a cell then
 * ends with more text after its quote: that quote opens another cell, and the first was never closed.
 */
export function cutRow(row: string, delimiter: string): Cell[] | 'unfinished' | 'broken' {
  const cells: Cell[] = [];
  let quote = row.indexOf(QUOTE);
  for (let start = 0, end = 0; start <= row.length; start = end + 1) {
    end = cellEnd(row, delimiter, start);
    if (quote >= 0 && quote < start) quote = row.indexOf(QUOTE, start);
    if (quote >= 0 && quote < end && isBlank(row, start, quote)) {
      let close = row.indexOf(QUOTE, quote + 1);
      const isSimple = row[close + 1] !== QUOTE;
      while (close >= 0 && row[close + 1] === QUOTE) close = row.indexOf(QUOTE, close + 2);
      if (close < 0) return 'unfinished';
      const text = row.slice(quote + 1, close);
      const quotedEnd = close < end ? end : cellEnd(row, delimiter, close + 1);
      if (isBlank(row, close + 1, quotedEnd)) {
        cells.push(isSimple ? text : text.replaceAll('""', QUOTE));
        end = quotedEnd;
        continue;
      }
      if (text.includes('\n')) return 'broken';
    }
    cells.push(row.slice(start, end).trim() || null);
  }
  return cells;
}

function cellEnd(row: string, delimiter: string, start: number): number {
  const end = row.indexOf(delimiter, start);
  return end < 0 ? row.length : end;
}

function isBlank(row: string, start: number, end: number): boolean {
  return start === end || row.slice(start, end).trim() === '';
}

/** Whether a program that quotes its cells could have written this one, which is given with its quotes. */
export function isWellQuoted(cell: string): boolean {
  if (!cell.includes(QUOTE)) return true;
  const isEnclosed = cell.length > 1 && cell.startsWith(QUOTE) && cell.endsWith(QUOTE);
  return isEnclosed && !hasLoneQuote(cell.slice(1, -1));
}

/** Whether the text has a quote that is not doubled, and so would end a quoted cell. */
export function hasLoneQuote(text: string): boolean {
  return text.includes(QUOTE) && text.replaceAll('""', '').includes(QUOTE);
}
