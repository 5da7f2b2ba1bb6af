import { describe, expect, test } from 'vitest';
import { parseScript, parseStatement } from './parser.js';
import { errorAt } from './position.js';
import { quoteName, quoteNameIfNeeded, quoteString } from './quote.js';
import { walk } from './walk.js';

const parse = (sql) => parseStatement(sql).statement;
const named = (text) => ({ text });

describe('entry points', () => {
  test('one statement may have semicolons and comments around it', () => {
    expect(parseStatement('\ufeff; /* a */ COMMIT ;; -- b')).toMatchObject({ start: 11, end: 17 });
  });

  test.each([
    [' ; -- a', 'contains no statements'],
    ['SELECT 1; nonsense', 'contains more than one statement'],
  ])('%s is a misuse', (sql, message) => {
    expect(() => parse(sql)).toThrow(
      expect.objectContaining({ code: 'SQLITE_MISUSE', message: expect.stringContaining(message) }),
    );
  });

  test('a script yields its statements before a later error, each with its own parameters', () => {
    const script = parseScript("SELECT :a; SELECT :b;\nSELECT 'x");
    expect(script.next().value.parameters).toEqual([':a']);
    expect(script.next().value.parameters).toEqual([':b']);
    expect(() => script.next()).toThrow(expect.objectContaining({ line: 2, column: 8 }));
  });
});

describe('statements', () => {
  test.each([
    ['SELECT 1 LIMIT 2, 3', { limit: { count: { value: 3 }, offset: { value: 2 } } }],
    ['SELECT (a) /* b */ c, t.*', { first: { columns: [{ text: '(a) /* b */' }, { table: named('t') }] } }],
    [
      'SELECT a ilike, f() over FROM t window',
      { first: { columns: [{ alias: named('ilike') }, { alias: named('over') }] } },
    ],
    [
      'SELECT * FROM a, b OUTER NATURAL LEFT JOIN c',
      { first: { from: { type: 'left', natural: true, left: { type: 'inner' } } } },
    ],
    ['SELECT * FROM a LEFT RIGHT JOIN (b) x', { first: { from: { type: 'full', right: { kind: 'group' } } } }],
    ['REPLACE INTO t VALUES (DEFAULT)', { policy: 'replace', source: { first: { rows: [[{ kind: 'default' }]] } } }],
    [
      'INSERT INTO t VALUES {a: 1}, ? ON CONFLICT DO REPLACE',
      {
        source: { documents: [{ kind: 'document' }, { kind: 'parameter' }] },
        upserts: [{ action: { kind: 'replace' } }],
      },
    ],
    [
      'UPDATE unset SET a.b[0] = DEFAULT UNSET c.1, d',
      {
        assignments: [{ targets: [{ steps: [{ kind: 'field' }, { kind: 'element' }] }] }],
        unset: [{ steps: [{ index: { value: 1 } }] }, { steps: [] }],
      },
    ],
    ['CREATE TABLE main.t', { schema: named('main'), strict: false, definition: { start: 18, end: 19 } }],
    [
      "CREATE INDEX ON t ('a' DESC, b[*])",
      { terms: [{ expression: { kind: 'reference' }, descending: true }, {}], definition: { start: 13 } },
    ],
    [
      'CREATE SEQUENCE s AS INT INCREMENT BY -2 NO MINVALUE MAXVALUE 9 START 5 CYCLE',
      { increment: -2, maximum: 9, first: 5, cycle: true },
    ],
    ['BEGIN TRANSACTION READ ONLY', { mode: 'read only' }],
    ['BEGIN EXCLUSIVE TRANSACTION read', { mode: 'immediate' }],
    ['EXPLAIN QUERY PLAN PRAGMA a.b = - 5', { queryPlan: true, statement: { schema: named('a'), argument: '-5' } }],
  ])('%s', (sql, tree) => {
    expect(parse(sql)).toMatchObject(tree);
  });

  test.each([
    ['ADD FIELD a INT', { column: { name: named('a') } }],
    ['ADD FIELD date TEXT', { column: { name: named('date') } }],
    ['ADD field DOUBLE PRECISION', { column: { name: named('field') } }],
    ['ADD CONSTRAINT c UNIQUE (a)', { constraint: { kind: 'unique', name: named('c') } }],
    ['DROP CONSTRAINT IF EXISTS c', { ifExists: true }],
    ['ALTER type SET DATA TYPE varchar(3)', { kind: 'set type', column: named('type'), type: 'varchar(3)' }],
    ['ALTER COLUMN a SET DEFAULT -1', { kind: 'set default', text: '-1' }],
    ['ALTER a DROP NOT NULL', { kind: 'drop not null' }],
  ])('ALTER TABLE t %s', (sql, alteration) => {
    expect(parse(`ALTER TABLE t ${sql}, RENAME TO u`).alterations).toMatchObject([
      alteration,
      { kind: 'rename table' },
    ]);
  });

  test.each([
    ['a unsigned big int(1, -2)', { type: named('unsigned big int(1, -2)') }],
    ['a "INT" GENERATED ALWAYS AS ( b ) STORED', { type: named('INT'), constraints: [{ text: 'b', stored: true }] }],
    [
      'a DOCUMENT (b (...), ...) NOT NULL',
      { fields: { columns: [{ fields: { open: {} } }], open: {} }, constraints: [{}] },
    ],
    [
      'a DEFAULT [x] DEFAULT true',
      { constraints: [{ expression: { value: 'x' } }, { expression: { kind: 'reference' } }] },
    ],
    ['a DEFAULT -0x8000000000000000', { constraints: [{ expression: { kind: 'unary' } }] }],
    ['a DEFAULT NEXT VALUE FOR s', { constraints: [{ expression: { kind: 'call' }, text: 'NEXT VALUE FOR s' }] }],
    [
      'a CONSTRAINT n NOT NULL UNIQUE CHECK (a)',
      { constraints: [{ name: named('n') }, { name: undefined }, { name: named('n') }] },
    ],
    ['a CHECK ([$b])', { constraints: [{ expression: { kind: 'reference' } }] }],
    [
      'a REFERENCES p MATCH x ON DELETE SET NULL NOT NULL DEFERRABLE INITIALLY DEFERRED',
      { constraints: [{ references: { onDelete: 'set null', onUpdate: 'no action', deferred: true } }, {}] },
    ],
  ])('column %s', (sql, column) => {
    expect(parse(`CREATE TABLE t (${sql})`).fields.columns).toMatchObject([column]);
  });
});

describe('errors', () => {
  const repeat = (text, count, separator) => Array(count).fill(text).join(separator);

  test.each([
    ['SELECT 1 < ANY (SELECT 2)', 'a subquery can follow only "= ANY" and "<> ALL"'],
    ['SELECT {a: "\\x"}', 'malformed JSON string: "\\x"'],
    ['SELECT {a: "b""c"}', 'malformed JSON string'],
    ['SELECT [{"a": [1]}, {"b" 2}]', 'near "2": syntax error (expected ":")'],
    ['INSERT INTO t VALUES (DEFAULT) UNION SELECT 1', 'DEFAULT is not allowed'],
    ['ATTACH 1 AS b', 'Sheaf does not support ATTACH'],
    ['CREATE VIRTUAL TABLE t USING fts5(a)', 'Sheaf does not support virtual tables'],
    ['CREATE SEQUENCE s INCREMENT 0', 'INCREMENT must not be zero'],
    ['SELECT ?2000000, ?', 'too many SQL variables'],
  ])('%s', (sql, message) => {
    expect(() => parse(sql)).toThrow(message);
  });

  test.each([
    ['too many terms in compound SELECT', 500, (count) => repeat('SELECT 1', count, ' UNION ')],
    ['too many columns in result set', 2000, (count) => `SELECT ${repeat('1', count, ',')}`],
    ['too many columns on t', 2000, (count) => `CREATE TABLE t (${repeat('a', count, ',')})`],
    ['too many arguments on function f', 4000, (count) => `SELECT f(${repeat('1', count, ',')})`],
    ['at most 64 tables in a join', 64, (count) => `SELECT 1 FROM ${repeat('t', count, ',')}`],
    ['queries nest more than 100 deep', 100, (count) => `SELECT ${'(SELECT '.repeat(count)}1${')'.repeat(count)}`],
  ])('%s', (message, limit, build) => {
    expect(() => parse(build(limit))).not.toThrow();
    expect(() => parse(build(limit + 1))).toThrow(message);
  });

  test('a caret marks the place', () => {
    expect(() => parse('SELECT 1\r\n\tFROM WHERE\r\n')).toThrow(
      'near "WHERE": syntax error (expected a name) at line 2, column 7\n   FROM WHERE\n        ^',
    );
  });

  test('a long line is cut around the caret, and control characters are left out', () => {
    const { message } = errorAt(`${'a'.repeat(500)}\x1b!${'b'.repeat(500)}`, 501, 'wrong');
    expect(message.split('\n')).toEqual([
      'wrong at line 1, column 502',
      `  ...${'a'.repeat(49)} !${'b'.repeat(49)}...`,
      `${' '.repeat(55)}^`,
    ]);
  });
});

test('quoting', () => {
  expect(['a_1', 'value', 'Order', 'true', '1a', ''].map(quoteNameIfNeeded).join(' ')).toBe(
    'a_1 value "Order" "true" "1a" ""',
  );
  expect([quoteName('a"b'), quoteString("a'b")]).toEqual(['"a""b"', "'a''b'"]);
});

test.each([
  `WITH c AS (VALUES (#)) SELECT f(# ORDER BY #) FILTER (WHERE #) OVER w, CASE # WHEN # THEN # ELSE # END
   FROM (t JOIN g(#) ON #), (SELECT #) WHERE # IN (SELECT #) GROUP BY # HAVING EXISTS (SELECT #)
   WINDOW w AS (PARTITION BY # ORDER BY # ROWS BETWEEN # PRECEDING AND # FOLLOWING)
   UNION SELECT {a: ARRAY[#]}.a[#] ORDER BY # LIMIT # OFFSET #`,
  'INSERT INTO t VALUES {a: #} ON CONFLICT (a[#]) WHERE # DO UPDATE SET a[#] = # WHERE # RETURNING #',
  'EXPLAIN UPDATE t SET a = # UNSET b[#] FROM f(#) WHERE # ORDER BY # LIMIT #',
  'CREATE TABLE t (a (b DEFAULT #) CHECK (#), UNIQUE (a[#]), FOREIGN KEY (a[#]) REFERENCES p (a[#]))',
  'CREATE TRIGGER r INSERT ON t WHEN # BEGIN DELETE FROM t WHERE #; SELECT RAISE(FAIL, #); END',
  'ALTER TABLE t ADD a AS (#), ADD CHECK (#), ALTER a SET DEFAULT #',
])('walk finds every expression of %s', (template) => {
  const written = [];
  const found = [];
  const statement = parse(template.replaceAll('#', () => written.push(written.length + 1)));
  walk(statement, { expression: (node) => node.kind === 'literal' && found.push(node.value) });
  expect(found).toEqual(written);
});

test('walk visits tables and queries', () => {
  const seen = [];
  walk(parse('DELETE FROM a WHERE x IN (SELECT 1 FROM b, (SELECT 2))'), {
    from: (from) => seen.push(from.name?.text ?? from.kind),
    query: () => seen.push('query'),
  });
  expect(seen).toEqual(['a', 'query', 'join', 'b', 'subquery', 'query']);
});
