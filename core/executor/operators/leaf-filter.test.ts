import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Block } from '../../storage/block.js';
import { BINARY, NOCASE } from '../../values/collation.js';
import { COMPARISONS } from '../../values/comparison.js';
import { Timestamp } from '../../values/timestamp.js';
import { real } from '../../values/value.js';
import { LeafFilter } from './leaf-filter.js';
import { contains } from './membership.js';

const small = fc.integer({ min: -3, max: 3 });
const KINDS = [
  small,
  fc.integer({ min: -70_000, max: 70_000 }),
  small.map((n) => n * 2 ** 40),
  small.map(real),
  small.map((n) => real(n / 2)),
  fc.boolean(),
  small.map((n) => new Timestamp(n)),
  fc.constantFrom('', 'a', 'A', 'ab', 'b'),
  fc.constantFrom('a', 'é', '😀'),
  fc.string({ unit: fc.constantFrom('a', 'b', 'B'), maxLength: 6 }),
];

test('a leaf filter keeps the rows that the comparison keeps, on every encoding and for every type of operand', () => {
  const anyOperand = fc.oneof(...KINDS, fc.constant(null));
  const trial = fc.constantFrom(...KINDS).chain((kind) =>
    fc.record({
      cells: fc.array(fc.option(kind), { minLength: 1, maxLength: 80, size: 'max' }),
      operands: fc.oneof(
        fc.array(kind, { minLength: 1, maxLength: 3 }),
        fc.array(anyOperand, { minLength: 1, maxLength: 2 }),
      ),
      operator: fc.constantFrom('=', '<>', '<', '<=', '>', '>=', 'in'),
      collation: fc.constantFrom(BINARY, BINARY, NOCASE),
    }),
  );
  const encodingsFiltered = new Set();
  const property = fc.property(trial, ({ cells, operands, operator, collation }) => {
    const block = Block.empty(0, 1);
    for (const cell of cells) block.insert(block.size, [cell]);
    const bytes = block.encode();
    const [operand, holds] = operator === 'in' ? [operands, contains] : [operands[0], COMPARISONS[operator]];
    const filter = new LeafFilter([{ column: 0, operator, collation }]).open([operand]);
    const start = cells.length >> 2;
    const kept = [...filter.rows.subarray(0, filter.select(Block.decode(bytes), start, cells.length))];
    const isWanted = (row) => row >= start && (filter.pending !== 0 || holds(cells[row], operand, collation));
    expect(kept).toEqual([...cells.keys()].filter(isWanted));
    if (filter.pending === 0) encodingsFiltered.add(bytes[13]);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
  expect([...encodingsFiltered].sort()).toEqual([1, 2, 3, 4, 5, 6, 7]);
});
