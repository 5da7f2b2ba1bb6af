import fc from 'fast-check';
import { expect, it } from 'vitest';
import { castTo, documentTableType, strictType } from './column-type.js';
import { describeValue } from './convert.js';
import { expectOracleAgrees, samples } from './oracle.fixture.js';
import { Timestamp } from './timestamp.js';
import { anyValue, numberLikeText } from './value.fixture.js';
import { Document } from './value.js';

const cases = samples(fc.tuple(fc.oneof(anyValue, numberLikeText)), 2000);

it.each(['INTEGER', 'REAL', 'TEXT', 'BLOB', 'NUMERIC', 'VARCHAR(3)', 'DATE', 'DATETIME', 'JSON', 'BOOL', ''])(
  'a cast to "%s" agrees with SQLite',
  (declared) => {
    expectOracleAgrees(`SELECT CAST(? AS ${declared})`, cases, castTo(declared).convert);
  },
);

it.each([
  ['boolean', '1', true],
  ['BOOLEAN', null, null],
  ['TIMESTAMP', '1970-01-02', new Timestamp(86_400_000)],
  ['ARRAY', '[1]', [1]],
  ['DOCUMENT', '{"a":null}', Document.of([['a', null]])],
])('a cast to %s makes of %o the value %o', (declared, given, cast) => {
  expect(castTo(declared).convert(given)).toEqual(cast);
});

it.each([
  ['BOOLEAN', 'maybe', "cannot cast text 'maybe' to BOOLEAN"],
  ['TIMESTAMP', '2023-02-29', "cannot cast text '2023-02-29' to TIMESTAMP"],
  ['ARRAY', '{}', "cannot cast text '{}' to ARRAY"],
  ['DOCUMENT', [1], 'cannot cast array [1] to DOCUMENT'],
])('a cast to %s refuses %o', (declared, given, message) => {
  expect(() => castTo(declared).convert(given)).toThrow(expect.objectContaining({ code: 'SQLITE_MISMATCH', message }));
});

it('knows what each type of a strict table holds', () => {
  const names = ['BIGINT', 'double', 'VARCHAR(9)', 'BLOB', 'BOOL', 'DATETIME', 'ARRAY', 'DOCUMENT'];
  expect(names.map((name) => strictType(name)?.holds).join(' ')).toBe(
    'integer real text blob boolean timestamp array document',
  );
  expect(['JSON', 'ANY'].map((name) => Object.keys(strictType(name) ?? {}))).toEqual(
    Array(2).fill(['affinity', 'convert']),
  );
  expect(['UUID', 'DATE', ''].map(strictType)).toEqual([undefined, undefined, undefined]);
});

it('converts nothing under ANY, or under an unknown name beside documents', () => {
  expect([strictType('ANY')?.convert('1'), documentTableType('UUID').convert('1')]).toEqual(['1', '1']);
});

it('describes a long value by its start, in well-formed text', () => {
  expect(describeValue(`${'a'.repeat(39)}😀b`)).toBe(`text '${'a'.repeat(39)}\ufffd…'`);
});
