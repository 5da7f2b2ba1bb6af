import fc from 'fast-check';
import { sqliteValue, textOf } from '../../values/value.fixture.js';
import { JsonText } from '../definition.js';
import { instantiate, outcome, siteOf, sqliteRows } from '../outcome.fixture.js';
import { JSON_FUNCTIONS, JSON_TABLE_FUNCTIONS } from './index.js';

const words = (list: string) => fc.constantFrom(...list.split(' '));

const plainValue = sqliteValue.filter((value) => !(value instanceof Uint8Array));

const standardScalar = fc.oneof(
  words('null true false 0 -0 1 -12 1.0 1.50 -0.0 1e2 1E+2 2.5e-3 9e999 0.1 9007199254740993 9223372036854775807'),
  words('9223372036854775808 -9223372036854775808 -9223372036854775809 123456789012345678901234567890'),
  textOf(
    ['a', 'b', 'é', '😀', ' ', "'", '\\n', '\\"', '\\\\', '\\/', '\\u0061', '\\ud83d\\ude00', 'longer text'],
    4,
  ).map((text) => `"${text}"`),
);

const json5Scalar = fc.oneof(
  words(
    '+1 .5 -.5 +.5e1 5. 5.e2 0x1F -0xa +0X0 0xFFFFFFFFFFFFFFFF -0x7FFFFFFFFFFFFFFF -0x8000000000000000 0x10000000000000000 Infinity -inf +INF NaN qnan SNaN',
  ),
  textOf(['a', '"', '\t', "\\'", '\\v', '\\x41', '\\0a', '\\\nb', '\\\r\nc', '\\\u2028d', '\\n'], 4).map(
    (text) => `'${text}'`,
  ),
);

const standardLabel = fc.constantFrom(
  '"a"',
  '"a"',
  '"b"',
  '"b"',
  '"c d"',
  '""',
  '"\\u0061"',
  '"é"',
  '"a.b"',
  '"\\""',
  '"0"',
);
const json5Label = fc.oneof(standardLabel, words("a b $x _1 é \\u0062 'a' '\"' nullable infix"));
const standardSpace = fc.constantFrom('', '', '', '', '', '', '', '', ' ', '\n\t');
const json5Space = fc.oneof(
  standardSpace,
  standardSpace,
  fc.constantFrom('/*c*/', '//c\n', '\v', '\xa0', '\ufeff', ''),
);

function jsonOf(scalar, label, space, trailer, depth = 3): fc.Arbitrary<string> {
  const spaced = (inner) => fc.tuple(space, inner, space).map((parts) => parts.join(''));
  if (depth === 0) return spaced(scalar);
  const item = jsonOf(scalar, label, space, trailer, depth - 1);
  const list = (inner, [open, close]) =>
    fc
      .tuple(fc.array(inner, { maxLength: 4 }), trailer)
      .map(([items, end]) => open + items.join(',') + (items.length > 0 ? end : '') + close);
  const field = fc.tuple(spaced(label), item).map((parts) => parts.join(':'));
  return spaced(fc.oneof(scalar, list(item, '[]'), list(field, '{}')));
}

export const standardJson = jsonOf(standardScalar, standardLabel, standardSpace, fc.constant(''));
const json5 = jsonOf(fc.oneof(standardScalar, json5Scalar), json5Label, json5Space, fc.constantFrom('', '', ','));

const NOISE = [...'{}[],:"\'\\ .eE+-0x19tn/*\0é', '', '', '', 'true', '/*'];

function mutated(texts: fc.Arbitrary<string>, noise: string[]): fc.Arbitrary<string> {
  return fc.tuple(texts, fc.nat(), fc.nat(2), fc.constantFrom(...noise)).map(([text, at, removed, added]) => {
    const characters = [...text];
    return characters.toSpliced(at % (characters.length + 1), removed, added).join('');
  });
}

/** Where the edit puts a shorter value in the place of another, the blob has a header that is longer than it need be. */
const binaryJson = fc
  .tuple(fc.oneof(standardJson, json5), fc.constantFrom('$.none', '$.none', '$[0]', '$.a'))
  .map((args) => sqliteRows("SELECT jsonb_replace(?, ?, 'x')", args)[0][0]);

export const damagedBinaryJson = fc
  .tuple(binaryJson, fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('.e-0x\\"'))))
  .map(([bytes, at, byte]) => Buffer.from(bytes.with(at % bytes.length, byte)));

export const input = fc.oneof(
  { arbitrary: standardJson, weight: 6 },
  { arbitrary: json5, weight: 4 },
  { arbitrary: mutated(fc.oneof(standardJson, json5), NOISE), weight: 3 },
  { arbitrary: textOf(NOISE), weight: 1 },
  { arbitrary: binaryJson, weight: 1 },
  { arbitrary: standardJson.map((text) => Buffer.from(text)), weight: 1 },
  { arbitrary: plainValue, weight: 1 },
);

const STEPS = ['.a', '.a', '.b', '.é', '."c d"', '.""', '."a.b"', '."\\u0061"', '."\\""', '.0'];
const SUBSCRIPTS = ['[0]', '[0]', '[1]', '[2]', '[#]', '[#-1]', '[#-2]', '[#-0]', '[99999999999999999999]'];
const soundPath = textOf([...STEPS, ...SUBSCRIPTS], 3).map((steps) => `$${steps}`);

export const path = fc.oneof(
  { arbitrary: soundPath, weight: 12 },
  { arbitrary: mutated(soundPath, [...'.["#-$\'1a ', '', '']), weight: 3 },
  { arbitrary: fc.constantFrom(null, 0, 1, -1, 1.5, '', 'a', 'c d', '0', '[0]', '[#-1]', 'a.b', '[]', '"'), weight: 2 },
);

export const embedded = fc.oneof(
  { arbitrary: plainValue, weight: 8 },
  { arbitrary: standardJson.map((text) => new JsonText(sqliteRows('SELECT json(?)', [text])[0][0])), weight: 4 },
  { arbitrary: fc.oneof(binaryJson, fc.constant(Buffer.from('blob'))), weight: 1 },
);

const pairs = (first, second) => fc.array(fc.tuple(first, second), { maxLength: 3 }).map((list) => list.flat());
const withRest = (rest) => fc.tuple(input, rest).map(([first, others]) => [first, ...others]);
const withOptional = (second) => withRest(fc.array(second, { maxLength: 1 }));
const edits = fc.oneof(
  { arbitrary: withRest(pairs(path, embedded)), weight: 20 },
  { arbitrary: fc.array(path, { maxLength: 2 }), weight: 1 },
);

/** Argument lists for each scalar function. */
export const ARGUMENTS = {
  json: fc.tuple(input),
  json_error_position: fc.tuple(input),
  json_valid: withRest(fc.array(fc.oneof(fc.nat(16), sqliteValue), { maxLength: 1 })),
  json_pretty: withOptional(fc.constantFrom(null, '', '\t', 1)),
  json_type: withOptional(path),
  json_array_length: withOptional(path),
  json_extract: withRest(fc.oneof(fc.tuple(path), fc.array(path, { maxLength: 3 }))),
  '->': fc.tuple(input, path),
  '->>': fc.tuple(input, path),
  json_remove: withRest(fc.array(path, { maxLength: 3 })),
  json_insert: edits,
  json_replace: edits,
  json_set: edits,
  json_array_insert: edits,
  json_patch: fc.tuple(input, input),
  json_quote: fc.tuple(embedded),
  json_array: fc.array(embedded, { maxLength: 4 }),
  json_object: fc.oneof(pairs(textOf('a"é\n\0'), embedded), fc.array(embedded, { maxLength: 4 })),
};

/** Call sites last across cases, so that what they remember is tested too. */
const sites = new Map();

export function call(name: string, ...args) {
  const key = `${name}/${args.length}`;
  if (!sites.has(key)) sites.set(key, instantiate(JSON_FUNCTIONS, name, siteOf(args.length)));
  return sites.get(key)(...args);
}

export function rows(name: string, ...args) {
  const table = JSON_TABLE_FUNCTIONS.find((each) => each.name === name);
  return [...table.rows(args)].map((row) => row.slice(0, table.columns.length));
}

/** Sheaf's outcome and SQLite's, each as the result and whether it is marked as JSON. */
export function bothCalls(name: string, args) {
  const marks = args.map((argument) => (argument instanceof JsonText ? 'json(?)' : '?'));
  const sql = name.startsWith('-') ? `(${marks.join(name)})` : `${name}(${marks})`;
  return [
    outcome(() => {
      const result = call(name, ...args);
      return result instanceof JsonText ? [result.text, 1] : [result, 0];
    }),
    outcome(() => sqliteRows(`SELECT ${sql}, subtype(${sql}) > 0`, [...args, ...args])[0]),
  ];
}

export function bothTables(name: string, args) {
  const sql = `SELECT * FROM ${name}(${args.map(() => '?')})`;
  return [outcome(() => rows(name, ...args)), outcome(() => sqliteRows(sql, args))];
}
