import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { type Affinity, affinityOf, COMPARING, comparisonAffinity, isUnchangedBy, STORING } from './affinity.js';
import { BINARY } from './collation.js';
import { COMPARISONS } from './comparison.js';
import { askOracle, oracle, samples } from './oracle.fixture.js';
import { compare } from './order.js';
import { Timestamp } from './timestamp.js';
import { anyValue, numberLikeText, sqliteValue } from './value.fixture.js';
import { Document, WholeReal } from './value.js';

const SQLITE_AFFINITIES = ['blob', 'text', 'integer', 'real', 'numeric'] as const;
const AFFINITIES: readonly Affinity[] = [...SQLITE_AFFINITIES, 'boolean', 'timestamp', 'json'];

const value = fc.oneof(sqliteValue, numberLikeText, fc.constantFrom(1, '1', '1.0', new WholeReal(1)));

it.each(['', 'BLOB', 'varchar(9)', 'BIGINT', 'FLOATING POINT', 'double', 'DECIMAL(9, 2)', 'DATE', 'STRING', 'CHARINT'])(
  'a column of type "%s" stores what SQLite stores',
  (declared) => {
    oracle.exec(`CREATE TABLE "as ${declared}" (x ${declared})`);
    const store = (stored) => {
      askOracle(`REPLACE INTO "as ${declared}" (rowid, x) VALUES (1, ?) RETURNING 1`, [stored]);
      return askOracle(`SELECT x FROM "as ${declared}"`);
    };
    const values = samples(value);
    expect(values.map((each) => STORING[affinityOf(declared)](each))).toEqual(values.map(store));
  },
);

describe.each(SQLITE_AFFINITIES)('a column of %s affinity compares as in SQLite', (left) => {
  it.each([...SQLITE_AFFINITIES, undefined])('with %s', (right) => {
    const table = `${left}_${right}`;
    oracle.exec(`CREATE TABLE ${table} (a ${left}, b ${right ?? ''})`);
    const other = right === undefined ? '+b' : 'b';
    const convert = COMPARING[comparisonAffinity(left, right)];
    for (const [a, b] of samples(fc.tuple(value, value), 200)) {
      askOracle(`REPLACE INTO ${table} (rowid, a, b) VALUES (1, ?, ?) RETURNING 1`, [a, b]);
      const operands = [STORING[left](a), STORING[right ?? 'blob'](b)].map(convert);
      for (const operator of ['=', '<'] as const) {
        const answer = COMPARISONS[operator](operands[0], operands[1], BINARY);
        const expected = askOracle(`SELECT a ${operator} ${other} FROM ${table}`);
        expect({ a, b, answer }).toEqual({ a, b, answer: expected === null ? null : expected === 1 });
      }
    }
  });
});

it.each([
  ['bool', 1, true],
  ['BOOLEAN', '0', false],
  ['BOOLEAN', 2, 2],
  ['timestamp(3) with time zone', '1970-01-01T01:00+01:00', new Timestamp(0)],
  ['DATETIME', '1970-01-01', '1970-01-01'],
  ['DATETIME', 5, 5],
  ['JSON', ' [1, 2.0] ', [1, new WholeReal(2)]],
  ['JSONB', '{}', Document.EMPTY],
  ['JSON', '"a"', '"a"'],
  ['INT', true, 1],
  ['INT', new Timestamp(1500), 1500],
  ['REAL', new Timestamp(1500), new WholeReal(1500)],
  ['TEXT', [true], '[true]'],
  ['TEXT', new Timestamp(0), '1970-01-01 00:00:00'],
  ['NUMERIC', true, true],
  ['', new Timestamp(0), new Timestamp(0)],
])('a column of type "%s" stores %o as %o', (declared, given, stored) => {
  expect(STORING[affinityOf(declared)](given)).toEqual(stored);
});

describe.each(AFFINITIES)('what a column of %s affinity holds', (own) => {
  const stored = samples(fc.oneof(anyValue, value)).map((each) => STORING[own](each));

  it('stays as it is when stored again', () => {
    expect(stored.map((each) => STORING[own](each))).toEqual(stored);
  });

  it('keeps its place under every affinity that is said to leave it alone', () => {
    for (const applied of AFFINITIES.filter((affinity) => isUnchangedBy(own, affinity))) {
      expect(stored.filter((each) => compare(COMPARING[applied](each), each) !== 0)).toEqual([]);
    }
  });
});
