import { describe, expect, test } from 'vitest';
import { LIMITS } from '../values/limits.js';
import { Database } from './database.js';

const list = (count, item, separator = ', ') => Array.from({ length: count }, (_, i) => item(i)).join(separator);
const value = (db, sql, ...parameters) =>
  db
    .prepare(sql)
    .pluck()
    .get(...parameters);
const nested = (depth, before, inner, after) => before.repeat(depth) + inner + after.repeat(depth);

describe('nesting', () => {
  const views = (depth) =>
    `CREATE VIEW v0 AS SELECT 1 AS a; ${list(depth, (i) => `CREATE VIEW v${i + 1} AS SELECT a + 1 AS a FROM v${i}`, ';')}`;
  const chain = (length) => `
    CREATE TABLE c (id INTEGER PRIMARY KEY, parent INTEGER REFERENCES c ON DELETE CASCADE);
    CREATE INDEX by_parent ON c (parent);
    INSERT INTO c VALUES ${list(length, (i) => `(${i + 1}, ${i || 'NULL'})`)}`;
  const countdown = `
    PRAGMA recursive_triggers = on;
    CREATE TABLE r (n);
    CREATE TRIGGER again AFTER INSERT ON r WHEN new.n > 1 BEGIN INSERT INTO r VALUES (new.n - 1); END`;
  const deepArray = (depth) => JSON.parse(nested(depth, '[', '', ']'));

  test('works up to the limits', () => {
    const db = new Database().exec(`${views(95)}; ${chain(500)}; ${countdown}; CREATE TABLE d (a UNIQUE)`);
    expect(value(db, 'SELECT a FROM v95')).toBe(96);
    expect(value(db, `SELECT ${list(990, () => 'a', ' + ')} FROM v0`)).toBe(990);
    expect(value(db, `SELECT ${nested(95, '(SELECT ', 'a', ')')} FROM v0`)).toBe(1);
    expect(value(db, `SELECT count(*) FROM (${list(LIMITS.compoundTerms, (i) => `SELECT ${i}`, ' UNION ')})`)).toBe(
      500,
    );
    expect(
      value(
        db,
        `SELECT count(*) FROM ${list(LIMITS.joinTables, (i) => `c c${i}`)} WHERE ${list(63, (i) => `c${i}.id = c${i + 1}.parent`, ' AND ')}`,
      ),
    ).toBe(437);
    expect(value(db.exec('INSERT INTO r VALUES (500)'), 'SELECT count(*) FROM r')).toBe(500);
    expect(value(db.exec('DELETE FROM c WHERE id = 1'), 'SELECT count(*) FROM c')).toBe(0);
    db.prepare('INSERT INTO d VALUES (?)').run([deepArray(990)]);
    expect(JSON.stringify(value(db, 'SELECT a FROM d ORDER BY a'))).toBe(nested(990, '[', '', ']'));
  });

  test.each([
    ['parentheses', `SELECT ${nested(50_000, '(', '1', ')')}`],
    ['a sum', `SELECT ${list(50_000, () => 'n', ' + ')} FROM r`],
    ['subqueries', `SELECT ${nested(5000, '(SELECT ', '1', ')')}`],
    ['array literals', `SELECT ${nested(50_000, 'ARRAY[', '1', ']')}`],
    ['JSON', `SELECT CAST('${nested(50_000, '[', '', ']')}' AS ARRAY)`],
    [
      'an array built by recursion',
      'WITH RECURSIVE w(a, n) AS (SELECT 1, 1 UNION ALL SELECT ARRAY[a], n + 1 FROM w WHERE n < 20000) INSERT INTO r SELECT a FROM w WHERE n = 20000',
    ],
    ['views', `${views(300)}; SELECT * FROM v300`],
    [
      'views that double',
      `CREATE VIEW w0 AS SELECT 1 AS a; ${list(40, (i) => `CREATE VIEW w${i + 1} AS SELECT a FROM w${i} UNION ALL SELECT a FROM w${i}`, ';')}; SELECT * FROM w40 LIMIT 1`,
    ],
    [
      'common tables',
      `WITH w0(a) AS (SELECT 1), ${list(2000, (i) => `w${i + 1} AS (SELECT a FROM w${i})`)} SELECT * FROM w2000`,
    ],
    ['a view of itself', 'CREATE VIEW a AS SELECT * FROM b; CREATE VIEW b AS SELECT * FROM a; SELECT * FROM a'],
    ['triggers', 'INSERT INTO r VALUES (5000)'],
    ['cascades', `${chain(3000)}; DELETE FROM c WHERE id = 1`],
    ['columns', `SELECT ${list(LIMITS.columns + 1, () => '1')}`],
    ['tables', `SELECT 1 FROM ${list(LIMITS.joinTables + 1, (i) => `r r${i}`)}`],
    ['compound terms', list(LIMITS.compoundTerms + 1, () => 'SELECT 1', ' UNION ALL ')],
    ['parameters', `SELECT ?${LIMITS.parameters + 1}`],
    ['a blob', `SELECT zeroblob(${LIMITS.valueLength + 1})`],
    [
      'a text that doubles',
      "WITH RECURSIVE w(t) AS (SELECT 'x' UNION ALL SELECT t || t FROM w) SELECT count(*) FROM w",
    ],
  ])('beyond the limit on %s is an error that undoes its statement', (_, sql) => {
    const db = new Database().exec(countdown);
    expect(() => db.exec(sql)).toThrow(expect.objectContaining({ name: 'SheafError' }));
    expect(value(db, 'SELECT count(*) FROM r')).toBe(0);
  });

  test('LIKE and GLOB do not backtrack without end', () => {
    const [text, parts] = ['a'.repeat(5000), 200];
    const sql = 'SELECT ? LIKE ?, ? GLOB ?';
    const row = new Database()
      .prepare(sql)
      .raw()
      .get(text, `${'%a_'.repeat(parts)}b`, text, `${'*[a]'.repeat(parts)}b`);
    expect(row).toEqual([false, false]);
  });
});

// biome-ignore lint/suspicious/noTemplateCurlyInString: it is the name that is tried
const TEMPLATE = '${globalThis.ran = true}`';
const ODD_NAMES = [
  TEMPLATE,
  '"); globalThis.ran = true; ("',
  "'\\",
  '*/ \n // \u2028',
  '__proto__',
  'constructor',
  'run',
  '0',
  '$&',
];

test.each(ODD_NAMES)('the name and the value %j stay data', (name) => {
  const [quoted, text] = [`"${name.replaceAll('"', '""')}"`, `'${name.replaceAll("'", "''")}'`];
  const db = new Database();
  db.function(
    `f${name}`,
    Object.defineProperty((given) => given, 'name', { value: name }),
  );
  db.exec(`
    CREATE TABLE ${quoted} (${quoted} TEXT DEFAULT ${text} CONSTRAINT ${quoted} CHECK (${quoted} = ${text}), n, ...);
    CREATE INDEX ON ${quoted} (${quoted}, doc.${quoted});
    CREATE TRIGGER ${quoted} BEFORE DELETE ON ${quoted} BEGIN SELECT RAISE(ABORT, ${text}); END;
    INSERT INTO ${quoted} (n, doc) VALUES (1, document(${text}, ${text}));
    UPDATE ${quoted} SET other.${quoted} = "f${quoted.slice(1)}(${quoted}) WHERE doc.${quoted} IN (${text}, 'x')`);
  const field = JSON.stringify(Object.fromEntries([[name, name]]));
  const json = (sql) => JSON.stringify(db.prepare(sql).get());
  expect(json(`SELECT * FROM ${quoted}`)).toBe(`${field.slice(0, -1)},"n":1,"doc":${field},"other":${field}}`);
  expect(json(`SELECT max(${quoted}) OVER () AS ${quoted} FROM ${quoted} GROUP BY ${quoted} ORDER BY 1`)).toBe(field);
  expect(() => db.exec(`DELETE FROM ${quoted}`)).toThrow(name);
  expect(globalThis.ran).toBeUndefined();
});

describe('spilling changes no answer', () => {
  const DATA = `
    CREATE TABLE t (id INTEGER PRIMARY KEY, k, name TEXT COLLATE NOCASE, ...);
    WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000)
    INSERT INTO t (id, k, name, doc)
    SELECT i,
      CASE i % 9 WHEN 0 THEN NULL WHEN 1 THEN i % 50 WHEN 2 THEN (i % 50) * 1.0 WHEN 3 THEN 'k' || (i % 70)
        WHEN 4 THEN CAST('' || (i % 30) AS BLOB) WHEN 5 THEN ARRAY[i % 20, 'x'] WHEN 6 THEN i % 2 = 0
        WHEN 7 THEN CAST(datetime(i % 40, 'unixepoch') AS TIMESTAMP) ELSE 9007199254740993 + i % 60 END,
      iif(i % 2, 'Näme ', 'nÄME ') || (i * 7919 % 400), {n: i % 300, list: ARRAY[i % 7]}
    FROM n`;
  const [roomy, cramped] = [undefined, 1500].map((workBytes) => new Database(':memory:', { workBytes }).exec(DATA));
  const answers = (db, sql) => db.prepare(sql).raw().safeIntegers().all();

  test.each([
    'SELECT *, datatype(k) FROM t ORDER BY k DESC, name',
    'SELECT id FROM t ORDER BY name, doc LIMIT 900 OFFSET 100',
    'SELECT k, datatype(k), count(*), max(name), id, group_concat(id) FILTER (WHERE id % 2) FROM t GROUP BY k',
    'SELECT name, count(DISTINCT k), group_concat(id ORDER BY doc.n DESC, id), k FROM t GROUP BY name',
    "SELECT doc.n, json_group_array(json_object('id', id)) FROM t GROUP BY doc.n",
    'SELECT DISTINCT k, name FROM t',
    'SELECT a.id, b.id, b.doc FROM t a JOIN t b ON a.name = b.name AND a.k = b.k ORDER BY 1, 2',
    'SELECT a.id, b.id FROM t a FULL JOIN t b ON a.doc.n = b.doc.n + 200 ORDER BY 1, 2',
    'SELECT id FROM t WHERE k IN (SELECT k FROM t WHERE id > 900) OR name NOT IN (SELECT name FROM t WHERE id > 300)',
    'SELECT k FROM t UNION SELECT name FROM t EXCEPT SELECT doc.n FROM t INTERSECT SELECT k FROM t',
    'SELECT id, rank() OVER (ORDER BY k), sum(id) OVER (PARTITION BY id % 2 ORDER BY name, id ROWS 3 PRECEDING) FROM t',
    'WITH w AS MATERIALIZED (SELECT * FROM t) SELECT * FROM w WHERE id > (SELECT avg(id) FROM w)',
    'WITH RECURSIVE r(n) AS (SELECT id FROM t UNION SELECT n * 2 FROM r WHERE n < 3000) SELECT * FROM r',
  ])('%s', (sql) => {
    const expected = answers(roomy, sql);
    expect(expected.length).toBeGreaterThan(20);
    expect(answers(cramped, sql)).toEqual(expected);
  });

  test('in a transaction with savepoints, failed statements and an index build', () => {
    const [expected, actual] = [roomy, cramped].map((source) => {
      const db = source.clone().exec(`
        BEGIN; CREATE INDEX by_k ON t (k, name); CREATE INDEX ON t (doc.list[*]);
        INSERT INTO t (k, name, fresh) SELECT name, id, doc FROM t WHERE id % 4 = 0;
        SAVEPOINT s; UPDATE t SET id = -id, lost = 1 WHERE id % 5 = 0; ROLLBACK TO s`);
      expect(() => db.exec('UPDATE t SET id = min(id + 5000, 5300)')).toThrow('UNIQUE');
      db.exec('DELETE FROM t WHERE id % 7 = 0; COMMIT');
      expect(db.pragma('integrity_check', { simple: true })).toBe('ok');
      return answers(db, 'SELECT * FROM t');
    });
    expect(actual).toEqual(expected);
  });
});
