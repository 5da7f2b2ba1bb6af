import fc from 'fast-check';
import { expect, it } from 'vitest';
import { BINARY, COLLATIONS, NOCASE, UNICODE } from './collation.js';
import { samples } from './oracle.fixture.js';
import { compare, compareBy, compareText } from './order.js';
import { Timestamp } from './timestamp.js';
import { anyValue, textValue, timestampValue } from './value.fixture.js';
import { Document, type Value, WholeReal } from './value.js';

function documentOf(fields: Record<string, Value>): Document {
  return Document.of(Object.entries(fields));
}

/** From least to greatest. The values in one group are equal. */
const LADDER: Value[][] = [
  [null],
  [-Infinity],
  [-(2n ** 63n), -(2 ** 63)],
  [0, false, new WholeReal(0), new WholeReal(-0)],
  [0.5],
  [1, true, new WholeReal(1)],
  [2n ** 53n, 2 ** 53],
  [2n ** 53n + 1n],
  [''],
  [new Timestamp(-8e15)],
  ['1970-01-01'],
  ['1970-01-01 00:00:00', new Timestamp(0)],
  [new Timestamp(0, '5')],
  [new Timestamp(8e15)],
  ['\uffff'],
  ['😀'],
  [Buffer.of()],
  [Buffer.of(0), Uint8Array.of(0)],
  [[]],
  [[null]],
  [[1], [true]],
  [[1, 0]],
  [[2]],
  [Document.EMPTY],
  [documentOf({ a: 1, b: 2 }), documentOf({ b: 2, a: 1 })],
  [documentOf({ a: 2 })],
  [documentOf({ b: 0 })],
];

it('puts the nine types in one order', () => {
  const ranked = LADDER.flatMap((group, rank) => group.map((value) => ({ value, rank })));
  for (const a of ranked) {
    expect(ranked.filter((b) => Math.sign(compare(a.value, b.value)) !== Math.sign(a.rank - b.rank))).toEqual([]);
  }
});

it.each(COLLATIONS)('is a total order under $name', (collation) => {
  for (const values of samples(fc.array(fc.oneof(anyValue, timestampValue), { minLength: 40, maxLength: 40 }), 15)) {
    values.sort((a, b) => compare(a, b, collation));
    const contradictions = values.flatMap((a, index) =>
      values.slice(index).filter((b) => {
        const order = Math.sign(compare(a, b, collation));
        return order > 0 || order + Math.sign(compare(b, a, collation)) !== 0;
      }),
    );
    expect(contradictions).toEqual([]);
  }
});

it('orders text as its UTF-8 bytes', () => {
  const differing = samples(fc.tuple(textValue, textValue), 3000).filter(
    ([a, b]) => Math.sign(compareText(a, b)) !== Buffer.compare(Buffer.from(a), Buffer.from(b)),
  );
  expect(differing).toEqual([]);
});

it('applies a collation to text at any depth, but not to field names', () => {
  expect(compare([documentOf({ a: 'x' })], [documentOf({ a: 'X' })], NOCASE)).toBe(0);
  expect(compare(documentOf({ a: 1 }), documentOf({ A: 1 }), NOCASE)).toBeGreaterThan(0);
  expect([compare('Straße', 'STRASSE', UNICODE), compare('ΟΔΟΣ', 'οδοσ', UNICODE)]).toEqual([0, 0]);
});

it.each([
  [false, false, [null, 1, 2]],
  [false, true, [1, 2, null]],
  [true, false, [2, 1, null]],
  [true, true, [null, 2, 1]],
])('sorts with descending %s and nullsGreatest %s', (descending, nullsGreatest, sorted) => {
  const ordering = { collation: BINARY, descending, nullsGreatest };
  expect([1, null, 2].sort((a, b) => compareBy(ordering, a, b))).toEqual(sorted);
});
