import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_INTEGER, MIN_INTEGER, WholeReal } from '../values/value.js';
import { instantiate, outcome, siteOf, sqliteRows } from './outcome.fixture.js';
import { WINDOW_FUNCTIONS } from './window.js';

const count = fc.oneof(
  { arbitrary: fc.integer({ min: 1, max: 4 }), weight: 6 },
  {
    arbitrary: fc.constantFrom(null, 0, -1, -2, 1.5, new WholeReal(2), '2', '2.0', '1x', MAX_INTEGER, MIN_INTEGER),
    weight: 2,
  },
);

/** Rows in order of their key, each with a count of its own. */
const partition = fc
  .array(fc.tuple(fc.nat(4), count), { minLength: 1, maxLength: 9 })
  .map((rows) => rows.toSorted(([a], [b]) => a - b).map(([key, n], id) => ({ key, n, id })));

/** Under `ORDER BY key ROWS BETWEEN 3 PRECEDING AND 1 PRECEDING`. */
function windowRow(rows, columns, position) {
  const keys = rows.map(({ key }) => key);
  const frameStart = Math.max(0, position - 3);
  return {
    position,
    partitionSize: rows.length,
    peersStart: keys.indexOf(keys[position]),
    peersEnd: keys.lastIndexOf(keys[position]) + 1,
    peerGroup: [...new Set(keys)].indexOf(keys[position]),
    frameSize: () => position - frameStart,
    framePosition: (nth) => frameStart + nth,
    argument: (index, at) => rows[at][columns[index]],
  };
}

test.each([
  'row_number()',
  'rank()',
  'dense_rank()',
  'percent_rank()',
  'cume_dist()',
  'ntile(n)',
  'lag(id)',
  'lag(id, n)',
  'lag(id, n, key)',
  'lead(id)',
  'lead(id, n, key)',
  'first_value(id)',
  'last_value(id)',
  'nth_value(id, n)',
])('%s agrees with SQLite', (call) => {
  const [name, ...columns] = call.match(/\w+/g);
  const evaluate = instantiate(WINDOW_FUNCTIONS, name, siteOf(columns.length));
  const property = fc.property(partition, (rows) => {
    const sql = `WITH t(id, key, n) AS (VALUES ${rows.map(() => '(?, ?, ?)')})
      SELECT ${call} OVER (ORDER BY key ROWS BETWEEN 3 PRECEDING AND 1 PRECEDING) FROM t`;
    const parameters = rows.flatMap(({ id, key, n }) => [id, key, n]);
    const actual = outcome(() => rows.map((_, position) => evaluate(windowRow(rows, columns, position))));
    expect(actual).toEqual(outcome(() => sqliteRows(sql, parameters).flat()));
  });
  fc.assert(property, { numRuns: 300, seed: 1 });
});
