// What each operator, aggregate, assignment and index does with each of the nine types, and with each pair of them.
// Where SQLite has the types, the answer is SQLite's. Elsewhere it must be one that a user could mean, or an error.
import { describe, expect, test } from 'vitest';
import { Database, SheafError } from '../core/index.js';

const VALUES = {
  null: 'NULL',
  integer: '2',
  real: '2.5',
  boolean: 'TRUE',
  text: "'3'",
  timestamp: "CAST('2024-02-29 12:00' AS TIMESTAMP)",
  blob: "x'34'",
  array: 'ARRAY[5]',
  document: '{n: 6}',
};
const TYPES = Object.keys(VALUES) as (keyof typeof VALUES)[];

/** One character for each outcome: `!` is a refusal, `-` is NULL, `y` and `n` are booleans, and the rest are types. */
const LETTERS = { null: '-', integer: 'i', real: 'r', text: 't', timestamp: 's', blob: 'b', array: 'a', document: 'd' };

/** Runs the statement on a row whose undeclared fields `a` and `b` hold the two values. */
function outcome(sql: string, a: string, b = 'NULL', setUp = '') {
  using db = new Database(':memory:');
  db.exec(`CREATE TABLE t; ${setUp}; INSERT INTO t VALUES {a: ${a}, b: ${b}}`);
  try {
    const [type, value] = (db.prepare(sql).raw().get() as [keyof typeof LETTERS | 'boolean', unknown]) ?? [];
    return type === undefined ? 'n' : type === 'boolean' ? (value ? 'y' : 'n') : LETTERS[type];
  } catch (error) {
    if (error instanceof SheafError && /^SQLITE_(MISMATCH|CONSTRAINT_DATATYPE)$/.test(error.code)) return '!';
    throw error;
  }
}

const select = (expression: string) => `SELECT datatype(${expression}), ${expression} FROM t`;
const line = (sql: string, setUp = '') => TYPES.map((type) => outcome(sql, VALUES[type], undefined, setUp)).join(' ');
/** A line for each type of `a`, with a column for each type of `b`, both in the order of `VALUES`. */
const grid = (sql: string, setUp = '') =>
  TYPES.map((a) => TYPES.map((b) => outcome(sql, VALUES[a], VALUES[b], setUp)).join(' '));
const lines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((each) => each.trim().replace(/^\w+: +/, ''));

describe('operators', () => {
  test.each(['+', '-', '*', '/', '%'])('%s takes numbers, and what SQLite reads as one', (operator) => {
    expect(grid(select(`a ${operator} b`))).toEqual(
      lines(`
        null:      - - - - - - - - -
        integer:   - i r i i ! i ! !
        real:      - r r r r ! r ! !
        boolean:   - i r i i ! i ! !
        text:      - i r i i ! i ! !
        timestamp: - ! ! ! ! ! ! ! !
        blob:      - i r i i ! i ! !
        array:     - ! ! ! ! ! ! ! !
        document:  - ! ! ! ! ! ! ! !`),
    );
  });

  test.each(['&', '|', '^', '<<', '>>'])('%s takes the same, and gives an integer', (operator) => {
    expect(grid(select(`a ${operator} b`))).toEqual(grid(select('a + b')).map((each) => each.replaceAll('r', 'i')));
  });

  test('|| joins two arrays, or makes text of what follows text', () => {
    expect(grid(select('a || b'))).toEqual(
      lines(`
        null:      - - - - - - - - -
        integer:   - t t t t t t t t
        real:      - t t t t t t t t
        boolean:   - t t t t t t t t
        text:      - t t t t t t t t
        timestamp: - t t t t t t t t
        blob:      - t t t t t t t t
        array:     - ! ! ! ! ! ! a !
        document:  - ! ! ! ! ! ! ! !`),
    );
  });

  test('a query orders any two values, with a timestamp beside a number as its epoch milliseconds', () => {
    expect(grid(select('a < b'))).toEqual(
      lines(`
        null:      - - - - - - - - -
        integer:   - n y n y y y y y
        real:      - n n n y y y y y
        boolean:   - y y n y y y y y
        text:      - n n n n n y y y
        timestamp: - n n n y n y y y
        blob:      - n n n n n n y y
        array:     - n n n n n n n y
        document:  - n n n n n n n n`),
    );
  });

  test('a write does not select a row by ordering an array or a document against another type', () => {
    const deletion = (condition: string) => `DELETE FROM t WHERE ${condition} RETURNING 'boolean', TRUE`;
    expect(grid(deletion('a < b'))).toEqual(
      lines(`
        null:      n n n n n n n n n
        integer:   n n y n y y y ! !
        real:      n n n n y y y ! !
        boolean:   n y y n y y y ! !
        text:      n n n n n n y ! !
        timestamp: n n n n ! n y ! !
        blob:      n n n n n n n ! !
        array:     n n n n n n n n !
        document:  n n n n n n n n n`),
    );
    expect(line(deletion('NOT a <= 100'))).toBe('n n n n y y y ! !');
    expect(line(deletion('a NOT BETWEEN 1 AND 100'))).toBe('n n n n y y y ! !');
  });

  test.each([
    //                        null integer real boolean text timestamp blob array document
    ['-a', '- i r i i ! i ! !'],
    ['~a', '- i i i i ! i ! !'],
    ['NOT a', '- n n n n n n ! !'],
    ['a AND TRUE', '- y y y y y y ! !'],
    ['iif(a, 1, 0)', 'i i i i i i i ! !'],
    ['abs(a)', '- i r i r ! r ! !'],
    ['round(a)', '- r r r r ! r ! !'],
    ['sqrt(a)', '- r r r r ! - ! !'],
    ["printf('%d', a)", 't t t t t ! t ! !'],
    ['CAST(a AS INTEGER)', '- i i i i ! i ! !'],
    ['CAST(a AS REAL)', '- r r r r ! r ! !'],
    ['CAST(a AS TEXT)', '- t t t t t t t t'],
    ['upper(a)', '- t t t t t t t t'],
    ['sum(a)', '- i r i i ! r ! !'],
    ['total(a)', 'r r r r r ! r ! !'],
    ['avg(a)', '- r r r r ! r ! !'],
    ['count(a)', 'i i i i i i i i i'],
    ['max(a)', '- i r y t s b a d'],
    ['group_concat(a)', '- t t t t t t t t'],
    ['array_agg(a)', 'a a a a a a a a a'],
  ])('%s gives %s', (expression, expected) => {
    expect(line(select(expression))).toBe(expected);
  });

  test("JSON and DATETIME columns give SQLite's answers, since SQLite has their values as text", () => {
    using db = new Database(':memory:');
    db.exec(`CREATE TABLE t (j JSON, at DATETIME); INSERT INTO t VALUES ('[5]', '2024-02-29 12:00:00')`);
    const sql = `SELECT j + 1, NOT j, j || 'x', sum(j), at + 0, CAST(at AS INTEGER), max(at) - 1, coalesce(at, 0) * 1 FROM t`;
    expect(db.prepare(sql).raw().get()).toEqual([1, true, '[5]x', 0, 2024, 2024, 2023, 2024]);
    expect(db.prepare("DELETE FROM t WHERE j > ''").run().changes).toBe(1);
  });
});

test.each([
  //            null integer real boolean text timestamp blob array document
  ['INTEGER', '- i ! i i i ! ! !'],
  ['REAL', '- r r r r r ! ! !'],
  ['TEXT', '- t t t t t ! t t'],
  ['BLOB', '- ! ! ! ! ! b ! !'],
  ['BOOLEAN', '- ! ! y ! ! ! ! !'],
  ['TIMESTAMP', '- ! ! ! ! s ! ! !'],
  ['ARRAY', '- ! ! ! ! ! ! a !'],
  ['DOCUMENT', '- ! ! ! ! ! ! ! d'],
  ['JSON', '- i r y i s b a d'],
  ['ANY', '- i r y t s b a d'],
])('a column of type %s stores %s', (type, expected) => {
  expect(line('UPDATE t SET c = a RETURNING datatype(c), c', `ALTER TABLE t ADD COLUMN c ${type}`)).toBe(expected);
});

test.each(['=', 'IS', '<', '>='])('an index changes no answer of %s for any pair', (operator) => {
  const sql = (hint: string) => `SELECT 'boolean', TRUE FROM t u CROSS JOIN t ${hint} WHERE t.a ${operator} u.b`;
  expect(grid(sql('INDEXED BY i'), 'CREATE INDEX i ON t (a)')).toEqual(grid(sql('')));
});
