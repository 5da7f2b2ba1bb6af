import { expect, test } from 'vitest';
import { MAX_INTEGER, MIN_INTEGER } from '../values/value.js';
import { SERIES_TABLE_FUNCTIONS } from './series.js';

const [{ rows }] = SERIES_TABLE_FUNCTIONS;
const series = (...args) => [...rows(args)].flat();

test('includes both ends and goes in the direction of the step', () => {
  expect(series(1, 3)).toEqual([1, 2, 3]);
  expect(series(0, 11, 5)).toEqual([0, 5, 10]);
  expect(series(2, -2, -2)).toEqual([2, 0, -2]);
  expect(series(3, 1)).toEqual([]);
  expect(series(1, 3, -1)).toEqual([]);
});

test('reads its arguments as integers, and a step of 0 as 1', () => {
  expect(series('1', 3.9, 0)).toEqual([1, 2, 3]);
});

test('has no rows if an argument is NULL, and needs a start', () => {
  expect([series(null, 3), series(1, null), series(1, 3, null)]).toEqual([[], [], []]);
  expect(() => series(undefined, 3)).toThrow('first argument to "generate_series()" missing or unusable');
});

test('stops at 4294967295 unless told, and makes rows only as they are read', () => {
  expect(series(4294967294)).toEqual([4294967294, 4294967295]);
  const [first, second] = rows([1, MAX_INTEGER]);
  expect([first, second]).toEqual([[1], [2]]);
});

test('covers the 64-bit range without wrapping', () => {
  expect(series(MIN_INTEGER, MAX_INTEGER, MAX_INTEGER)).toEqual([MIN_INTEGER, -1, MAX_INTEGER - 1n]);
  expect(series(2 ** 53 - 1, 2n ** 53n + 1n)).toEqual([2 ** 53 - 1, 2n ** 53n, 2n ** 53n + 1n]);
});
