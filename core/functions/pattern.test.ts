import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { lowerAscii } from '../values/collation.js';
import { SheafError } from '../values/error.js';
import { LIMITS } from '../values/limits.js';
import { expectOracleAgrees, samples } from '../values/oracle.fixture.js';
import { Timestamp } from '../values/timestamp.js';
import { textOf } from '../values/value.fixture.js';
import { literalPrefix, PATTERN_FUNCTIONS } from './pattern.js';
import { harnessFor, mostly } from './scalar.fixture.js';

const { call, expectAgrees } = harnessFor(PATTERN_FUNCTIONS);

const likePattern = textOf('%%%%__aaAb😀é\\@\0', 5);
const likeText = textOf('aaaaAAbB😀éÉ%_`\0', 5);

describe('patterns agree with SQLite', () => {
  it('like', () => expectAgrees('like', fc.tuple(mostly(likePattern), mostly(likeText)), 8000));

  it('like with an escape', () => {
    const escapes = mostly(fc.constantFrom('\\', '\\', '%', '_', 'a', '😀', '', 'ab'));
    expectAgrees('like', fc.tuple(mostly(likePattern), mostly(likeText), escapes), 8000);
  });

  it('like with several runs', () => {
    expectAgrees('like', fc.tuple(textOf('%%_aab', 8), textOf('aAb😀', 10)), 4000);
  });

  it('glob', () => {
    const pattern = textOf([...'***??aab[]^-😀\0', '[a-c]', '[^a]', '[]a]'], 5);
    expectAgrees('glob', fc.tuple(mostly(pattern), mostly(textOf('aaabA]^-😀\0', 4))), 8000);
  });

  it('glob with one set', () => {
    const set = textOf('ace--]^[😀', 5).map((members) => `[${members}]`);
    expectAgrees('glob', fc.tuple(set, textOf('abcde-]^[😀', 2)), 8000);
  });

  it('ilike, on text whose only letters are A to Z', () => {
    const cases = samples(fc.tuple(textOf('%%_aAb😀\0', 5), textOf('aAbB😀\0', 5)), 3000);
    expectOracleAgrees('SELECT like(?, ?)', cases, (pattern, text) => call('ilike', pattern, text));
  });
});

it('gives booleans, and reads other types as their text', () => {
  expect(call('like', '1970-01%', new Timestamp(0))).toBe(true);
  expect(call('glob', '*"b"*', ['a'])).toBe(false);
});

it.each([
  ['éCOLE%', 'École normale', true],
  ['%ΟΔΟΣ%', 'οδοσήμανση', true],
  ['strasse', 'STRAßE', true],
  ['stra_e', 'Straße', true],
  ['stra__e', 'Straße', false],
  ['_stanbul', 'İstanbul', true],
  ['𐐨_', '𐐀𐐁', true],
  ['e%', 'école', false],
])('%s ilike-matches %s: %s', (pattern, text, matches) => {
  expect(call('ilike', pattern, text)).toBe(matches);
});

it('ends on patterns that make backtracking exponential or deep', () => {
  expect(call('like', `${'%a'.repeat(2000)}%b`, 'a'.repeat(10_000))).toBe(false);
  expect(call('glob', `${'*[a]'.repeat(12_000)}b`, 'a'.repeat(13_000))).toBe(false);
  expect(call('ilike', '%_'.repeat(25_000), 'é'.repeat(25_000))).toBe(true);
});

it.each(['like', 'ilike', 'glob', 'regexp'])('%s refuses a pattern beyond the limit', (name) => {
  expect(call(name, 'a'.repeat(1000), 'b')).toBe(false);
  expect(() => call(name, 'a'.repeat(LIMITS.patternLength + 1), 'b')).toThrow('pattern too complex');
});

describe('regexp', () => {
  it('searches anywhere, by whole characters', () => {
    expect([call('regexp', 'b+', 'abbc'), call('regexp', '^b', 'abc'), call('regexp', '^.$', '😀')]).toEqual([
      true,
      false,
      true,
    ]);
    expect([call('regexp', null, 'a'), call('regexp', 'a', null), call('regexp', '^4', 42)]).toEqual([
      null,
      null,
      true,
    ]);
  });

  it('accepts loose escapes', () => {
    expect(call('regexp', '\\d\\-\\_', '1-_')).toBe(true);
  });

  it('names a bad pattern', () => {
    expect(() => call('regexp', '(a', 'a')).toThrow(
      "cannot match text '(a' as a regular expression: unterminated group",
    );
    expect(() => call('regexp', 'a'.repeat(LIMITS.patternLength), 'a')).toThrow(SheafError);
  });
});

describe('literalPrefix', () => {
  it('stops at the first wildcard', () => {
    expect(literalPrefix('like', 'Ab*c_d%')).toBe('Ab*c');
    expect(literalPrefix('ilike', '5!%É%', '!')).toBe('5%É');
    expect(literalPrefix('glob', 'a%b[cd]*')).toBe('a%b');
    expect(literalPrefix('like', '%a')).toBe('');
    expect(literalPrefix('like', 'ab\0c')).toBe('ab');
  });

  it('starts every text that matches', () => {
    const matching = samples(fc.tuple(likePattern, likeText), 5000).filter((pair) => call('like', ...pair, '\\'));
    expect(matching.length).toBeGreaterThan(100);
    for (const [pattern, text] of matching) {
      expect(lowerAscii(text).startsWith(lowerAscii(literalPrefix('like', pattern, '\\')))).toBe(true);
    }
  });
});
