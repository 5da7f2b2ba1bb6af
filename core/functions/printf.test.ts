import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toText } from '../values/convert.js';
import { integerValue, realValue, textOf, textValue } from '../values/value.fixture.js';
import type { Value } from '../values/value.js';
import { PRINTF_FUNCTIONS } from './printf.js';
import { harnessFor, mostly } from './scalar.fixture.js';

const { call, expectAgrees } = harnessFor(PRINTF_FUNCTIONS);

function directive(conversions: string): fc.Arbitrary<string> {
  return fc
    .tuple(
      textOf('-+ #!0,', 3),
      fc.constantFrom('', '', '', '1', '4', '9', '30'),
      fc.oneof(
        fc.constantFrom('', '', '.'),
        fc.nat(22).map((precision) => `.${precision}`),
      ),
      fc.constantFrom('', '', '', 'l', 'll'),
      fc.constantFrom(...conversions),
    )
    .map((parts) => `%${parts.join('')}`);
}

describe('printf agrees with SQLite', () => {
  it('on integers', () => expectAgrees('printf', fc.tuple(directive('diuxXopr'), mostly(integerValue)), 4000));
  it('on reals', () => expectAgrees('printf', fc.tuple(directive('feEgG'), mostly(realValue)), 8000));

  it('on text', () => {
    // Where a precision in bytes splits a character, Sheaf's text has a whole replacement character to pad.
    const padsSplitCharacter = ([format, value]: [string, Value]) =>
      /^[^!]*[1-9]0?\.\d/.test(format) && /[^\0-\x7f]/.test(toText(value ?? ''));
    const calls = fc.tuple(directive('szcqQw%n'), mostly(textValue));
    expectAgrees(
      'format',
      calls.filter((args) => !padsSplitCharacter(args)),
      4000,
    );
  });

  it('on halves', () => {
    const half = fc
      .tuple(fc.nat(999), fc.integer({ min: -8, max: 20 }))
      .map(([digits, power]) => `${digits}5e${power}`);
    expectAgrees('printf', fc.tuple(fc.constantFrom('%.0e', '%.1e', '%.2g', '%.3g', '%.0f', '%.2f'), half), 2000);
  });

  it('on any format, with too few or too many arguments', () => {
    const format = textOf(['%', '%', '%', '%*', '.*', ...'dsfcnQ-0l.3 yTé\0'], 7);
    const argument = fc.oneof(fc.integer({ min: -6, max: 6 }), fc.constantFrom(null, 'ab', 2.5, 2 ** 32 + 3, 2 ** 31));
    const calls = fc.tuple(fc.option(format), fc.array(argument, { maxLength: 4 }));
    expectAgrees(
      'printf',
      calls.map(([first, rest]) => [first, ...rest]),
      5000,
    );
    expectAgrees('printf', [[], [12], ['%4294967299d', 1], ['%.4294967298f', 1], ['%,.400f', 1e300]]);
  });
});

it.each(['%300000000d', '%0300000000f', '%.300000000d', '%,.200000000d', '%.300000000c', '%200000000s%200000000s'])(
  'refuses %s as too long',
  (format) => {
    expect(() => call('printf', format, 1)).toThrow('string or blob too big');
  },
);

it('refuses a format with too many parts', () => {
  expect(() => call('printf', '%n'.repeat(1_000_002))).toThrow('a format has more than 1000000 parts');
});
