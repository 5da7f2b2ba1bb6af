import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cutRow } from './csv-cells.js';

test.each([
  ['1, a ," b,""c""",,""', ['1', 'a', ' b,"c"', null, '']],
  [' "a" ,"b\nc"', ['a', 'b\nc']],
  ['5" nails,"Blue" live,"Open,"b"', ['5" nails', '"Blue" live', '"Open', 'b']],
  ['1,"open', 'unfinished'],
  ['1,"open\n2,"b"', 'broken'],
])('cuts %j', (row, cells) => expect(cutRow(row, ',')).toEqual(cells));

test('a row that csv-parse accepts has the cells that it finds', () => {
  const rows = fc.string({ unit: fc.constantFrom('a', 'é', '"', '""', ',', ',"', '",', '\t', ' ', '\r') });
  let compared = 0;
  const agrees = (row: string, delimiter: string) => {
    const [expected] = parse(`${row}\n`, {
      delimiter,
      record_delimiter: '\n',
      trim: true,
      skip_records_with_error: true,
    });
    // csv-parse reads `"" ""` as one empty cell.
    if (expected === undefined || /""\s+"/.test(row)) return;
    compared++;
    expect([...cutRow(row, delimiter)].map((cell) => cell ?? '')).toEqual(expected);
  };
  fc.assert(fc.property(rows, fc.constantFrom(',', ';'), agrees), { seed: 1, numRuns: 3000 });
  expect(compared).toBeGreaterThan(500);
});
