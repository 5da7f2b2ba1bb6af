import { expect, test } from 'vitest';
import { importer } from './import.fixture.js';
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
