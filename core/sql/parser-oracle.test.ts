import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SheafError } from '../values/error.js';
import { WholeReal } from '../values/value.js';
import { FALLBACK_KEYWORDS, JOIN_KEYWORDS, KEYWORDS, RESERVED_KEYWORDS } from './keywords.js';
import { parseExpression, parseScript, parseStatement } from './parser.js';
import { statementEnds } from './split.js';

const sqlite = new Sqlite(':memory:');
sqlite.exec('CREATE TABLE t (a, b)');

const SYNTAX_ERROR = /syntax error|incomplete input|unrecognized token/;

function errorOf(action) {
  try {
    action();
    return undefined;
  } catch (error) {
    return error;
  }
}

/** Sheaf refuses nothing that SQLite prepares, and accepts nothing that SQLite's grammar refuses. */
function expectAgreement(sql) {
  const ours = errorOf(() => parseStatement(sql));
  const theirs = errorOf(() => sqlite.prepare(sql));
  if (ours === undefined) expect(theirs?.message ?? '', sql).not.toMatch(SYNTAX_ERROR);
  else expect([ours instanceof SheafError, theirs !== undefined], `${sql}\n${ours.message}`).toEqual([true, true]);
}

test.each([
  'SELECT',
  'SELECT 1 2',
  'SELECT 1_',
  "SELECT x'1'",
  'SELECT [a',
  'SELECT a .5',
  'SELECT #1',
  'SELECT ?0',
  'SELECT 0x10000000000000000',
  'SELECT -0x8000000000000000',
  'VALUES (1) ORDER BY 1',
  'VALUES (1), (1, 2)',
  'SELECT 1 ORDER BY 1 UNION ALL SELECT 2',
  'SELECT 1 LIMIT 1 EXCEPT SELECT 2',
  'SELECT * FROM t USING (a)',
  'SELECT * FROM t NATURAL JOIN t ON 1',
  'SELECT * FROM t LEFT inner JOIN t',
  'SELECT * FROM t OUTER JOIN t',
  'SELECT sum(DISTINCT a) OVER () FROM t',
  'SELECT sum(a) OVER (ROWS 1 FOLLOWING) FROM t',
  'WITH c (a DESC) AS (SELECT 1) SELECT 1',
  'WITH c AS (SELECT 1), C AS (SELECT 2) SELECT 1',
  'INSERT INTO t SELECT * FROM t ON CONFLICT DO NOTHING',
  'UPDATE t SET (a, b) = (1, 2, 3)',
  'DELETE FROM t ORDER BY a',
  'CREATE TABLE u (a) WITHOUT b',
  'CREATE TABLE u (a varchar(max))',
  'CREATE TABLE u (a CHECK (?))',
  'CREATE TABLE u (a DEFAULT (?))',
  'CREATE TABLE u (a, b AS (?))',
  'CREATE TABLE u (a, b AS (1) kept)',
  'CREATE INDEX i ON t (a NULLS LAST)',
  'CREATE INDEX i ON t (a + ?)',
  'CREATE INDEX i ON t (a) WHERE ?',
  'CREATE VIEW v AS SELECT ?',
  'CREATE TRIGGER r INSERT ON t BEGIN SELECT ?; END',
  'CREATE TRIGGER r INSERT ON t BEGIN DELETE FROM main.t; END',
  'CREATE TRIGGER r INSERT ON t BEGIN DELETE FROM t NOT INDEXED; END',
  'CREATE TRIGGER r INSERT ON t BEGIN INSERT INTO t VALUES (1, 2) RETURNING a; END',
])('%s fails in the words of SQLite', (sql) => {
  // The two differ in the limit that this message names.
  const message = errorOf(() => sqlite.prepare(sql)).message.replace(/\?\d+$/, '');
  expect(errorOf(() => parseStatement(sql)).message.slice(0, message.length)).toBe(message);
});

test.each([
  'SELECT # FROM t',
  'SELECT (#), t. # FROM t',
  'SELECT a # FROM t',
  'SELECT a FROM t #',
  'SELECT a FROM # WHERE a IN #',
  'SELECT a COLLATE # FROM t',
  'SELECT sum(a) OVER # FROM t',
  'SELECT sum(a) OVER (#) FROM t',
  'WITH # AS (SELECT 1) SELECT 1',
  'UPDATE # SET # = 1',
  'CREATE TABLE # (#)',
  'CREATE TABLE u (a #)',
  'CREATE TABLE u (a DEFAULT #)',
  'ALTER TABLE t ADD #',
  'PRAGMA a = #',
])('each keyword can stand in %s when it can in SQLite', (template) => {
  for (const keyword of KEYWORDS) expectAgreement(template.replaceAll('#', keyword));
});

const SAMPLES = [
  'WITH RECURSIVE c ( a ) AS NOT MATERIALIZED ( VALUES ( 1 ) , ( 2 ) ) SELECT DISTINCT * FROM c UNION ALL SELECT a FROM t ORDER BY 1 DESC NULLS LAST LIMIT 1 OFFSET 2',
  'SELECT a AS x , count ( * ) y FROM t NOT INDEXED LEFT OUTER JOIN ( SELECT 1 AS b ) u USING ( b ) , json_each ( 1 ) j ON 1 WHERE a GROUP BY a HAVING a',
  "SELECT CASE a WHEN 1 THEN - 2 ELSE CAST ( b AS int ) END , a NOT BETWEEN 1 AND 2 , a IS NOT NULL , a LIKE 'x' ESCAPE 'y' , a IN ( 1 , 2 ) OR NOT EXISTS ( SELECT 1 ) FROM t",
  'SELECT sum ( a ) FILTER ( WHERE b ) OVER ( w ROWS BETWEEN 1 PRECEDING AND CURRENT ROW EXCLUDE TIES ) FROM t WINDOW w AS ( PARTITION BY a ORDER BY b )',
  'INSERT OR IGNORE INTO t AS u ( a ) SELECT 1 WHERE 1 ON CONFLICT DO UPDATE SET ( a , b ) = ( 1 , 2 ) WHERE a RETURNING *',
  'DELETE FROM t WHERE a RETURNING b ORDER BY a LIMIT 1',
  'CREATE TABLE u ( a int PRIMARY KEY DESC ON CONFLICT FAIL NOT NULL , b text DEFAULT - 1 COLLATE nocase , CONSTRAINT k UNIQUE ( b ) FOREIGN KEY ( a ) REFERENCES t ON DELETE CASCADE DEFERRABLE ) WITHOUT ROWID , STRICT',
  'CREATE TEMP TRIGGER IF NOT EXISTS r AFTER UPDATE OF a , b ON t FOR EACH ROW WHEN 1 BEGIN UPDATE t SET a = 1 FROM t u ; END',
  'ROLLBACK TRANSACTION TO SAVEPOINT s',
].map((sql) => sql.split(' '));

/** Statements with one token dropped, replaced or added. */
function mutants(tokens) {
  const edit = fc.tuple(fc.constantFrom(...SAMPLES), fc.nat(), fc.nat(1), fc.array(tokens, { maxLength: 1 }));
  return edit.map(([sample, at, dropped, added]) => sample.toSpliced(at % sample.length, dropped, ...added));
}

test('mutated statements are accepted when SQLite accepts them', () => {
  const words = fc.constantFrom(...RESERVED_KEYWORDS, ...JOIN_KEYWORDS, ...FALLBACK_KEYWORDS);
  const tokens = fc.oneof(words, fc.constantFrom(...`( ) , * + = || 1 .5 'a' "a" [a] a`.split(' ')));
  const extension = /= default|DO replace|^CREATE TABLE.*[(,] \S+ \(|(?:AS b|json_each \( 1) \) (?:AS )?\S+ \(/;
  for (const mutant of fc.sample(mutants(tokens), { seed: 1, numRuns: 10_000 })) {
    if (!extension.test(mutant.join(' '))) expectAgreement(mutant.join(' '));
  }
});

test('any text gives a statement or a SheafError, and can be split', () => {
  const junk = fc.string({ unit: fc.constantFrom(...'[]{}()"\'`\\:.,;*-/?$#_0x1e a\0\n\ud800'), maxLength: 12 });
  for (const mutant of fc.sample(mutants(junk), { seed: 1, numRuns: 5_000 })) {
    const sql = mutant.join(' ');
    expect(errorOf(() => [...parseScript(sql)])?.name ?? 'SheafError', sql).toBe('SheafError');
    expect(
      statementEnds(sql).filter((end) => sql[end - 1] !== ';'),
      sql,
    ).toEqual([]);
  }
});

test('operators group as they do in SQLite', () => {
  const operand = fc.tuple(fc.constantFrom('', '', '-', '~', 'NOT'), fc.nat(3)).map((parts) => parts.join(' '));
  const operator = fc.constantFrom(
    ...['OR', 'AND', '=', '<>', '<', '>=', 'IS', 'IS NOT', 'LIKE', 'NOT LIKE', 'BETWEEN 1 AND', 'NOT BETWEEN 0 AND'],
    ...['&', '|', '<<', '+', '-', '*', '/', '%', '||', 'ISNULL +', 'NOT NULL *', 'IN (1, 2) -'],
  );
  const chain = fc.tuple(operand, fc.array(fc.tuple(operator, operand), { minLength: 2, maxLength: 4 }));
  for (const parts of fc.sample(chain, { seed: 1, numRuns: 3_000 })) {
    const sql = parts.flat(2).join(' ');
    const [written, grouped] = sqlite
      .prepare(`SELECT ${sql}, ${parenthesize(parseExpression(sql))}`)
      .raw()
      .get();
    expect(grouped, sql).toBe(written);
  }
});

function parenthesize(node) {
  const group = (...parts) => `(${parts.map((part) => (part.kind ? parenthesize(part) : part)).join(' ')})`;
  const not = node.negated ? 'NOT' : '';
  switch (node.kind) {
    case 'literal':
      return String(node.value);
    case 'unary':
      return group(node.operator, node.operand);
    case 'logical':
      return group(node.operands.map(parenthesize).join(` ${node.operator} `));
    case 'match':
      return group(node.operand, not, 'LIKE', node.pattern);
    case 'between':
      return group(node.operand, not, 'BETWEEN', node.low, 'AND', node.high);
    case 'in':
      return group(node.operand, 'IN (1, 2)');
    default:
      return group(node.left, node.operator, node.right);
  }
}

test('pasted JSON reads as the value that it spells', () => {
  for (const value of fc.sample(fc.jsonValue({ stringUnit: 'binary-ascii' }), { seed: 1, numRuns: 2_000 })) {
    for (const json of [JSON.stringify([value]), JSON.stringify({ value }, null, 2)]) {
      expect(JSON.stringify(evaluate(parseExpression(json)))).toBe(JSON.stringify(JSON.parse(json)));
    }
  }
});

function evaluate(node) {
  switch (node.kind) {
    case 'bracket':
      return evaluate(node.array);
    case 'array':
      return node.items.map(evaluate);
    case 'document':
      return Object.fromEntries(node.fields.map(({ name, value }) => [name, evaluate(value)]));
    case 'unary':
      return -evaluate(node.operand);
    case 'reference':
      return JSON.parse(node.names[0].text);
    default:
      if (typeof node.value === 'bigint') return Number(node.value);
      return node.value instanceof WholeReal ? node.value.value : node.value;
  }
}
