import { describe, expect, test } from 'vitest';
import { NOCASE } from '../values/collation.js';
import { fromJavaScript, toJavaScript } from '../values/javascript.js';
import { LIMITS } from '../values/limits.js';
import { DOCUMENT_FUNCTIONS, DOCUMENT_TABLE_FUNCTIONS } from './documents.js';
import { instantiate, siteOf } from './outcome.fixture.js';

const toValue = (input) => fromJavaScript(input, 'native', () => 'argument');
const callWithValues = (name, ...args) => instantiate(DOCUMENT_FUNCTIONS, name, siteOf(args.length))(...args);
const call = (name, ...args) => toJavaScript(callWithValues(name, ...args.map(toValue)));

const NOON = new Date('2024-02-29T12:00:00Z');

// biome-ignore format: a case reads best on one line
const RESULTS = [
  ['document', [], {}],
  ['document', ['a', 1, 'b', [null]], { a: 1, b: [null] }],
  ['document', ['a', 1, 'b', 2, 'a', 3], { a: 3, b: 2 }],
  ['len', [[1, [2, 3]]], 2],
  ['len', [{ a: 1, b: { c: 2 } }], 2],
  ['len', ['a😀\0é'], 4],
  ['len', [Buffer.from('é')], 2],
  ['len', [10], null],
  ['len', [null], null],
  ['fields', [{ b: 1, a: null }], ['b', 'a']],
  ['fields', [null], null],
  ['has_field', [{ a: null }, 'a'], true],
  ['has_field', [{ a: null }, 'A'], false],
  ['has_field', [null, 'a'], null],
  ['document_merge', [{ a: { b: 1, c: [1] }, d: 1 }, null, { a: { c: [2], e: 3 }, d: null }], { a: { b: 1, c: [2], e: 3 }, d: null }],
  ['document_merge', [{ a: 1 }, { a: { b: 2 } }], { a: { b: 2 } }],
  ['document_merge', [null, null], null],
  ['document_remove', [{ a: 1, b: 2, c: 3 }, 'a', 'c', 'z', null], { b: 2 }],
  ['array_append', [[1], [2], null], [1, [2], null]],
  ['array_append', [null, 1], [1]],
  ['array_prepend', [[1], 2, [3]], [2, [3], 1]],
  ['array_prepend', [null, 1], [1]],
  ['array_concat', [[1], null, [[2], 3]], [1, [2], 3]],
  ['array_concat', [null, null], null],
  ['array_remove', [[1, null, 2, true, '1'], 1, null], [2, '1']],
  ['array_slice', [[0, 1, 2, 3], 1], [1, 2, 3]],
  ['array_slice', [[0, 1, 2, 3], 1, 3], [1, 2]],
  ['array_slice', [[0, 1, 2, 3], -3, -1], [1, 2]],
  ['array_slice', [[0, 1], -(2n ** 60n), 2n ** 60n], [0, 1]],
  ['array_slice', [[0, 1], null], null],
  ['array_sort', [[[0], 'a', 10, null, 9]], [null, 9, 10, 'a', [0]]],
  ['array_sort', [[1, null, 2], 'DESC'], [2, 1, null]],
  ['array_reverse', [[1, 2]], [2, 1]],
  ['array_reverse', [null], null],
  ['array_distinct', [[2, null, { a: 1, b: 2 }, 2, { b: 2, a: 1 }, null, 1]], [2, null, { a: 1, b: 2 }, 1]],
  ['array_contains', [[1, null], null], true],
  ['array_contains', [[1], '1'], false],
  ['array_contains', [[NOON], '2024-02-29T13:00+01:00'], true],
  ['array_contains_all', [[3, 1, 2], [2, 3, 3]], true],
  ['array_contains_all', [[3, 1], [1, 2]], false],
  ['array_contains_all', [[], []], true],
  ['array_overlaps', [[3, 1], [0, 3]], true],
  ['array_overlaps', [[3, 1], [2]], false],
  ['array_overlaps', [['2024-02-29T13:00+01:00'], [NOON]], true],
  ['array_overlaps', [[1], null], null],
  ['array_position', [['a', 'b', 'b'], 'b'], 1],
  ['array_position', [['a'], 'A'], null],
  ['array_join', [['a', null, 1.5, [true]]], 'a,1.5,[true]'],
  ['array_join', [['', 'b'], ' - '], ' - b'],
];

test.each(RESULTS)('%s, case %#', (name, args, expected) => {
  expect(call(name, ...args)).toEqual(expected);
});

test.each([
  ['document', ['a'], 'document() requires an even number of arguments'],
  ['document', [1, 2], 'document() expects text as a field name, but got integer 1'],
  ['fields', [[1]], 'fields() expects a document, but got array [1]'],
  ['document_merge', [{}, 1.5], 'document_merge() expects a document, but got real 1.5'],
  ['array_append', ['[1]', 2], "array_append() expects an array, but got text '[1]'"],
  ['array_overlaps', [[], {}], 'array_overlaps() expects an array, but got document {}'],
  ['array_slice', [[], 0.5], 'array_slice() expects an integer as a position, but got real 0.5'],
  ['array_sort', [[], 'up'], "array_sort() expects 'asc' or 'desc', but got text 'up'"],
  ['array_join', [[], true], 'array_join() expects text as a separator, but got boolean true'],
])('%s names a wrong argument, case %#', (name, args, message) => {
  expect(() => call(name, ...args)).toThrow(message);
});

test('document follows names that change from row to row', () => {
  const build = instantiate(DOCUMENT_FUNCTIONS, 'document', siteOf(4));
  const built = [build('a', 1, 'b', 2), build('a', 3, 'a', 4), build('c', 5, 'b', 6)];
  expect(built.map(toJavaScript)).toEqual([{ a: 1, b: 2 }, { a: 4 }, { c: 5, b: 6 }]);
});

test("elements compare under the call's collation", () => {
  const distinct = instantiate(DOCUMENT_FUNCTIONS, 'array_distinct', siteOf(1, { collation: NOCASE }));
  expect(distinct(['b', 'A', 'a', 'B'])).toEqual(['b', 'A']);
});

describe('limits', () => {
  function repeat(times, grow, value) {
    for (let i = 0; i < times; i++) value = grow(value);
    return value;
  }

  test.each([
    ['document', 'a'],
    ['array_append', null],
    ['array_prepend', null],
  ])('%s refuses to nest too deep', (name, first) => {
    const nest = (value) => callWithValues(name, first, value);
    const deepest = repeat(LIMITS.documentDepth, nest, 1);
    expect(() => nest(deepest)).toThrow('nest more than');
  });

  test.each(['array_append', 'array_concat'])('%s refuses to double without end', (name) => {
    expect(() => repeat(64, (array) => callWithValues(name, array, array), ['x'.repeat(10_000)])).toThrow('too big');
  });
});

test('unnest gives each element with its position', () => {
  const [{ rows }] = DOCUMENT_TABLE_FUNCTIONS;
  expect([...rows([['a', null]])]).toEqual([
    ['a', 0],
    [null, 1],
  ]);
  expect([[...rows([null])], [...rows([undefined])], [...rows([7])]]).toEqual([[], [], [[7, 0]]]);
});
