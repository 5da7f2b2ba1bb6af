const QUOTE = '"';

/**
 * The cells of a line in which each is either bare or wholly quoted. Nearly every line is like that, and cutting one
 * costs a fifth of what csv-parse does. Any other line gives `undefined`, and is left to csv-parse.
 */
export function cutPlainLine(line: string, delimiter: string): string[] | undefined {
  const cells: string[] = [];
  let quote = line.indexOf(QUOTE);
  for (let start = 0, end = 0; start <= line.length; start = end + 1) {
    if (start === quote) {
      let close = line.indexOf(QUOTE, start + 1);
      const isSimple = line[close + 1] !== QUOTE;
      while (close >= 0 && line[close + 1] === QUOTE) close = line.indexOf(QUOTE, close + 2);
      end = close + 1;
      if (close < 0 || (end < line.length && line[end] !== delimiter)) return undefined;
      const text = line.slice(start + 1, close);
      cells.push(isSimple ? text : text.replaceAll('""', QUOTE));
      quote = line.indexOf(QUOTE, end);
    } else {
      end = line.indexOf(delimiter, start);
      if (end < 0) end = line.length;
      if (quote >= 0 && quote < end) return undefined;
      cells.push(line.slice(start, end).trim());
    }
  }
  return cells;
}
