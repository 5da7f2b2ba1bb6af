import { expect, test } from 'vitest';
import { importer } from './import.fixture.js';

const load = importer();
const CLEAN = 'id,name,zip,price,day\n1,Zoë €,02500,1234.5,2026-01-31\n2,"a\n""b""",75001,3,2026-02-01\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['clean', CLEAN],
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['UTF-16', utf16(`\ufeff${CLEAN}`)],
  ['big-endian UTF-16 without a mark', utf16(CLEAN).swap16()],
  ['Windows-1252', Buffer.from(CLEAN.replace('€', '\x80'), 'latin1')],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['CR', CLEAN.replaceAll('\n', '\r')],
  ['tabs', CLEAN.replaceAll(',', '\t')],
  ['semicolons and decimal commas', CLEAN.replaceAll(',', ';').replace('1234.5', '1.234,5')],
  ['a sep= line', `sep=;\n${CLEAN.replaceAll(',', ';')}`],
  ['a title', `Sales, by day\n\n${CLEAN}`],
  ['a title as wide as the table', `Sales,,,,\n${CLEAN}`],
  ['empty rows', `\n${CLEAN.replace('\n2', '\n\n,,,,\n2')}\n \n`],
  ['stray spaces', CLEAN.replaceAll(',', ' , ')],
  ['a delimiter at the end of each line', CLEAN.replace(/(day|-\d\d)\n/g, '$1,\n')],
  ['thousands', CLEAN.replace('1234.5', '"1,234.5"')],
  ['names of months', CLEAN.replace('2026-01-31', '31 Jan 2026').replace('2026-02-01', '1-February-2026')],
  ['days first', CLEAN.replace('2026-01-31', '31/01/2026').replace('2026-02-01', '1/2/2026')],
])('reads %s', async (_, contents) => {
  expect(await load('t.csv', contents)).toMatchObject({
    error: undefined,
    columns: ['id INTEGER', 'name TEXT', 'zip TEXT', 'price REAL', 'day DATE'],
    rows: ["1, 'Zoë €', '02500', 1234.5, '2026-01-31'", `2, unistr('a\\u000a"b"'), '75001', 3.0, '2026-02-01'`],
  });
});

test.each([
  ['a,b\nTRUE,\nfalse,1', {}, ['TRUE, NULL', 'FALSE, 1']],
  ['a,b\n9223372036854775807,9223372036854775809', {}, ["9223372036854775807, '9223372036854775809'"]],
  ['a\n2026-01-02T03:04:05.000006+01:00', {}, ["CAST('2026-01-02 02:04:05.000006' AS TIMESTAMP)"]],
  ['a\n1/31/2026 12:30 AM', {}, ["CAST('2026-01-31 00:30:00' AS TIMESTAMP)"]],
  ['a\n−1.5', {}, ['-1.5']],
  ['a\n2026-02-30', {}, ["'2026-02-30'"]],
  ['a,b\n1.234,+33123', {}, ["1.234, '+33123'"]],
  ['a;b\n1,234;0,5', {}, ['1.234, 0.5']],
  ['a,b\n1,5" nails\n2," x "', {}, [`1, '5" nails'`, "2, ' x '"]],
  ['a\n"1,234"', { decimal: 'point' }, ['1234']],
  ['a\n"1,234"', { decimal: 'comma' }, ['1.234']],
  ['a\n03/04/2026', { dates: 'dmy' }, ["'2026-04-03'"]],
  ['a\n03/04/2026', { text: ['A'] }, ["'03/04/2026'"]],
  ['a,b\n1,N/A\n2', { null: ['N/A'], pad: true }, ['1, NULL', '2, NULL']],
  ['x,y\n1,2', { skip: 1, header: false }, ['1, 2']],
  ['a,b\n', {}, []],
  [Buffer.from('a\ncaf\xe9', 'latin1'), {}, ["'café'"]],
  ['a\ncafé', {}, ["'café'"]],
  [Buffer.from('a\n\xcf\xf0\xe8\xe2\xe5\xf2', 'latin1'), { encoding: 'windows-1251' }, ["'Привет'"]],
])('reads %j with %j', async (contents, flags, rows) => {
  expect(await load('t.csv', contents, flags)).toMatchObject({ error: undefined, rows });
});

test('names repeated and empty headers', async () => {
  const { columns } = await load('t.csv', ',a,A,a_2\n1,2,3,4');
  expect(columns).toEqual(['column_1 INTEGER', 'a INTEGER', 'A_3 INTEGER', 'a_2 INTEGER']);
});

test('says why a column of figures is text, unless they are codes', async () => {
  const { notes } = await load('t.csv', 'price,zip\n(7.25),02500\n3,75001\n');
  expect(notes).toMatch(/^Note: t.csv:2: column price is read as text because of \(7.25\)[^\n]*\n$/);
});

test("notes what may be a spreadsheet's dates, and a header in two rows", async () => {
  const { notes } = await load('t.csv', 'salary,hired\n46053,46053\n45000,45000\n');
  expect(notes).toMatch(/^Note: t.csv: column hired is read as numbers; .* datetime\("hired" \+ 2415018.5\)[^\n]*\n$/);
  const layered = await load('t.csv', 'Item,,Price\nid,name,net\n1,a,2\n2,b,3\n');
  expect(layered.notes).toContain('because of id; if that row is the header, give --skip 1');
});

test('lets the last row of a long file decide a type', async () => {
  const { rows, notes } = await load(
    't.csv',
    `a,b\n${`7.50,03/04/2026${' '.repeat(200)}\n`.repeat(2000)}n/a,13/04/2026\n`,
  );
  expect([rows.length, rows[0]]).toEqual([2001, "'7.50', '2026-04-03'"]);
  expect(notes).toContain('t.csv:2002: column a is read as text because of n/a');
  const guessed = await load('t.csv', `a\n${`7${' '.repeat(200)}\n`.repeat(2000)}007\n`);
  expect([guessed.rows.length, guessed.rows[0]]).toEqual([2001, "'7'"]);
});

test.each([
  ['a\n01/01/2026\n03/04/2026', /^t.csv:3: .*2026-04-03 \(--dates dmy\) or 2026-03-04 \(--dates mdy\)/],
  ['a,b\n"1,234",x', /^t.csv:2: .*1234 \(--decimal point\) or 1.234 \(--decimal comma\)/],
  ['a;b\n1.234;x', /^t.csv:2: 1.234 in column a is ambiguous/],
  ['a,b\n"x\ny",1\n\n1,2,3', /^t.csv:5: this row has 3 fields, and the first has 2/],
  ['a,b\n1,2\n3', /^t.csv:3: .*--pad/],
  ['a,b\n1,2\n3,"x\n4,y\n', /^t.csv:3: a quote in this row is never closed/],
  ['a,b\n1,"x\n2,"y"\n', /^t.csv:2: a quote in this row is never closed/],
  [Buffer.from('a\n\xcf\xf0\xe8\xe2\xe5\xf2', 'latin1'), /^t.csv:2: .*--encoding/],
  [Buffer.from('a\n\xc3\xa9\n\xe9\n', 'latin1'), /^t.csv:3: this is not UTF-8/],
  ['PK\x03\x04', /workbook/],
  [Buffer.from(`${'00'.repeat(24)}dec0efbe`, 'hex'), /a Sheaf database/],
  ['a,b\n1,2\n3,"x\ny"\n4" nails,5\n6', /^t.csv:6: .*--pad/],
  ['', /empty/],
])('refuses %j', async (contents, message) => {
  expect(await load('t.csv', contents)).toMatchObject({ error: expect.stringMatching(message), rows: undefined });
});

test('fills a table that exists by name, and leaves it as it was after a bad row', async () => {
  const setup = "CREATE TABLE t (a INTEGER UNIQUE, b TEXT); INSERT INTO t VALUES (1, 'x')";
  expect((await load('t.csv', 'B,a\n1.50,2', {}, setup)).rows).toEqual(["1, 'x'", "2, '1.50'"]);
  expect(await load('t.csv', 'a,b\n2,y\n1,z', {}, setup)).toMatchObject({
    error: 't.csv:3: UNIQUE constraint failed: t.a',
    rows: ["1, 'x'"],
  });
  const rollsBack = setup.replace('UNIQUE', 'UNIQUE ON CONFLICT ROLLBACK');
  expect((await load('t.csv', 'a,b\n2,y\n1,z', {}, rollsBack)).rows).toEqual(["1, 'x'"]);
});

test.each([
  ['host,s\n192.168.178.101,1.250', ["'192.168.178.101', 1.25"], ''],
  ['host;s\n10.100.200.101;1,5', ["'10.100.200.101', 1.5"], ''],
  [
    'sizes,kg\n"1,2",1.250\n7,2',
    ["'1,2', 1.25", "'7', 2.0"],
    '1,2 may be a list or a code; if it is a number, give --decimal comma',
  ],
  ['sizes\tkg\n10,20\t1.250', ["'10,20', 1.25"], '--decimal comma'],
  ['sizes;kg\n38,40;1.5', ["'38,40', 1.5"], '--decimal comma'],
  ['id,kg\n1.200.300,1.250', ["'1.200.300', 1.25"], '--decimal comma'],
  ['id;kg\n123.456.789;0,5', ["'123.456.789', 0.5"], '--decimal comma'],
  ['rooms,phone\n"101,102,103",612 345 678', ["'101,102,103', '612 345 678'"], '--decimal point'],
  ['seat\n12E3\n7', ["'12E3'", "'7'"], '12E3 may be a code'],
  ['version,appVersion,conversion\n1.10,2024.1.2,1.10', ["'1.10', '2024.1.2', 1.1"], ''],
  ['part,other\n12-25-4567,2026-1.2', ["'12-25-4567', '2026-1.2'"], 'because of 12-25-4567'],
  ['a,b\n12345678901234567.89,1e-400', ["'12345678901234567.89', '1e-400'"], 'because of 12345678901234567.89'],
  ['a,b\n1.000000000000000056e-01,1e6', ['0.1, 1000000.0'], ''],
  ['a,b\n"3,05","1,2"', ['3.05, 1.2'], ''],
  ['a,b\n"1.234,5",1.250', ['1234.5, 1250'], ''],
  ['a;b\n19,99;1.250', ['19.99, 1250'], ''],
  ['a,b\n"1,234,567","1,234"', ['1234567, 1234'], ''],
  ['a,b\n31/01/2026,03/04/2026', ["'2026-01-31', '2026-04-03'"], ''],
])('converts %j only as far as its cells prove', async (contents, rows, note) => {
  const result = await load('t.csv', contents);
  expect(result).toMatchObject({ error: undefined, rows, notes: note && expect.stringContaining(note) });
});

test.each([
  ['host;s\n192.168.178.101;1.250', '1.250 in column s is ambiguous'],
  ['id;s\n1.234.567;1.250', '1.250 in column s is ambiguous'],
  ['a,s\n"3,05",1.250', '1.250 in column s is ambiguous'],
  ['sizes;s\n1,2;1.250', '1.250 in column s is ambiguous'],
  ['time;s\n9.30;1,234', '1,234 in column s is ambiguous'],
  ['a,s\n31.01.2026,03/04/2026', '03/04/2026 in column s is ambiguous'],
])('lets weak evidence settle nothing in %j', async (contents, message) => {
  expect((await load('t.csv', contents)).error).toContain(message);
});

test('takes a flag or a declared type for proof, but never reads an address as a number', async () => {
  const contents = 'a,host\n"1,2",192.168.178.101';
  expect((await load('t.csv', contents, { decimal: 'comma' })).rows).toEqual(["1.2, '192.168.178.101'"]);
  expect((await load('t.csv', contents, {}, 'CREATE TABLE t (a REAL, host)')).rows).toEqual(["1.2, '192.168.178.101'"]);
});

test.each([
  ['"Open\t1\nPlain\t2\nMix 12"\t3', {}, [`'"Open', 1`, "'Plain', 2", `'Mix 12"', 3`]],
  ['"Blue" live\t1\n"Heroes"\t2', {}, [`'"Blue" live', 1`, `'"Heroes"', 2`]],
  ['x\t"never closed\ny\t{"a":""}', {}, [`'x', '"never closed'`, `'y', '{"a":""}'`]],
  ['"\t1\n"\t2', {}, [`'"', 1`, `'"', 2`]],
  [`${'"Heroes"\t1\n'.padStart(300_000)}12"\t2`, {}, [`'"Heroes"', 1`, `'12"', 2`]],
  ['"say ""hi"""\t1', {}, [`'say "hi"', 1`]],
  ['"x\ty"\t1\n"two\nlines"\t2', {}, ["unistr('x\\u0009y'), 1", "unistr('two\\u000alines'), 2"]],
  ['"Heroes"\t1', { quotes: false }, [`'"Heroes"', 1`]],
  ['"x\t1\ny"\t2', { quotes: true }, ["unistr('x\\u00091\\u000ay'), 2"]],
])('tells quoted TSV from TSV as typed %#', async (body, flags, rows) => {
  expect(await load('t.tsv', `a\tb\n${body}\n`, flags)).toMatchObject({ error: undefined, rows });
});

test('in CSV, keeps a quote that encloses nothing, and notes a cell that may have swallowed rows', async () => {
  expect((await load('t.csv', 'a,b\n"Blue" live,1\n"x,y",2')).rows).toEqual([`'"Blue" live', 1`, "'x,y', 2"]);
  const merged = 'a,b\n"Open,1\nPlain,2\nMix 12",3\n';
  expect((await load('t.csv', merged)).notes).toContain('t.csv:2: a quoted cell runs on to line 4');
  expect((await load('t.tsv', 'a\n"Open\nMix 12"\n')).notes).toContain('if those lines are rows, give --no-quotes');
  expect((await load('t.csv', merged, { quotes: false })).rows).toHaveLength(3);
});

test('reads "" as empty text, unless the file quotes every cell', async () => {
  expect((await load('t.csv', 'a,b\n"",""\nx,1\n,2')).rows).toEqual(["'', NULL", "'x', 1", 'NULL, 2']);
  expect((await load('t.csv', '"a","b"\n"","1"\n"x",""')).rows).toEqual(['NULL, 1', "'x', NULL"]);
});

test('counts the empty rows that it skips', async () => {
  expect((await load('t.csv', 'a,b\n1,2\n,\n\n')).notes).toBe(
    'Note: t.csv: skipped 1 row in which every cell is empty\n',
  );
});

test.each([
  ['AP8=', {}, "X'00FF'"],
  ['\\x00ff', {}, "X'00FF'"],
  ["x'00ff'", {}, "X'00FF'"],
  ['0xAB', { blobs: 'base64' }, "X'D31001'"],
  ['00ff01', {}, "X'00FF01'"],
  ['00ff', { blobs: 'hex' }, "X'00FF'"],
  ['test', { text: ['a'] }, "'test'"],
  ['plain words', {}, "'plain words'"],
])('reads %s into a BLOB column', async (cell, flags, value) => {
  expect((await load('t.csv', `a\n${cell}`, flags, 'CREATE TABLE t (a BLOB)')).rows).toEqual([value]);
});

test.each([
  ['00ff', "x'd347df' (--blobs base64) or x'00ff' (--blobs hex)"],
  ['AP8=\nAP8', 't.csv:3: AP8 in the BLOB column a is not encoded as the cells above it are'],
])('does not guess the blobs in %j', async (cells, message) => {
  expect((await load('t.csv', `a\n${cells}`, {}, 'CREATE TABLE t (a BLOB)')).error).toContain(message);
});

test('says what an open table loses through CSV, and which format keeps it', async () => {
  const { notes } = await load('t.csv', 'id,tags,age\n1,"[""a""]",\n2,[],3\n', {}, 'CREATE TABLE t (id INTEGER, ...)');
  expect(notes).toMatch(/such as tags is stored as text.*\.jsonl.*\n.*such as age are stored as NULL/);
  expect((await load('t.csv', 'id,tags\n,[a]\n', {}, 'CREATE TABLE t (id INTEGER, ...)')).notes).toBe('');
});

test.each(['', 'Here are the rows:\n\n'])('names a Markdown fence after %j', async (prose) => {
  expect((await load('t.csv', `${prose}\`\`\`csv\na,b\n1,2\n\`\`\`\n`)).error).toContain('Markdown code fence');
});

test('times of day are text, and need no note', async () => {
  expect(await load('t.csv', 'at\n12:30\n9:05\n')).toMatchObject({ columns: ['at TEXT'], notes: '' });
});
