import { expect, test } from 'vitest';
import { importer } from './import.fixture.js';
import { EnvelopeSplitter } from './json-envelope.js';
import { ObjectSplitter } from './json-records.js';

const load = importer();
const FIRST = '{"id": 9007199254740993, "2": 1.0, "s": "}\\"\\\\"}';
const SECOND = '{"n": [123456789012345678901234567890, {"s": ":123456789012345678901234567890"}]}';

test.each([
  ['t.json', `[\n${FIRST},\n${SECOND}\n]`],
  ['t.json', `${FIRST}\n${SECOND}`],
  ['t.jsonl', `\ufeff${FIRST}\r\n\r\n${SECOND}\r\n`],
  ['t.jsonl', `[${FIRST},${SECOND}]`],
  ['t.txt', Buffer.from(`\ufeff[${FIRST},${SECOND}]`, 'utf16le')],
])('reads %s exactly', async (name, contents) => {
  const { rows, notes } = await load(name, contents);
  expect(rows).toEqual([
    `{"id": 9007199254740993, "2": 1.0, "s": '}"\\'}`,
    `{"n": ARRAY['123456789012345678901234567890', {"s": ':123456789012345678901234567890'}]}`,
  ]);
  expect(notes).toContain('integers beyond 64 bits are kept as text');
});

test('finds the same objects wherever the text is cut', () => {
  const splitter = new ObjectSplitter('t');
  expect([...`[${FIRST},\n${SECOND}]`].flatMap((character) => splitter.push(character))).toEqual([
    { text: FIRST, line: 1 },
    { text: SECOND, line: 2 },
  ]);
});

test.each([
  ['t.jsonl', '{"a":1}\n{"a":\n{"a":3}', /^t.jsonl:2: invalid JSON/],
  ['t.jsonl', '{"a":1}\n[1]', /^t.jsonl:2: a row must be a JSON object/],
  ['t.json', '[{"a":1},\n{"a":1\n"b":2}]', /^t.json:3: invalid JSON/],
  ['t.json', '[{"a":1},\n2]', /^t.json:2: .*expected an object, and found 2/],
  ['t.json', '[{"NaN": "//",\n"a": NaN}]', /^t.json:2: invalid JSON: it has no value NaN$/],
  ['t.json', '[{"a": [1,\n2,\n]}]', /^t.json:2: invalid JSON: a comma comes last/],
  ['t.json', '[{"a":1},\n]', /^t.json:2: invalid JSON: a comma comes last/],
  ['t.json', '// rows\n[]', /^t.json:1: invalid JSON: it has no comments$/],
  ['t.jsonl', "{'a': 1}", /^t.jsonl:1: invalid JSON: strings take double quotes$/],
  ['t.json', '[{"a":1}', /^t.json:1: the file ends before its array does/],
  ['t.json', '[{"a":1},\n{"a"', /^t.json:2: invalid JSON/],
])('refuses %s holding %j', async (name, contents, message) => {
  expect(await load(name, contents)).toMatchObject({ error: expect.stringMatching(message), rows: undefined });
});

test('names the line that breaks a constraint', async () => {
  const result = await load('t.jsonl', '{"id":1}\n{"id":2}\n{"id":1}', {}, 'CREATE TABLE t (id INTEGER PRIMARY KEY)');
  expect(result).toMatchObject({ error: 't.jsonl:3: UNIQUE constraint failed: t.id', rows: [] });
});

test('keeps every digit of a number that a real would round', async () => {
  const row = '{"a": 0.1234567890123456789012, "b": 1e-400, "c": 1e400, "d": 0.10000000000000001, "e": -9.0e+999}';
  expect((await load('t.json', row)).rows).toEqual([
    `{"a": '0.1234567890123456789012', "b": '1e-400', "c": '1e400', "d": 0.1, "e": -9.0e+999}`,
  ]);
});

test.each([
  ['t.json', '[{"a":1}]\n[]\n[{"a":2}]', {}],
  ['t.jsonl', '[{"a":1}][{"a":2}]', {}],
  ['t.txt', '[[{"a":1}], [{"a":2}]]', {}],
  ['t.json', '{"a":1} [{"a":2}]', {}],
  ['t.geojson', '{"name":"features","crs":{"features":[{"a":0}]},"features":[{"a":1},{"a":2}]}', { rows: 'features' }],
  ['t.jsonl', '{"d":{"i":[{"a":1}]},"s":"\\"}"}\n{"d":{"i":null}}\n{"d":{"\\u0069":{"a":2}}}', { rows: 'd.i' }],
  ['t.json', '[{"x.y":[{"a":1}]}, {"x.y":[{"a":2}]}]', { rows: '"x.y"' }],
])('finds the rows in %s holding %j', async (name, contents, flags) => {
  expect(await load(name, contents, flags)).toMatchObject({ error: undefined, rows: ['{"a": 1}', '{"a": 2}'] });
});

test("finds an envelope's rows wherever the text is cut", () => {
  const splitter = new EnvelopeSplitter('t', 'rows');
  const text = `{"s": "\\\\",\n"rows": [${FIRST},\n${SECOND}], "next": null}`;
  expect([...text].flatMap((character) => splitter.push(character))).toEqual([
    { text: FIRST, line: 2 },
    { text: SECOND, line: 3 },
  ]);
  expect([splitter.end(), [...splitter.leftOut]]).toEqual([[], ['s', 'next']]);
});

test.each([
  ['{"type":"FeatureCollection","features":[{"id":1}]}', 'give --rows features\n'],
  ['{"errors":[{}],"data":{"all users":[{},{}]}}', `give --rows 'data."all users"'\n`],
  ['{"page":1,"items":[{}]}\n{"page":2,"items":[{}]}', 'give --rows items\n'],
  ['{"id":1,"items":[{}]}\n{"id":2,"items":[{}]}', ''],
  ['{"_id":{"$oid":"65a0"}}', '--extended-json'],
])('names the flag for %j', async (contents, advice) => {
  expect((await load('t.json', contents)).notes).toEqual(advice && expect.stringContaining(advice));
});

test.each([
  ['{"items":[],"n":0}', 't.json: --rows names no field of the file: rows; it has items, n'],
  ['{"rows":3}', 't.json:1: rows holds no array of objects'],
  ['{"rows":[{"a":1}]', 't.json:1: the file ends before its object does'],
  ['{\n"rows":[{"a":1},\n2]}', 't.json:3: invalid JSON for rows: expected an object, and found 2'],
])('refuses --rows for %j', async (contents, error) => {
  expect(await load('t.json', contents, { rows: 'rows' })).toMatchObject({ error, rows: undefined });
});

test.each([
  ['{"$oid":"65a000000000000000000001"}', "'65a000000000000000000001'"],
  ['{"$date":"2026-01-31T10:30:00.5+0100"}', "CAST('2026-01-31 09:30:00.500' AS TIMESTAMP)"],
  ['{"$date":{"$numberLong":"-1000"}}', "CAST('1969-12-31 23:59:59' AS TIMESTAMP)"],
  ['{"$date":253402300800000}', "CAST('+010000-01-01 00:00:00' AS TIMESTAMP)"],
  ['[{"$numberInt":"5"},{"$numberLong":"-9223372036854775808"}]', 'ARRAY[5, -9223372036854775808]'],
  ['[{"$numberDouble":"2"},{"$numberDouble":"-Infinity"},{"$numberDouble":"1.5E+3"}]', 'ARRAY[2.0, -9.0e+999, 1500.0]'],
  ['[{"$numberDecimal":"19.90"},{"$numberDecimal":"1234567890.1234567"}]', "ARRAY[19.9, '1234567890.1234567']"],
  ['[{"$binary":{"base64":"AP8=","subType":"00"}},{"$type":"00","$binary":""}]', "ARRAY[X'00FF', X'']"],
  ['{"$binary":{"base64":"ASNFZ4mrze8BI0VniavN7w==","subType":"04"}}', "'01234567-89ab-cdef-0123-456789abcdef'"],
  ['{"$ref":"u","$id":{"$oid":"ab"},"x":{"$undefined":true}}', `{"$ref": 'u', "$id": 'ab', "x": NULL}`],
  [
    `{"b":1.0,"2":[true],"it's\\"":"'); --\\u0000"}`,
    `{"b": 1.0, "2": ARRAY[TRUE], "it's\\"": unistr('''); --\\u0000')}`,
  ],
])('unwraps %s', async (wrapper, value) => {
  const result = await load('t.jsonl', `{"v":${wrapper}}`, { extendedJson: true });
  expect(result).toMatchObject({ error: undefined, rows: [`{"v": ${value}}`], notes: '' });
});

test('keeps a wrapper that no type holds, and names the line of a false date', async () => {
  const kept = await load('t.jsonl', '{"a":{"$numberDouble":"NaN"},"b":{"$numberLong":"1); --"}}', {
    extendedJson: true,
  });
  expect(kept.rows).toEqual([`{"a": {"$numberDouble": 'NaN'}, "b": {"$numberLong": '1); --'}}`]);
  expect(kept.notes).toContain('t.jsonl:1: no type holds this $numberDouble');
  const { error } = await load('t.jsonl', '{}\n{"a":{"$date":"2026-02-30T00:00:00Z"}}', { extendedJson: true });
  expect(error).toMatch(/^t.jsonl:2: cannot cast text '2026-02-30/);
});

test('names the flags for text that a BLOB column cannot take', async () => {
  const setup = 'CREATE TABLE t (a BLOB)';
  const hex = '{"a":"0123456789abcdef"}';
  expect((await load('t.jsonl', '{"a":"plain words"}', {}, setup)).error).toContain('--text a to store it as text');
  expect((await load('t.jsonl', '{"a":"plain words"}', { text: ['a'] }, setup)).rows).toEqual(["'plain words'"]);
  expect((await load('t.jsonl', hex, {}, setup)).error).toContain('give --blobs hex or --blobs base64');
  expect((await load('t.jsonl', hex, { blobs: 'hex' }, setup)).rows).toEqual(["X'0123456789ABCDEF'"]);
});

test.each(['', ' \n\n'])('says that JSON Lines of %j is empty', async (contents) => {
  expect((await load('t.jsonl', contents)).error).toContain('the file is empty');
});
