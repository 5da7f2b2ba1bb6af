import { runInNewContext } from 'node:vm';
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import Database from './index.js';
import { outcome } from './oracle.fixture.js';

class Point {
  a = 1;
}

const value = fc.constantFrom(
  ...[undefined, null, 0, -0, 7, 1.5, Number.NaN, Infinity, 2 ** 53 + 2, 5n, -(2n ** 63n), 2n ** 63n],
  ...['', 'text', 'é😀', true, new Date(0), Symbol.iterator, () => 1, new Point(), new Map(), Object('boxed')],
  ...[Buffer.alloc(0), Buffer.from('ab'), new Uint16Array([1, 2, 3]).subarray(1), new DataView(new ArrayBuffer(3))],
  ...[new ArrayBuffer(1), Object.create({ a: 1 }), Object.assign(Object.create(null), { a: 2, b: 3 })],
  ...runInNewContext('[{ a: 1, b: 2 }, [1], new Uint8Array(2)]'),
);
const usual = fc.oneof({ weight: 3, arbitrary: fc.constantFrom(1, 'x', null) }, value);
const record = fc.dictionary(fc.constantFrom('a', 'b', '1', '2', ':a', 'spare'), usual, { minKeys: 2 });
const argument = fc.oneof(usual, fc.array(usual, { maxLength: 2 }), record);
const parameters = fc.array(fc.constantFrom('?', '?', '?', ':a', '@a', '$b', '?1', '?2'), { maxLength: 3 });

test('any arguments bind, or are refused, as in better-sqlite3', () => {
  const [sqlite, sheaf] = [new Sqlite(), new Database()];
  let bound = 0;
  const property = fc.property(parameters, fc.array(argument, { maxLength: 3 }), (names, args) => {
    const sql = `SELECT ${['0', ...names]}`;
    const [expected, actual] = [sqlite, sheaf].map((db) =>
      outcome(() =>
        db
          .prepare(sql)
          .raw()
          .safeIntegers()
          .get(...args),
      ),
    );
    if ('returned' in expected) bound++;
    expect(actual).toStrictEqual(expected);
  });
  fc.assert(property, { numRuns: 10_000 });
  expect(bound).toBeGreaterThan(500);
});
