import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as arithmetic from './arithmetic.js';
import { expectOracleAgrees, samples } from './oracle.fixture.js';
import { anyValue, integerValue, realValue } from './value.fixture.js';
import { isNested } from './value.js';

const operand = fc.oneof(integerValue, realValue, anyValue, fc.integer({ min: -66, max: 66 }));
const pairs = samples(fc.tuple(operand, operand), 4000);

it.each([
  ['+', arithmetic.add],
  ['-', arithmetic.subtract],
  ['*', arithmetic.multiply],
  ['/', arithmetic.divide],
  ['%', arithmetic.remainder],
  ['&', arithmetic.bitAnd],
  ['|', arithmetic.bitOr],
  ['<<', arithmetic.shiftLeft],
  ['>>', arithmetic.shiftRight],
])('a %s b agrees with SQLite', (operator, operate) => {
  expectOracleAgrees(`SELECT ? ${operator} ?`, pairs, operate);
});

it('a || b agrees with SQLite', () => {
  // Two blobs can each hold half of a character, which text here cannot.
  const cases = pairs.filter((pair) => !isNested(pair[0]) && !pair.every((value) => value instanceof Uint8Array));
  expectOracleAgrees('SELECT ? || ?', cases, arithmetic.concatenate);
});

it('a ^ b has the bits that only one operand has', () => {
  expectOracleAgrees('SELECT (a | b) & ~(a & b) FROM (SELECT ? AS a, ? AS b)', pairs, arithmetic.bitXor);
});

it.each([
  ['-', arithmetic.negate],
  ['~', arithmetic.bitNot],
  ['NOT', arithmetic.not],
])('%s a agrees with SQLite', (operator, operate) => {
  expectOracleAgrees(`SELECT ${operator} ?`, samples(fc.tuple(operand)), operate);
});

it('refuses to join text beyond the limit', () => {
  const half = 'x'.repeat(130_000_000);
  expect(() => arithmetic.concatenate(half, half)).toThrow('string or blob too big');
});
