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
