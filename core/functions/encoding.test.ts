import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Timestamp } from '../values/timestamp.js';
import { anyValue, textOf } from '../values/value.fixture.js';
import { Document } from '../values/value.js';
import { ENCODING_FUNCTIONS } from './encoding.js';
import { harnessFor, mostly, readableValue } from './scalar.fixture.js';

const { call, expectAgrees } = harnessFor(ENCODING_FUNCTIONS);

describe('encoding functions agree with SQLite', () => {
  it.each(['hex', 'quote', 'unistr_quote'])('%s', (name) => {
    expectAgrees(name, fc.tuple(anyValue), 2000);
  });

  it('unicode', () => {
    expectAgrees('unicode', fc.tuple(readableValue));
  });

  it('char', () => {
    const code = fc.oneof(
      fc.integer({ min: -1, max: 0xd7ff }),
      fc.integer({ min: 0xe000, max: 0x110001 }),
      fc.constantFrom(null, true, 65.9, '66x', 'x', 2n ** 62n),
    );
    expectAgrees('char', fc.array(code, { maxLength: 4 }));
  });

  it('unistr', () => {
    const pieces = ['\\', '\\\\', '\\u', '\\+01', '\\U0001', '\\00e9', '00', '4A', 'f6', 'x', 'é', '\0'];
    expectAgrees('unistr', fc.tuple(mostly(textOf(pieces, 5))), 3000);
  });

  it('unhex', () => {
    const digits = mostly(textOf(['0a', 'FF', '7c', '1', '-', ' ', '😀', '😁', '\0'], 5));
    expectAgrees('unhex', fc.tuple(digits));
    expectAgrees('unhex', fc.tuple(digits, mostly(textOf('- 1😀\0', 4))), 2000);
  });

  it('zeroblob', () => {
    expectAgrees('zeroblob', [[null], [-1], [0], [3], [2.9], ['4x'], [true], [2n ** 40n * 2n ** 20n]]);
  });
});

it('quotes the four extra types in their SQLite form', () => {
  expect(call('quote', true)).toBe('1');
  expect(call('quote', new Timestamp(1500))).toBe("'1970-01-01 00:00:01.500'");
  expect(call('quote', Document.of([["it's", [1, null]]]))).toBe(`'{"it''s":[1,null]}'`);
});

it('puts the replacement character for what text cannot hold', () => {
  expect(call('char', 0xd83d, 0x41, 0xdc00)).toBe('\ufffdA\ufffd');
  expect(call('unistr', '\\ud800\\U00110000')).toBe('\ufffd\ufffd');
});

it('refuses a result that is too long', () => {
  expect(() => call('zeroblob', 300_000_000)).toThrow('string or blob too big');
  expect(() => call('hex', call('zeroblob', 200_000_000))).toThrow('string or blob too big');
  expect(() => call('quote', call('zeroblob', 128_000_000))).toThrow('string or blob too big');
});
