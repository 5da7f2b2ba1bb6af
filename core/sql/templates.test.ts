import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { Database } from '../index.js';
import { readScript, readStatement } from './templates.js';

/** How the second of two statements is read, where `%` stands for the literal that differs. */
function second(sql, first, next) {
  readStatement(sql.replaceAll('%', first));
  const { source, literals } = readStatement(sql.replaceAll('%', next));
  return literals && [source.replaceAll(/ +/g, ' ').trim(), literals.values];
}

test.each([
  ['SELECT 5 FROM a WHERE n = % ORDER BY 1 LIMIT 3', '1', '2', 'SELECT 5 FROM a WHERE n = ? ORDER BY 1 LIMIT 3', [2]],
  [
    'select * from b1 where "x 1" in (%,-2.5);',
    "'a'",
    "'it''s; ?'",
    'select * from b1 where "x 1" in ( ? , ? )',
    ["it's; ?", -2.5],
  ],
  ["INSERT INTO c VALUES (%, x'00', 1e3, 1 + 1)", '1', '2', "INSERT INTO c VALUES ( ? , x'00', 1e3, 1 + 1)", [2]],
  ["UPDATE d SET n = % WHERE s LIKE 'a'", '-1', '-2', "UPDATE d SET n = ? WHERE s LIKE 'a'", [-2]],
])('%s is read as a template', (sql, first, next, template, values) => {
  expect(second(sql, first, next)).toEqual([template, values]);
});

test.each([
  'SELECT n = % FROM e',
  'SELECT * FROM e WHERE n = % AND m = ?',
  'SELECT * FROM e WHERE tags[%] = 1',
  'SELECT * FROM e WHERE n = 1 -- %',
  'EXPLAIN SELECT * FROM e WHERE n = %',
  'CREATE VIEW e AS SELECT * FROM t WHERE n = %',
])('%s is not', (sql) => {
  expect(second(sql, '1', '2')).toBeUndefined();
});

test('a script shares the tree of its like statements, and is read once', () => {
  const script = [1, 2, 3].map((n) => `DELETE FROM f WHERE n = ${n};`).join('\n');
  const [first, next, last] = [...readScript(script)];
  expect([first.literals, next.statement === last.statement, last.literals.values]).toEqual([undefined, true, [3]]);
  expect([...readScript(script)][0]).toBe(first);
});

test('templates give the answers, the names and the errors of the statements as written', () => {
  const sides = [new Database(':memory:', { types: 'sqlite' }), new Sqlite(':memory:')];
  const outcome = (db, sql) => {
    try {
      const statement = db.prepare(sql);
      return statement.reader ? statement.all() : statement.run().changes;
    } catch (error) {
      return error.code;
    }
  };
  for (const db of sides) db.exec('CREATE TABLE t (i INTEGER, s TEXT, r REAL, b)');
  const statements = [
    'INSERT INTO t VALUES (%, %, %, %), (2, 2, 2, -0.0)',
    'SELECT b, typeof(b), s = % FROM t WHERE s = % OR r > % ORDER BY 1, 2, 3',
    'UPDATE t SET b = % WHERE i NOT IN (%) AND s BETWEEN 0 AND %',
    'SELECT * FROM t WHERE missing = %',
  ];
  for (const literal of ['1', '2', '3', '1.0', '2.50', "'1'", "'2'", "'x'", '-1', '-2', '99999999999999999999']) {
    for (const sql of statements.map((each) => each.replaceAll('%', literal))) {
      expect(outcome(sides[0], sql), sql).toEqual(outcome(sides[1], sql));
    }
    expect(() => sides[0].prepare(`SELECT * FROM t WHERE i = ${literal}; SELECT 1`)).toThrow('more than one statement');
  }
  sides[0].exec('CREATE INDEX ti ON t (i) WHERE i = 2; INSERT INTO t (i) VALUES (2)');
  const byPartialIndex = (i) => outcome(sides[0], `SELECT i FROM t INDEXED BY ti WHERE i = ${i} LIMIT 1`);
  expect([1, 3, 2].map(byPartialIndex)).toEqual(['SQLITE_ERROR', 'SQLITE_ERROR', [{ i: 2 }]]);
  expect(() => sides[0].prepare('SELECT * FROM t WHERE i = 1').get(5)).toThrow('Too many parameter values');
});

test('a template gets a plan that suits its values', () => {
  const db = new Database(':memory:').exec(`CREATE TABLE p (id INTEGER PRIMARY KEY, a, b);
    INSERT INTO p SELECT value, value * 7919 % 5000, value * 104729 % 5000 FROM generate_series(1, 5000);
    CREATE INDEX pa ON p (a); CREATE INDEX pb ON p (b)`);
  // The rows come in the order of the index that is used.
  const sortedBy = (a, b) => {
    const rows = db.prepare(`SELECT a, b FROM p WHERE a < ${a} AND b < ${b}`).all();
    return ['a', 'b'].filter((name) => rows.every((row, i) => i === 0 || rows[i - 1][name] <= row[name]));
  };
  const bounds = [
    [50, 4000],
    [51, 4001],
    [4002, 52],
    [53, 4003],
    [4004, 54],
  ];
  expect(bounds.flatMap(([a, b]) => sortedBy(a, b))).toEqual(['a', 'a', 'b', 'a', 'b']);
});
