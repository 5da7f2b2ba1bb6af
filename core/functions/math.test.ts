import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toDouble } from '../values/convert.js';
import { askOracle, samples } from '../values/oracle.fixture.js';
import { anyValue, realValue, sqliteValue } from '../values/value.fixture.js';
import { real } from '../values/value.js';
import { MATH_FUNCTIONS } from './math.js';
import { harnessFor, mostly } from './scalar.fixture.js';

const { call, expectAgrees } = harnessFor(MATH_FUNCTIONS);

describe('math functions agree with SQLite', () => {
  it.each(['abs', 'sign', 'round', 'ceil', 'ceiling', 'floor', 'trunc', 'sqrt', 'degrees', 'radians'])('%s', (name) => {
    expectAgrees(name, fc.tuple(anyValue));
  });

  it('mod and pi', () => {
    expectAgrees('mod', fc.tuple(mostly(realValue), anyValue));
    expectAgrees('pi', [[]]);
  });

  it('round to places', () => {
    const nearHalf = fc
      .tuple(fc.integer(), fc.integer({ min: 1, max: 12 }))
      .map(([digits, places]) => [real(Number(`${digits}5e-${places + 1}`)), places]);
    expectAgrees('round', nearHalf, 2000);
    expectAgrees('round', fc.tuple(mostly(realValue), mostly(fc.integer({ min: -1, max: 32 }))), 4000);
  });

  it('where the answer is exact', () => {
    const exponents = Array.from({ length: 53 }, (_, index) => index - 30);
    expectAgrees(
      'pow',
      [10, 2, -3, 5, 0.1, 1.05, 0, 1, -1].flatMap((base) => [...exponents, Infinity, 0.5].map((y) => [base, y])),
    );
    expectAgrees(
      'log10',
      exponents.map((exponent) => [real(Number(`1e${exponent}`))]),
    );
    expectAgrees(
      'log2',
      exponents.map((exponent) => [real(2 ** exponent)]),
    );
  });
});

// V8 and the C library may round the last bits of a transcendental function differently.
describe('transcendental functions come within rounding of SQLite', () => {
  const argument = fc.oneof(sqliteValue, fc.double({ min: -2, max: 2, noNaN: true }).map(real));
  const unary = 'exp ln log log10 log2 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh'.split(' ');
  const calls = [...unary.map((name) => [name, 1]), ...['pow', 'power', 'atan2', 'log'].map((name) => [name, 2])];

  it.each(calls)('%s of %i', (name, count) => {
    for (const args of samples(fc.array(argument, { minLength: count, maxLength: count }), 400)) {
      const expected = askOracle(`SELECT ${name}(${args.map(() => '?')})`, args);
      const actual = call(name, ...args);
      const error = expected === null || actual === null ? Number.NaN : toDouble(actual) / toDouble(expected) - 1;
      if (!(Math.abs(error) < 1e-15)) expect({ args, result: actual }).toEqual({ args, result: expected });
    }
  });
});
