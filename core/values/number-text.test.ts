import fc from 'fast-check';
import { expect, it } from 'vitest';
import { formatReal, parseDoublePrefix, parseIntegerPrefix, parseNumber, parseNumberPrefix } from './number-text.js';
import { expectOracleAgrees, samples } from './oracle.fixture.js';
import { numberLikeText, realValue } from './value.fixture.js';
import { MAX_INTEGER, MIN_INTEGER, real, WholeReal } from './value.js';

const manyDigits = fc
  .tuple(fc.bigInt(0n, 10n ** 24n), fc.constantFrom('', '0.00', '-12.'))
  .map(([digits, start]) => start + digits);
const texts = [
  ...samples(fc.tuple(fc.oneof(numberLikeText, manyDigits)), 4000),
  ...['261514224274654478364', '3500000000000000.2500001', '1\0x', '1 \0', '1x\0', '-0', '-0.0'].map((text) => [text]),
];

it('reads the number at the start of a text as SQLite does', () => {
  expectOracleAgrees('SELECT ? * 1', texts, parseNumberPrefix);
});

it('reads the real at the start of a text as SQLite does', () => {
  expectOracleAgrees('SELECT CAST(? AS REAL)', texts, (text) => real(parseDoublePrefix(text)));
});

it('reads the integer at the start of a text as SQLite does', () => {
  expectOracleAgrees('SELECT CAST(? AS INTEGER)', texts, parseIntegerPrefix);
});

it.each([
  ['12', 12],
  [' -12\t', -12],
  ['-0', 0],
  ['1.', new WholeReal(1)],
  ['.5', 0.5],
  ['1e3', new WholeReal(1000)],
  ['1e999', Infinity],
  ['9223372036854775807', MAX_INTEGER],
  ['-9223372036854775808', MIN_INTEGER],
  ['9223372036854775808', 2 ** 63],
  ['7\0x', 7],
  ...['', ' ', '.', '-', '1e', '1 2', '0x10', '1_000', 'Infinity', '\u00a01'].map((text) => [text, undefined]),
])('reads the whole of %j as %s', (text, number) => {
  expect(parseNumber(text)).toEqual(number);
});

const anyBits = fc.bigInt(0n, 0x7fefffffffffffffn).map((bits) => new Float64Array(BigUint64Array.of(bits).buffer)[0]);
const fewDigits = fc
  .tuple(fc.bigInt(1n, 10n ** 17n), fc.integer({ min: 1, max: 17 }), fc.integer({ min: -25, max: 25 }))
  .map(([digits, count, power]) => Number(`0.${String(digits).slice(-count)}e${power}`));
const quotient = fc.tuple(fc.nat(100_000), fc.integer({ min: 1, max: 1000 })).map(([a, b]) => a / b);

it.each([
  ['of any bits', anyBits],
  ['with few digits', fewDigits],
  ['that are quotients', quotient],
  ['at the edges', realValue.map((value) => (value instanceof WholeReal ? value.value : value))],
])('prints reals %s as SQLite does', (_, doubles) => {
  const cases = samples(doubles, 4000).map((double) => [real(double)]);
  expectOracleAgrees('SELECT CAST(? AS TEXT)', cases, (value) =>
    formatReal(value instanceof WholeReal ? value.value : value),
  );
});

it('prints a real so that it reads back the same', () => {
  expect(samples(anyBits).filter((double) => Number(formatReal(double)) !== double)).toEqual([]);
});
