import { expect, it } from 'vitest';
import { formatJson, parseNested } from './json-text.js';
import { LIMITS } from './limits.js';
import { samples } from './oracle.fixture.js';
import { Timestamp } from './timestamp.js';
import { anyValue } from './value.fixture.js';
import { Document, WholeReal } from './value.js';

it('writes every type', () => {
  const values = [null, true, 1, new WholeReal(1), 2n ** 60n, -Infinity, 'a"\n', new Timestamp(0), Buffer.of(255), []];
  expect(formatJson(Document.of([['"', values]]))).toBe(
    '{"\\"":[null,true,1,1.0,1152921504606846976,-9.0e+999,"a\\"\\n","1970-01-01T00:00:00.000Z","/w==",[]]}',
  );
});

it('reads numbers without rounding them or changing their type', () => {
  expect(parseNested('[1, 1.0, 1e2, -0, 9007199254740993, 9.0e+999]')).toEqual([
    1,
    new WholeReal(1),
    new WholeReal(100),
    0,
    9007199254740993n,
    Infinity,
  ]);
});

it('keeps the order of fields, and the last value of a repeated one', () => {
  expect(parseNested('{"b": 1, "2": 2, "b": 3}')).toEqual(new Document(['b', '2'], [3, 2]));
});

it('resolves escapes into well-formed text', () => {
  expect(parseNested('["\\ud83d\\ude00", "\\ud83d", "\\\\"]')).toEqual(['😀', '\ufffd', '\\']);
});

it.each([
  '',
  '1',
  '"a"',
  'null',
  '[',
  '[1,]',
  '[01]',
  '[1.]',
  '[+1]',
  '[tru]',
  '[1] x',
  '{a:1}',
  '{"a"}',
  '{"a":1,}',
  '["\\x"]',
  '["\n"]',
  '["\\',
])('does not take %j for an array or a document', (text) => {
  expect(parseNested(text)).toBeUndefined();
});

it('writes standard JSON that it reads back', () => {
  for (const value of samples(anyValue)) {
    const text = formatJson([value]);
    expect(JSON.parse(text)).toHaveLength(1);
    expect(formatJson(parseNested(text) ?? null)).toBe(text);
  }
});

it('nests up to the limit and no further', () => {
  const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth);
  expect(formatJson(parseNested(nested(LIMITS.documentDepth)) ?? null)).toBe(nested(LIMITS.documentDepth));
  expect(() => parseNested(nested(100_000))).toThrow('nest more than 1000 deep');
});
