import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toBlob, toDouble, toInteger, toNumeric, toSqlite, toText, toTruth } from './convert.js';
import { expectOracleAgrees, samples } from './oracle.fixture.js';
import { Timestamp } from './timestamp.js';
import { anyValue } from './value.fixture.js';
import { Document, real } from './value.js';

describe('a value of any type is read as SQLite reads it', () => {
  const cases = samples(fc.tuple(anyValue.filter((value) => value !== null)), 2000);

  it('as text', () => expectOracleAgrees('SELECT CAST(? AS TEXT)', cases, toText));
  it('as a blob', () => expectOracleAgrees('SELECT CAST(? AS BLOB)', cases, toBlob));
  it('as an integer', () => expectOracleAgrees('SELECT CAST(? AS INTEGER)', cases, toInteger));
  it('as a real', () => expectOracleAgrees('SELECT CAST(? AS REAL)', cases, (value) => real(toDouble(value))));
  it('as a number', () => expectOracleAgrees('SELECT ? * 1', cases, toNumeric));
  it('as a condition', () => expectOracleAgrees('SELECT NOT NOT ?', [[null], ...cases], toTruth));
});

it('gives the four extra types their SQLite form', () => {
  const values = [true, false, new Timestamp(86_400_000), [1, 'a'], Document.of([['ok', true]])];
  expect(values.map(toSqlite)).toEqual([1, 0, '1970-01-02 00:00:00', '[1,"a"]', '{"ok":true}']);
});

it('reads a blob that is a view of a larger buffer', () => {
  expect(toText(new TextEncoder().encode('abcdef').subarray(2, 4))).toBe('cd');
});
