import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { NOCASE } from '../values/collation.js';
import { Timestamp } from '../values/timestamp.js';
import { sqliteValue } from '../values/value.fixture.js';
import { Document, WholeReal } from '../values/value.js';
import { GENERAL_FUNCTIONS } from './general.js';
import { harnessFor } from './scalar.fixture.js';

const { call, expectAgrees } = harnessFor(GENERAL_FUNCTIONS);

describe('general functions agree with SQLite', () => {
  const value = fc.oneof(sqliteValue, fc.constantFrom(1, new WholeReal(1), '1'));

  it('typeof', () => expectAgrees('typeof', fc.tuple(sqliteValue), 200));
  it('nullif', () => expectAgrees('nullif', fc.tuple(value, value)));
  it.each(['min', 'max'])('%s', (name) => expectAgrees(name, fc.array(value, { minLength: 2, maxLength: 4 })));

  it('sqlite_compileoption_used', () => {
    const names = ['ENABLE_MATH_FUNCTIONS', 'sqlite_soundex', 'DQS', 'DQS=0', 'DQS=1', 'MAX', 'OMIT_JSON', '', null];
    expectAgrees(
      'sqlite_compileoption_used',
      names.map((name) => [name]),
    );
  });
});

it('names the extra types', () => {
  const values = [true, new Timestamp(0), [], Document.EMPTY];
  expect(values.map((value) => call('typeof', value))).toEqual(['integer', 'text', 'array', 'document']);
  expect(values.map((value) => call('datatype', value))).toEqual(['boolean', 'timestamp', 'array', 'document']);
});

it('keeps the type of the value that it picks', () => {
  expect(call('max', 0, true)).toBe(true);
  expect(call('min', new Timestamp(5), new Timestamp(9))).toEqual(new Timestamp(5));
  expect(call('max', 'z', [1], 3)).toEqual([1]);
});

it('reads date-time text beside a timestamp in nullif', () => {
  expect(call('nullif', new Timestamp(0), '1970-01-01T01:00+01:00')).toBe(null);
});

it('compares under the collation of the call', () => {
  const blind = harnessFor(GENERAL_FUNCTIONS, { collation: NOCASE });
  expect([call('nullif', 'a', 'A'), blind.call('nullif', 'a', 'A')]).toEqual(['a', null]);
  expect([call('max', 'a', 'B'), blind.call('max', 'a', 'B')]).toEqual(['a', 'B']);
});

it('asks the connection', () => {
  expect([call('changes'), call('total_changes'), call('last_insert_rowid')]).toEqual([2, 7, 2n ** 60n]);
  expect([call('nextval', 'orders'), call('nextval', null)]).toEqual([6, null]);
});

it('draws distinct integers of either sign', () => {
  const drawn = Array.from({ length: 1000 }, () => call('random'));
  expect(new Set(drawn).size).toBe(1000);
  expect(new Set(drawn.map((value) => Math.sign(Number(value))))).toEqual(new Set([-1, 1]));
});

it('draws a blob of at least one byte', () => {
  expect([null, -5, 0, 16, '3x'].map((size) => call('randomblob', size).length)).toEqual([1, 1, 1, 16, 3]);
  expect(() => call('randomblob', 2n ** 62n)).toThrow('string or blob too big');
});

it('marks what varies between calls', () => {
  const varying = GENERAL_FUNCTIONS.filter((definition) => !definition.deterministic).map(({ name }) => name);
  expect(varying.join(' ')).toBe(
    'random randomblob changes total_changes last_insert_rowid nextval currval setval load_extension',
  );
});

it('describes its dialect', () => {
  expect(call('sqlite_version')).toBe('3.53.2');
  expect([call('sqlite_compileoption_get', 1), call('sqlite_compileoption_get', -1)]).toEqual(['DQS=0', null]);
  expect(() => call('load_extension', 'x')).toThrow('load_extension() is not supported');
});
