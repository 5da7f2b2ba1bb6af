import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Timestamp } from '../values/timestamp.js';
import { textOf, timestampValue } from '../values/value.fixture.js';
import { real, type Value } from '../values/value.js';
import { DATE_TIME_FUNCTIONS } from './date-time.js';
import { harnessFor, mostly } from './scalar.fixture.js';

const { call, expectAgrees } = harnessFor(DATE_TIME_FUNCTIONS);

function joined(...parts: (string | fc.Arbitrary<string | number>)[]): fc.Arbitrary<string> {
  return fc
    .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
    .map((all) => all.join(''));
}

function digits(min: number, max: number, width = 2): fc.Arbitrary<string> {
  return fc.integer({ min, max }).map((number) => String(number).padStart(width, '0'));
}

const year = fc.oneof(
  digits(1960, 2045, 4),
  digits(1960, 2045, 4),
  digits(0, 9999, 4),
  joined('-', digits(0, 4712, 4)),
);
const date = joined(year, '-', digits(1, 12), '-', fc.oneof(digits(1, 31), digits(28, 31)));
const seconds = fc.oneof(
  fc.constant(''),
  joined(':', digits(0, 59)),
  joined(':', digits(0, 59), '.', textOf('04599', 5)),
);
const clock = joined(digits(0, 24), ':', digits(0, 59), seconds);
const zone = fc.constantFrom('', '', '', '', 'Z', ' z ', '+00:00', '-05:00', ' +14:59', '+15:00', '+0100', ' ');
const dateTime = joined(date, fc.constantFrom(' ', ' ', 'T', '', ' T '), clock, zone);

/** Text with one character changed, which usually spoils it. */
function damaged(texts: fc.Arbitrary<string>): fc.Arbitrary<string> {
  return fc
    .tuple(texts, fc.nat(), fc.constantFrom('', ...'0369 -:.Tsx\0'))
    .map(([text, place, other]) => [...text].with(place % text.length, other).join(''));
}

const julianDay = fc.integer({ min: 0, max: 537_348_500_000 }).map((days) => real(days / 100_000));
// SQLite puts a lone 24:00 on one day or the next, depending on the modifier that follows.
const timeOfDay = clock.filter((text) => !text.startsWith('24'));
const time = fc.oneof(date, dateTime, dateTime, timeOfDay, julianDay, timestampValue);

const amount = fc.oneof(fc.integer({ min: -40, max: 40 }), fc.constantFrom('+1', '+1.5', '-0.25', '1e3', '+.5', '1e9'));
const unit = fc.constantFrom('second', 'minutes', 'HOURS', 'day', 'days', 'month', 'months', 'years', 'week');
const sign = fc.constantFrom('+', '-', '');
const span = joined(sign, fc.constantFrom('0000', '0001', '0030', '00400'), '-', digits(0, 12), '-', digits(0, 31));
const modifier = fc.oneof(
  joined(amount, fc.constantFrom(' ', '  '), unit),
  joined(amount, ' ', unit),
  fc.oneof(joined(sign, clock), span, joined(span, ' ', clock)),
  fc.constantFrom('start of day', 'start of month', 'Start Of Year', 'floor', 'ceiling', 'subsec', 'subsecond'),
  fc.oneof(joined('weekday ', fc.nat(7)), fc.constantFrom('auto', 'julianday', 'unixepoch', 'floor')),
);

function withModifiers(modifiers: fc.Arbitrary<Value>, times: fc.Arbitrary<Value> = time): fc.Arbitrary<Value[]> {
  return fc.tuple(times, fc.array(modifiers, { maxLength: 3 })).map(([first, rest]) => [first, ...rest]);
}

describe('date functions agree with SQLite', () => {
  it.each(['date', 'time', 'datetime', 'julianday', 'unixepoch'])('%s', (name) => {
    expectAgrees(name, withModifiers(mostly(modifier), mostly(time)), 1500);
  });

  it('on damaged times and modifiers', () => {
    expectAgrees('datetime', fc.tuple(damaged(fc.oneof(dateTime, date, joined(clock, zone)))), 2000);
    expectAgrees('datetime', fc.tuple(date, damaged(modifier)), 2000);
  });

  it('on numbers', () => {
    const edges = fc.constantFrom(
      0,
      -1,
      5_373_484.4999,
      5_373_484.5,
      -210_866_760_000,
      253_402_300_799.5,
      '1e9',
      ' 7 ',
    );
    const number = fc.oneof(
      edges,
      julianDay,
      fc.integer(),
      fc.double({ min: -3e11, max: 3e11, noNaN: true }).map(real),
    );
    expectAgrees(
      'datetime',
      fc.tuple(number, fc.constantFrom('auto', 'unixepoch', 'julianday'), fc.constant('subsec')),
    );
  });

  it('at the ends of the calendar', () => {
    const ends = fc.constantFrom('9999-12-31 23:59:59.999', '-4713-11-24 12:00', '-4713-11-25', '0000-01-01', 0);
    expectAgrees('datetime', withModifiers(modifier, ends));
  });

  it('strftime', () => {
    const everyField = [...'deFfGgHkIljJmMpPRsSTuwUVWY%'].map((letter) => `%${letter}`).join(' ');
    expectAgrees(
      'strftime',
      withModifiers(modifier).map((args) => [everyField, ...args]),
      2000,
    );
    expectAgrees('strftime', fc.tuple(mostly(textOf(['%Y', '%m', '%d', '%H', '%%', '%', '-', 'é', '\0'], 4)), time));
    expectAgrees('strftime', [
      [everyField, '2024-12-31 24:00'],
      [everyField, '2024-01-01 00:00:00.4995'],
    ]);
    expectAgrees('strftime', [[], ['%Y-%m', '2024-01-31'], ['%Y-%m', '2024-02-01'], ['%Y-%m', '2023-02-01']]);
  });

  it('strftime with one format for many dates', () => {
    expectAgrees('strftime', fc.tuple(fc.constant('%Y/%m/%d'), time), 3000);
  });

  it('timediff', () => {
    expectAgrees('timediff', fc.tuple(mostly(time), time), 2000);
  });

  it('in the local time zone', () => {
    // Converting a time that has left the calendar gives NULL here, and an arbitrary date in SQLite.
    const zoned = fc.oneof(
      modifier.filter((text) => !text.startsWith('1e9')),
      fc.constantFrom('localtime', 'utc'),
    );
    const modern = joined(digits(1900, 2100, 4), '-', digits(1, 12), '-', digits(1, 28), ' ', clock, zone);
    expectAgrees('datetime', withModifiers(zoned, modern), 1500);
    expectAgrees('datetime', [
      [1_700_000_000, 'unixepoch', 'localtime'],
      [1_700_000_000, 'localtime'],
      [-1, 'localtime'],
    ]);
  });
});

it('takes the present from the statement', () => {
  expect([call('current_date'), call('current_time'), call('current_timestamp')]).toEqual([
    '2024-02-29',
    '12:34:56',
    '2024-02-29 12:34:56',
  ]);
  expect([
    call('date'),
    call('date', 'NOW', '+1 year', 'floor'),
    call('time', 'subsec'),
    call('strftime', '%f'),
  ]).toEqual(['2024-02-29', '2025-02-28', '12:34:56.789', '56.789']);
});

it('refuses the present and the time zone where results must never change', () => {
  const pure = harnessFor(DATE_TIME_FUNCTIONS, { mustBeDeterministicIn: 'an index' });
  for (const args of [
    [],
    ['now'],
    ['subsec'],
    ['2024-01-01', 'localtime'],
    ['2024-01-01', 'utc'],
    ['2024-01-02', 'utc'],
  ]) {
    expect(() => pure.call('date', ...args)).toThrow('non-deterministic use of date() in an index');
  }
  expect(pure.call('date', new Timestamp(0), '+1 day')).toBe('1970-01-02');
});
