import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatJson } from '../../values/json-text.js';
import { Timestamp } from '../../values/timestamp.js';
import { anyValue } from '../../values/value.fixture.js';
import { Document } from '../../values/value.js';
import { JsonText } from '../definition.js';
import { outcome, sqliteRows } from '../outcome.fixture.js';
import { JSON_FUNCTIONS } from './index.js';
import { ARGUMENTS, bothCalls, bothTables, call, damagedBinaryJson, input, path, rows } from './json.fixture.js';

const RUNS = { numRuns: 600, seed: 1 };

function expectSame([actual, expected]) {
  expect(actual).toEqual(expected);
}

describe('agrees with SQLite', () => {
  test.each(Object.entries(ARGUMENTS))('%s', (name, arbitrary) => {
    fc.assert(
      fc.property(arbitrary, (args) => expectSame(bothCalls(name, args))),
      RUNS,
    );
  });

  const twins = Object.entries(ARGUMENTS)
    .map(([name, arbitrary]) => [name.replace('json', 'jsonb'), arbitrary] as const)
    .filter(([name]) => name.startsWith('jsonb') && JSON_FUNCTIONS.some((each) => each.name === name));

  test.each(twins)('%s, byte for byte', (name, arbitrary) => {
    const property = fc.property(arbitrary, (args) => {
      const marks = args.map((argument) => (argument instanceof JsonText ? 'json(?)' : '?'));
      const expected = outcome(() => sqliteRows(`SELECT ${name}(${marks})`, args)[0][0]);
      expect(outcome(() => call(name, ...args))).toEqual(expected);
    });
    fc.assert(property, RUNS);
  });

  test.each(['json_each', 'json_tree', 'jsonb_each', 'jsonb_tree'])('%s', (name) => {
    fc.assert(
      fc.property(fc.oneof(fc.tuple(input), fc.tuple(input, path)), (args) => expectSame(bothTables(name, args))),
      RUNS,
    );
  });

  test('on which blobs are sound JSONB', () => {
    fc.assert(
      fc.property(damagedBinaryJson, fc.constantFrom(4, 8), (...args) => expectSame(bothCalls('json_valid', args))),
      RUNS,
    );
  });

  test.each([999, 1000, 1001])('at a depth of %i', (depth) => {
    const nested = `${'['.repeat(depth)}1${']'.repeat(depth)}`;
    const longPath = `$${'[0]'.repeat(depth)}`;
    for (const name of ['json', 'json_valid', 'json_error_position']) expectSame(bothCalls(name, [nested]));
    expectSame(bothCalls('json_pretty', [nested, '']));
    expectSame(bothCalls('json_extract', [nested, longPath]));
    expectSame(bothCalls('json_set', ['[]', longPath, 1]));
    if (depth <= 1000) expectSame(bothCalls('json_set', ['[]', '$[0]', new JsonText(nested)]));
  });

  test('on the ids in JSON that needs every size of header', () => {
    const json = JSON.stringify([0, 11, 12, 255, 256, 65_535, 65_536].map((size) => ({ é: 'x'.repeat(size) })));
    expectSame(bothTables('json_tree', [json]));
  });

  test('on the names of the functions', () => {
    const names = sqliteRows("SELECT name FROM pragma_function_list WHERE name LIKE 'json%' OR name LIKE '->%'", []);
    expect(new Set(JSON_FUNCTIONS.map(({ name }) => name))).toEqual(new Set(names.flat()));
  });
});

describe("Sheaf's types", () => {
  const epoch = new Timestamp(0);
  const document = new Document(['yes', 'at', 'bytes'], [true, epoch, Buffer.from('hi')]);

  test('on their own are seen as SQLite would see them', () => {
    expect(call('json_array', true, epoch)).toEqual(new JsonText('[1,"1970-01-01 00:00:00"]'));
    expect(call('json_set', '{}', '$.a', false, '$.b', epoch)).toEqual(
      new JsonText('{"a":0,"b":"1970-01-01 00:00:00"}'),
    );
    expect(call('json_type', true)).toBe('integer');
    expect(call('->>', '[7,8]', true)).toBe(8);
  });

  test('inside an array or document are JSON', () => {
    const json = '{"yes":true,"at":"1970-01-01T00:00:00.000Z","bytes":"aGk="}';
    expect(call('json_object', 'a', document)).toEqual(new JsonText(`{"a":${json}}`));
    expect(call('json_insert', [], '$[#]', document)).toEqual(new JsonText(`[${json}]`));
    expect(rows('json_each', document).map(([, value]) => value)).toEqual([1, '1970-01-01T00:00:00.000Z', 'aGk=']);
  });

  test.each(['json_extract', '->', '->>', 'json_type', 'json_array_length'])(
    '%s finds the same in an array as in its text',
    (name) => {
      const steps = fc.oneof(path, fc.constantFrom('$[0]', '$[#-1]', '$[0].a', '$[0][0]', '$[1].b'));
      const property = fc.property(fc.array(anyValue), steps, (array, where) => {
        expect(outcome(() => call(name, array, where))).toEqual(outcome(() => call(name, formatJson(array), where)));
      });
      fc.assert(property, RUNS);
    },
  );
});

test('half of a surrogate pair reads as the replacement character', () => {
  expect(call('->>', '["a\\ud83d"]', 0)).toBe('a\ufffd');
});

test('a damaged JSONB blob is malformed JSON', () => {
  expect(() => call('json', Buffer.from('2b1361', 'hex'))).toThrow('malformed JSON');
});

test('results are held to the limit on a text', () => {
  const large = new JsonText(`"${'x'.repeat(1_000_000)}"`);
  expect(() => call('json_array', ...Array(300).fill(large))).toThrow('string or blob too big');
  expect(() => call('json_pretty', `[${Array(300).fill(0)}]`, large.text)).toThrow('string or blob too big');
});
