import fc from 'fast-check';
import { expect, test } from 'vitest';
import { COLLATIONS } from '../values/collation.js';
import { compareBy } from '../values/order.js';
import { anyValue } from '../values/value.fixture.js';
import { Abbreviations } from './abbreviations.js';

const text = fc.string({ unit: fc.constantFrom('a', 'B', 'b', ' ', '\0', '\x7f', 'é', '\uffee', '😀'), maxLength: 7 });
const number = fc.oneof(
  fc.integer(),
  fc.double({ noNaN: true, noInteger: true, noDefaultInfinity: true, min: -1e9, max: 1e9 }),
);
const ordering = fc.record({ collation: fc.constantFrom(...COLLATIONS), descending: fc.boolean() });

test('codes never go against the order of their values, whatever a block was abbreviated from', () => {
  let told = 0;
  const bounds = fc.oneof(fc.tuple(text, text), fc.tuple(number, number));
  const values = fc.array(fc.oneof(text, number, anyValue), { minLength: 10 });
  const property = fc.property(ordering, bounds, text, values, (order, cells, prefix, others) => {
    const inOrder = (list) => list.toSorted((a, b) => compareBy(order, a, b));
    const prefixed = (value) => (typeof value === 'string' ? prefix + value : value);
    const abbreviations = Abbreviations.of(inOrder(cells.map(prefixed)), 0, order);
    const sorted = inOrder([...others, ...others.map(prefixed)]);
    for (let i = 1; i < sorted.length; i++) {
      const step = abbreviations.codeOf(sorted[i]) - abbreviations.codeOf(sorted[i - 1]);
      if (compareBy(order, sorted[i - 1], sorted[i]) === 0) expect(step).toBe(0);
      expect(step).toBeGreaterThanOrEqual(0);
      if (step > 0) told++;
    }
  });
  fc.assert(property, { seed: 6, numRuns: 500 });
  expect(told).toBeGreaterThan(1000);
});
