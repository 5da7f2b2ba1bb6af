import fc from 'fast-check';
import { expect, it } from 'vitest';
import { samples } from './oracle.fixture.js';
import { compare, compareText } from './order.js';
import { Timestamp } from './timestamp.js';
import { timestampValue } from './value.fixture.js';

it.each([
  ['2024-02-29 12:30', '2024-02-29 12:30:00'],
  ['2024-02-29T12:30:45Z', '2024-02-29 12:30:45'],
  ['2024-02-29 12:30:45.000', '2024-02-29 12:30:45'],
  ['2024-02-29 12:30:45.5', '2024-02-29 12:30:45.500'],
  ['2024-02-29 12:30:45.000120', '2024-02-29 12:30:45.00012'],
  ['2024-03-01 00:30+01:00', '2024-02-29 23:30:00'],
  ['2024-02-29 12:30-0530', '2024-02-29 18:00:00'],
  ['2024-02-29 12:30+02', '2024-02-29 10:30:00'],
  ['0001-01-01 00:00', '0001-01-01 00:00:00'],
  ['1969-12-31 23:59:59.999', '1969-12-31 23:59:59.999'],
])('reads %s as %s', (written, text) => {
  expect(Timestamp.parse(written)?.text).toBe(text);
});

it.each([
  '2024-02-29',
  '2023-02-29 00:00',
  '1900-02-29 00:00',
  '2024-00-10 00:00',
  '2024-13-01 00:00',
  '2024-01-00 00:00',
  '2024-01-01 24:00',
  '2024-01-01 00:60',
  '2024-01-01 00:00:60',
  '2024-01-01 00:00:00.',
  '2024-01-01 00:00+24:00',
  '2024-01-01 00:00 ',
  '2024-01-01 00:00\n',
  '2024-1-1 00:00:00',
])('does not take %j for date-time text', (text) => {
  expect(Timestamp.parse(text)).toBeUndefined();
});

it('reads a date alone as midnight only when asked to', () => {
  expect(Timestamp.parseDateOrTime('1970-01-02')).toEqual(new Timestamp(86_400_000));
});

it('reads its own text and ISO form back', () => {
  for (const timestamp of samples(timestampValue).filter(({ text }) => /^\d/.test(text))) {
    expect([Timestamp.parse(timestamp.text), Timestamp.parse(timestamp.iso)]).toEqual([timestamp, timestamp]);
  }
});

it('writes the ISO form that a Date does', () => {
  for (const { milliseconds } of samples(timestampValue)) {
    expect(new Timestamp(milliseconds).iso).toBe(new Date(milliseconds).toISOString());
  }
});

it('sorts as text in the order of time, in any year', () => {
  const misplaced = samples(fc.tuple(timestampValue, timestampValue), 3000).filter(
    ([a, b]) => Math.sign(compareText(a.sortText, b.sortText)) !== Math.sign(compare(a, b)),
  );
  expect(misplaced).toEqual([]);
});
