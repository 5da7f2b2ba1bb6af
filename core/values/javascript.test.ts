import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { exporterFor, fromJavaScript, type Types, toJavaScript } from './javascript.js';
import { Timestamp } from './timestamp.js';
import { Document, WholeReal } from './value.js';

function bind(input: unknown, types: Types = 'native') {
  return fromJavaScript(input, types, () => 'parameter 1');
}

it.each([
  [1, 1],
  [-0, 0],
  [Number.NaN, null],
  [2 ** 53, 2 ** 53],
  [5n, 5],
  [2n ** 53n, 2n ** 53n],
  ['\ud800', '\ufffd'],
  [new Date(7), new Timestamp(7)],
  [{ a: undefined, b: [true] }, new Document(['b'], [[true]])],
  [
    new (class {
      toJSON = () => 'mine';
    })(),
    'mine',
  ],
  [runInNewContext('({ at: new Date(7) })'), new Document(['at'], [new Timestamp(7)])],
])('binds %o as %o', (input, value) => {
  expect(bind(input)).toEqual(value);
});

it("binds every number as a real under SQLite's types", () => {
  expect([bind(1, 'sqlite'), bind(1n, 'sqlite')]).toEqual([new WholeReal(1), 1]);
});

it('keeps field names distinct when it mends them', () => {
  expect(bind({ '\ud800': 1, '\ud801': 2 })).toEqual(new Document(['\ufffd'], [2]));
});

const cyclic: Record<string, unknown> = {};
cyclic.self = [cyclic];

it.each([
  [undefined, 'parameter 1 is undefined'],
  [new Date(Number.NaN), 'parameter 1 is an invalid Date'],
  [2n ** 63n, 'parameter 1 is a bigint beyond 64 bits'],
  [new Map(), 'parameter 1 is an object of type Map'],
  [{ a: [1, undefined] }, 'parameter 1 holds undefined at a[1]'],
  [{ run() {} }, 'parameter 1 holds a function at run'],
  [cyclic, 'parameter 1 holds a cyclic reference at self[0]'],
])('refuses %o', (input, message) => {
  expect(() => bind(input)).toThrow(expect.objectContaining({ code: 'SQLITE_MISUSE', message }));
});

it('refuses nesting that would overflow the stack', () => {
  let deep: unknown = 1;
  for (let depth = 0; depth < 100_000; depth++) deep = [deep];
  expect(() => bind(deep)).toThrow('nest more than 1000 deep');
});

it('round-trips every type inside a document, and an object that occurs twice', () => {
  const shared = { at: new Date(-1), bytes: Buffer.of(1), big: 2n ** 60n };
  const input = { first: shared, rest: [shared, null, false, 0.5, '😀'] };
  expect(toJavaScript(bind(input))).toEqual(input);
});

it('shares no memory with the caller', () => {
  const bytes = Buffer.of(1);
  const value = bind(bytes);
  bytes[0] = 2;
  toJavaScript(value)[0] = 3;
  expect(value).toEqual(Buffer.of(1));
});

it('treats __proto__ as a field like any other', () => {
  const output = toJavaScript(bind(JSON.parse('{"__proto__":{"admin":true}}')));
  expect([Object.keys(output), output.admin]).toEqual([['__proto__'], undefined]);
});

it.each([
  ['native', false, [1, 1, true, new Date(0), [2]]],
  ['native', true, [1n, 1, true, new Date(0), [2n]]],
  ['sqlite', false, [1, 1, 1, '1970-01-01 00:00:00', '[2]']],
  ['sqlite', true, [1n, 1, 1n, '1970-01-01 00:00:00', '[2]']],
] as const)('returns %s types with safeIntegers %s', (types, safeIntegers, expected) => {
  const toUser = exporterFor(types, safeIntegers);
  expect([1, new WholeReal(1), true, new Timestamp(0), [2]].map((value) => toUser(value))).toEqual(expected);
});

it('rounds an integer beyond the safe range only for sqlite types without safeIntegers', () => {
  const large = 2n ** 53n + 1n;
  expect(exporterFor('sqlite', false)(large)).toBe(2 ** 53);
  expect([exporterFor('sqlite', true)(large), exporterFor('native', false)(large)]).toEqual([large, large]);
});

it("a Date's JSON has the digits finer than a millisecond, until the Date is changed", () => {
  const date = toJavaScript(Timestamp.parse('2026-01-02 03:04:05.000006'));
  expect([date, date.toJSON()]).toEqual([new Date('2026-01-02T03:04:05Z'), '2026-01-02T03:04:05.000006Z']);
  date.setTime(0);
  expect(date.toJSON()).toBe('1970-01-01T00:00:00.000Z');
});
