import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cutPlainLine } from './csv-plain-line.js';

test('cuts bare and quoted cells, and leaves any other line alone', () => {
  expect(cutPlainLine('1, a ," b,""c""",', ',')).toEqual(['1', 'a', ' b,"c"', '']);
  for (const line of ['"open', '5" nails', ' "a"', '"a"b']) expect(cutPlainLine(line, ',')).toBeUndefined();
});

test('a line that it cuts has the cells that csv-parse finds', () => {
  const lines = fc.string({ unit: fc.constantFrom('a', 'é', '"', '""', ',', ',"', '\t', ' ', '\u00a0', '\r') });
  const agrees = (line: string, delimiter: string) => {
    const cells = cutPlainLine(line, delimiter);
    if (cells) expect([cells]).toEqual(parse(`${line}\n`, { delimiter, record_delimiter: '\n', trim: true }));
  };
  fc.assert(fc.property(lines, fc.constantFrom(',', '\t', ' '), agrees), { seed: 1, numRuns: 3000 });
});
