import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Database } from '../index.js';
import { anyValue } from '../values/value.fixture.js';
import { exactLiteral } from './literal.js';

const db = new Database();
const evaluate = (sql) => db.prepare(`SELECT ${sql}`).pluck().get();

test.each([
  '1',
  '1.0',
  '-9223372036854775808',
  '100000000000000000000.0',
  '5e-324',
  '-9.0e+999',
  'TRUE',
  "unistr('a\\u0000''b\\\\')",
  "X'00FF'",
  "CAST('2026-01-02 03:04:05.000006' AS TIMESTAMP)",
  "CAST('+275760-09-13 00:00:00' AS TIMESTAMP)",
  "CAST('-000001-12-31 23:59:59.999' AS TIMESTAMP)",
  '{"2": 1.0, "1": ARRAY[FALSE, NULL, {}], "\\u0000\\"": \'x\'}',
])('%s is its own literal', (sql) => {
  expect(evaluate(`literal(${sql})`)).toBe(sql);
});

test('every value reads back from its literal', () => {
  fc.assert(
    fc.property(anyValue, (value) => {
      expect(evaluate(`literal(${exactLiteral(value)})`)).toBe(exactLiteral(value));
    }),
    { seed: 8, numRuns: 300 },
  );
});
