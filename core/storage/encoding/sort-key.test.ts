import fc from 'fast-check';
import { expect, test } from 'vitest';
import { COLLATIONS } from '../../values/collation.js';
import { equal } from '../../values/comparison.js';
import { hashValue } from '../../values/hash.js';
import { compare, compareBy } from '../../values/order.js';
import { Timestamp } from '../../values/timestamp.js';
import { anyValue } from '../../values/value.fixture.js';
import { Document, WholeReal } from '../../values/value.js';
import { ByteWriter } from './bytes.js';
import { writeSortKey } from './sort-key.js';

const ordering = fc.record({
  collation: fc.constantFrom(...COLLATIONS),
  descending: fc.boolean(),
  nullsGreatest: fc.boolean(),
});

/** Values that are equal or nearly so, which chance alone would seldom put side by side. */
const neighbours = fc.constantFrom(
  ...[
    0,
    1,
    true,
    false,
    new WholeReal(1),
    new WholeReal(-0),
    2 ** 53,
    2n ** 53n,
    2n ** 53n + 1n,
    -(2n ** 63n),
    -(2 ** 63),
  ],
  ...['', 'a', 'A', 'a ', 'a\0', 'a\x01', '\uffff', '😀', '1970-01-01 00:00:00', '1970-01-01T01:00+01:00'],
  ...[
    new Timestamp(0),
    new Timestamp(0, '5'),
    new Timestamp(-8e15),
    new Timestamp(8e15),
    null,
    [],
    [null],
    ['a'],
    ['A', 1],
  ],
  ...[
    new Document(['a', 'b'], [1, 2]),
    new Document(['b', 'a'], [2, true]),
    Buffer.of(0),
    Buffer.of(0, 0),
    Buffer.of(1),
  ],
);
const value = fc.oneof(anyValue, neighbours);

function keyOf(values, orderings) {
  const out = new ByteWriter();
  for (const [index, each] of values.entries()) writeSortKey(out, each, orderings[index]);
  return out.view();
}

test('the keys of two rows sort as their values do', () => {
  const row = fc.tuple(value, value);
  fc.assert(
    fc.property(row, row, fc.tuple(ordering, ordering), (a, b, orderings) => {
      const expected = compareBy(orderings[0], a[0], b[0]) || compareBy(orderings[1], a[1], b[1]);
      expect(Buffer.compare(keyOf(a, orderings), keyOf(b, orderings))).toBe(Math.sign(expected) + 0);
    }),
    { seed: 1, numRuns: 6000 },
  );
});

test('equal values hash alike', () => {
  let equalPairs = 0;
  fc.assert(
    fc.property(neighbours, neighbours, fc.constantFrom(...COLLATIONS), (a, b, collation) => {
      if (compare(a, b, collation) !== 0 && !equal(a, b, collation)) return;
      equalPairs += a === b ? 0 : 1;
      expect(hashValue(a, collation)).toBe(hashValue(b, collation));
    }),
    { seed: 2, numRuns: 8000 },
  );
  expect(equalPairs).toBeGreaterThan(50);
});
