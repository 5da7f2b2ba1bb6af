import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { LIMITS } from '../values/limits.js';
import { blobValue, integerValue, textOf } from '../values/value.fixture.js';
import { harnessFor, mostly, readableValue } from './scalar.fixture.js';
import { TEXT_FUNCTIONS } from './text.js';

const { call, expectAgrees } = harnessFor(TEXT_FUNCTIONS);

const text = mostly(textOf('aab  é😀😁\0$&', 10));
const part = mostly(textOf('aab é😀\0$&', 2));
const place = mostly(fc.oneof(fc.integer({ min: -8, max: 8 }), fc.integer({ min: -8, max: 8 }), integerValue));

describe('text functions agree with SQLite', () => {
  it.each(['length', 'octet_length', 'lower', 'upper', 'trim', 'ltrim', 'rtrim', 'soundex'])('%s(x)', (name) => {
    expectAgrees(name, fc.tuple(fc.oneof(readableValue, text, fc.string())));
  });

  it.each(['trim', 'ltrim', 'rtrim', 'instr'])('%s(x, y)', (name) => {
    expectAgrees(name, fc.tuple(text, part));
  });

  it.each(['lower', 'upper'])('%s leaves other scripts alone', (name) => {
    expectAgrees(name, [['@AZ[`az{ Łš ÀÉ ß']]);
  });

  it('substr', () => {
    const whole = fc.oneof(text, text, blobValue);
    expectAgrees('substr', fc.tuple(whole, place));
    expectAgrees('substring', fc.tuple(whole, place, place), 3000);
    expectAgrees('substr', [['abc', -(2n ** 63n), 2n ** 63n - 1n]]);
  });

  it('instr and length of blobs', () => {
    expectAgrees('instr', fc.tuple(blobValue, blobValue));
    expectAgrees('length', fc.tuple(blobValue), 50);
  });

  it('replace', () => {
    expectAgrees('replace', fc.tuple(text, part, part), 3000);
    expectAgrees('replace', [['ab'.repeat(10_000), 'a', 'xy']]);
  });

  it.each(['concat', 'concat_ws'])('%s', (name) => {
    expectAgrees(name, fc.array(fc.oneof(readableValue, fc.constantFrom(null, '')), { minLength: 2, maxLength: 5 }));
  });
});

it('joins as many arguments as a call may have', () => {
  expect(call('concat', ...Array(LIMITS.functionArguments).fill(7))).toBe('7'.repeat(LIMITS.functionArguments));
});

it('refuses a result that is too long', () => {
  const long = 'x'.repeat(1_000_000);
  expect(() => call('replace', 'a'.repeat(1000), 'a', long)).toThrow('string or blob too big');
  expect(() => call('concat', ...Array(1000).fill(long))).toThrow('string or blob too big');
  expect(() => call('concat_ws', long, ...Array(1000).fill(''))).toThrow('string or blob too big');
});
