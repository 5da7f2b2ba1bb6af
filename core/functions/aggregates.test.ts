import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BINARY, NOCASE } from '../values/collation.js';
import { LIMITS } from '../values/limits.js';
import { Timestamp } from '../values/timestamp.js';
import { integerValue, realValue, sqliteValue, textOf } from '../values/value.fixture.js';
import { MAX_INTEGER, MIN_INTEGER, WholeReal } from '../values/value.js';
import { AGGREGATE_FUNCTIONS } from './aggregates.js';
import { JSON_FUNCTIONS } from './json/index.js';
import { instantiate, outcome, siteOf, sqliteRows } from './outcome.fixture.js';

const RUNS = { numRuns: 300, seed: 1 };

function start(name, argumentCount = 1, extra = {}) {
  return instantiate([...AGGREGATE_FUNCTIONS, ...JSON_FUNCTIONS], name, siteOf(argumentCount, extra))();
}

function aggregate(name, values) {
  const accumulator = start(name);
  for (const value of values) accumulator.step(value);
  return accumulator.result();
}

/** A common table `t(id, a, b)` of the rows, and its parameters. */
function table(rows) {
  const tuples = rows.map((_, id) => `(${id}, ?, ?)`).join() || '(0, 0, 0)';
  const sql = `WITH t(id, a, b) AS (SELECT * FROM (VALUES ${tuples}) LIMIT ${rows.length})`;
  return [sql, rows.flatMap(([a = null, b = null]) => [a, b])];
}

const rowsOf = (...columns) => fc.array(fc.tuple(...columns), { maxLength: 8 });
const orNull = (values) => fc.option(values, { freq: 6 });
const small = fc.constantFrom(null, 0, 1, new WholeReal(1), 1.5, 2, 'a', 'A', 'b', '');
const wide = fc.constantFrom(MAX_INTEGER, MIN_INTEGER, 2 ** 53 - 1, 1 - 2 ** 53, 2n ** 62n, 1, -1, 0.5);
const terms = fc.oneof(
  ...[sqliteValue, integerValue, fc.oneof(integerValue, realValue), wide].map((term) => rowsOf(term)),
);
const comparables = fc.oneof(rowsOf(sqliteValue), rowsOf(small));
const piece = orNull(fc.oneof(textOf('ab', 2), fc.nat(99)));
const numbers = rowsOf(orNull(fc.oneof(fc.integer({ min: -3, max: 3 }), realValue)));
const fractionRows = fc.oneof(
  fc
    .tuple(numbers, fc.constantFrom(0, 0.1, 0.25, '0.5', 0.999, 1, 33, 100, 101, -1, null, 'x'))
    .map(([rows, fraction]) => rows.map(([number]) => [number, fraction])),
  rowsOf(small, fc.constantFrom(0.5, 0.5005, 0.6)),
);

const CASES = [
  ['count', 0, rowsOf()],
  ['count', 1, comparables],
  ['sum', 1, terms],
  ['total', 1, terms],
  ['avg', 1, terms],
  ['min', 1, comparables],
  ['max', 1, comparables],
  ['group_concat', 1, rowsOf(piece)],
  ['group_concat', 2, rowsOf(piece, piece)],
  ['string_agg', 2, rowsOf(piece, piece)],
  ['median', 1, fc.oneof(numbers, rowsOf(small))],
  ['percentile', 2, fractionRows],
  ['percentile_cont', 2, fractionRows],
  ['percentile_disc', 2, fractionRows],
  ['json_group_array', 1, rowsOf(fc.oneof(small, textOf('a,"\\é')))],
  ['json_group_object', 2, rowsOf(orNull(fc.oneof(textOf('a,"@\0'), fc.nat())), small)],
];

describe.each(CASES)('%s of %i arguments', (name, argumentCount, arbitrary) => {
  const call = `${name}(${['a', 'b'].slice(0, argumentCount)})`;

  test('agrees with SQLite on a group', () => {
    const property = fc.property(arbitrary, (rows) => {
      const [sql, parameters] = table(rows);
      const actual = outcome(() => {
        const accumulator = start(name, argumentCount);
        for (const row of rows) accumulator.step(...row);
        return accumulator.result();
      });
      expect(actual).toEqual(outcome(() => sqliteRows(`${sql} SELECT ${call} FROM t`, parameters)[0][0]));
    });
    fc.assert(property, RUNS);
  });

  test('agrees with SQLite on a moving frame', () => {
    const property = fc.property(arbitrary, fc.nat(3), (rows, preceding) => {
      const [sql, parameters] = table(rows);
      const accumulator = start(name, argumentCount, { moving: true });
      const actual = outcome(() =>
        rows.map((row, position) => {
          accumulator.step(...row);
          const result = accumulator.result();
          if (position >= preceding && position < rows.length - 1) accumulator.inverse(...rows[position - preceding]);
          return result;
        }),
      );
      const query = `${sql} SELECT ${call} OVER (ORDER BY id ROWS ${preceding} PRECEDING) FROM t`;
      // For empty text, SQLite's group_concat hands a window one NUL.
      expect(actual).toEqual(
        outcome(() =>
          sqliteRows(query, parameters).map(([value]) => (value === '\0' && /concat|agg/.test(name) ? '' : value)),
        ),
      );
    });
    fc.assert(property, RUNS);
  });
});

test.each(['min', 'max'])('%s chooses the row that SQLite shows for bare columns', (name) => {
  const property = fc.property(rowsOf(small), fc.constantFrom(BINARY, NOCASE), (rows, collation) => {
    const accumulator = start(name, 1, { collation });
    let chosen = null;
    for (const [id, [value]] of rows.entries()) {
      accumulator.step(value);
      if (accumulator.choseLastRow) chosen = id;
    }
    const [sql, parameters] = table(rows);
    const query = `${sql} SELECT ${name}(a COLLATE ${collation.name}), id FROM t`;
    expect([accumulator.result(), chosen]).toEqual(sqliteRows(query, parameters)[0]);
  });
  fc.assert(property, RUNS);
});

test('a long moving frame keeps its extreme', () => {
  const accumulator = start('min', 1, { moving: true });
  for (let value = 0; value < 1000; value++) {
    accumulator.step(value);
    if (value >= 300) accumulator.inverse(value - 300);
    expect(accumulator.result()).toBe(Math.max(0, value - 299));
  }
});

test('long concatenations keep their order', () => {
  const values = Array.from({ length: 5000 }, (_, index) => index);
  expect(aggregate('group_concat', values)).toBe(values.join());
  expect(aggregate('json_group_array', values)).toBe(JSON.stringify(values));
});

test('booleans count as integers, and timestamps as their text', () => {
  expect(aggregate('sum', [true, false, true])).toBe(2);
  expect(aggregate('median', [true, false])).toBe(0.5);
  expect(aggregate('max', [false, true])).toBe(true);
  expect(aggregate('group_concat', [true, new Timestamp(0), [true]])).toBe('1,1970-01-01 00:00:00,[true]');
});

describe('array_agg', () => {
  test('keeps NULLs, and is NULL over no rows', () => {
    expect(aggregate('array_agg', [null, 1, ['a']])).toEqual([null, 1, ['a']]);
    expect(aggregate('array_agg', [])).toBeNull();
  });

  test('leaves an earlier result as it was when the frame moves', () => {
    const accumulator = start('array_agg', 1, { moving: true });
    accumulator.step(1);
    const earlier = accumulator.result();
    accumulator.step(2);
    accumulator.inverse(1);
    expect([earlier, accumulator.result()]).toEqual([[1], [2]]);
  });

  test('refuses to nest too deep', () => {
    let deepest = [];
    for (let depth = 1; depth < LIMITS.documentDepth; depth++) deepest = [deepest];
    expect(() => aggregate('array_agg', [deepest])).toThrow('nest more than');
  });
});

test.each(['group_concat', 'array_agg'])('%s refuses to grow too large', (name) => {
  const values = Array(LIMITS.valueLength / 1e6 + 1).fill('x'.repeat(1e6));
  expect(() => aggregate(name, values)).toThrow('string or blob too big');
});
