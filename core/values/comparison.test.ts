import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BINARY, NOCASE, RTRIM } from './collation.js';
import { COMPARISONS, equal, MIRRORED } from './comparison.js';
import { expectOracleAgrees, samples } from './oracle.fixture.js';
import { Timestamp } from './timestamp.js';
import { anyValue, integerValue, realValue, sqliteValue, textOf } from './value.fixture.js';

const number = fc.oneof(integerValue, realValue, fc.boolean());
const word = textOf('aA_é ', 3);
const pairs = samples(
  fc.oneof(fc.tuple(sqliteValue, sqliteValue), fc.tuple(number, number), fc.tuple(word, word)),
  2000,
);
const mixedPairs = samples(fc.tuple(anyValue, anyValue));

describe.each(Object.entries(COMPARISONS))('%s', (operator, holds) => {
  it.each([BINARY, NOCASE, RTRIM])('agrees with SQLite under $name', (collation) => {
    expectOracleAgrees(`SELECT ? ${operator} ? COLLATE ${collation.name}`, pairs, (a, b) => holds(a, b, collation));
  });

  it('gives the same as its mirror with the operands exchanged', () => {
    const mirror = COMPARISONS[MIRRORED[operator]];
    expect(mixedPairs.filter(([a, b]) => holds(a, b, BINARY) !== mirror(b, a, BINARY))).toEqual([]);
  });
});

it('reads date-time text beside a timestamp as an instant', () => {
  const noon = new Timestamp(Date.UTC(2024, 0, 1, 12));
  expect(equal('2024-01-01T13:00+01:00', noon, BINARY)).toBe(true);
  expect(COMPARISONS['<'](noon, '2024-01-01 08:00-05:00', BINARY)).toBe(true);
  expect(equal('2024-01-01T12:00:00', '2024-01-01 12:00:00', BINARY)).toBe(false);
});

it('reads a date alone beside a timestamp as text', () => {
  expect(COMPARISONS['>'](new Timestamp(0), '1970-01-01', BINARY)).toBe(true);
});
