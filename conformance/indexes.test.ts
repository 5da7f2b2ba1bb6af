import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Database } from '../core/index.js';
import { writeRow } from './formats/notation.js';

const SEED = Number(process.env.SEED ?? 4);
const RUNS = Number(process.env.RUNS ?? 12);

// Few enough values that most conditions find rows, chosen where equality and order part ways.
const MOMENTS = ['2024-03-01 00:30:00', '2024-03-01T00:30Z', '2024-02-29 23:30-01:00', '2024-02-29 23:45:00.500'];
const scalar = fc.oneof(
  fc.constantFrom(
    'NULL',
    '(NOT 0)',
    '(NOT 1)',
    '0',
    '1',
    '1.0',
    '1.5',
    '12',
    '-3',
    '1709253000000',
    '9007199254740993',
    "x''",
    "x'61'",
  ),
  fc.constantFrom('', 'a', 'A', 'ab', 'aB', 'ab ', 'b', 'é', '1', '12', '[1]', '2024-03-01').map((text) => `'${text}'`),
  fc.constantFrom(...MOMENTS).map((text) => `'${text}'`),
  fc.constantFrom(...MOMENTS, '2024-03-01').map((text) => `CAST('${text}' AS TIMESTAMP)`),
);
const arrayOf = (item: fc.Arbitrary<string>) =>
  fc.array(item, { maxLength: 4 }).map((items) => `ARRAY[${items.join(', ')}]`);
const value = fc.oneof(
  { arbitrary: scalar, weight: 8 },
  fc.constantFrom('ARRAY[]', 'ARRAY[1]', "ARRAY[1.0, 'a']", '{}', '{a: 1, b: 2}', '{b: 2, a: TRUE}'),
);
const documentOf = (fields: Record<string, fc.Arbitrary<string>>) =>
  fc.record(fields).chain((all) =>
    fc.subarray(Object.entries(all), { minLength: Object.keys(all).length - 1 }).map((kept) => {
      return `{${kept.map(([key, field]) => `${key}: ${field}`).join(', ')}}`;
    }),
  );
const tags = fc.oneof({ arbitrary: arrayOf(value), weight: 4 }, value);
const group = fc.constantFrom('1', '2', 'NULL');
const word = scalar.filter((text) => !text.startsWith('x'));
const row = documentOf({
  g: group,
  s: word,
  at: fc.constantFrom(...MOMENTS, '2024-03-01').map((text) => `'${text}'`),
  d: documentOf({ x: value, y: value }),
  tags,
  items: arrayOf(documentOf({ k: value })),
});

const TABLE = 'CREATE TABLE t (id INTEGER PRIMARY KEY, g INTEGER, s TEXT, at TIMESTAMP, ...)';
const INDEXES = [
  'd.x',
  'd.x DESC',
  'd.x COLLATE NOCASE',
  'd.x, d.y DESC',
  'g, d.x DESC, d.y',
  's, d.x',
  'at DESC, s',
  'tags[0], g',
  'tags[*]',
  'tags[*] DESC, d.x',
  'tags[*] COLLATE NOCASE',
  'g, tags[*]',
  'd.x, items[*].k DESC',
  'items[*].k, g',
].map((terms) => terms.split(', '));

const pathOf = (term: string) => term.replace(' DESC', '');

/** The forms that reach an index on the path without naming it. */
function documentConditionsOn(path: string): fc.Arbitrary<string>[] {
  const satisfies = (array: string, element: string) =>
    fc
      .tuple(fc.constantFrom('=', '>=', 'IS'), value, value)
      .map(([op, low, high]) => `ANY e IN ${array} SATISFIES ${element} ${op} ${low} AND ${element} <= ${high} END`);
  const present = scalar.filter((each) => each !== 'NULL' && !each.startsWith('(') && !each.startsWith('CAST'));
  if (path === 'tags[*]') return [satisfies('tags', 'e'), present.map((each) => `tags @> ARRAY[${each}]`)];
  if (path === 'items[*].k') return [satisfies('items', 'e.k'), present.map((each) => `items @> [{k: ${each}}]`)];
  return path === 'd.x' ? [value.map((each) => `d @> {x: ${each}}`)] : [];
}

/** A condition that an index on the term could serve. */
function conditionOn(term: string): fc.Arbitrary<string> {
  const path = pathOf(term);
  const operand = path.includes('*') ? `ANY(${path})` : path;
  const [array, ...collation] = path.split(' ');
  const pattern = fc.constantFrom('a%', 'AB%', 'a_', '1%', '2024-03%', '2024-03-01 00%', '{%', 'é%', '-%', 'ab');
  const list = fc.array(value, { minLength: 1, maxLength: 4 });
  return fc.oneof(
    value.map((each) => `${operand} = ${each}`),
    value.map((each) => (path.includes('*') ? `${each} ${collation.join(' ')} IN ${array}` : `${path} IS ${each}`)),
    fc.tuple(fc.constantFrom('<', '<=', '>', '>=', 'IS'), value).map(([op, each]) => `${operand} ${op} ${each}`),
    fc.tuple(value, value).map(([low, high]) => `${operand} BETWEEN ${low} AND ${high}`),
    list.map((items) => `${operand} IN (${items.join(', ')})`),
    list.map((items) => `${operand} IN ARRAY[${items.join(', ')}]`),
    list.map((items) => `${operand} IN (VALUES (${items.join('), (')}))`),
    pattern.map((text) => `${operand} LIKE '${text}'`),
    ...documentConditionsOn(path),
    pattern.map((text) => `${operand} GLOB '${text.replace('%', '*')}'`),
  );
}

/** Conditions on a prefix of the index, which reaches its element term if it has one. */
function whereFor(terms: string[]): fc.Arbitrary<string> {
  const element = terms.findIndex((term) => term.includes('*'));
  return fc.integer({ min: element + 1, max: terms.length }).chain((length) => {
    const conditions = terms.slice(0, length).map((term, position) => {
      const equal = (term === 'g' ? group : value).map((each) => `${pathOf(term)} IS ${each}`);
      if (position < element) return equal;
      return position < length - 1 && position !== element ? fc.oneof(equal, conditionOn(term)) : conditionOn(term);
    });
    return fc.tuple(...conditions).map((all) => all.join(' AND ') || 'TRUE');
  });
}

/** Statements with `@` where the choice of index goes. */
function statementFor(terms: string[]): fc.Arbitrary<string> {
  const where = whereFor(terms);
  const sortable = terms.filter((term) => !term.includes('*'));
  const order = fc.tuple(fc.subarray(sortable), fc.boolean()).map(([chosen, isReversed]) => {
    const flip = (term: string) => (term.endsWith(' DESC') ? pathOf(term) : `${term} DESC`);
    return [...chosen, 'id'].map((term) => (isReversed ? flip(term) : term)).join(', ');
  });
  const change = fc.oneof(
    value.map((each) => `SET d.x = ${each}`),
    tags.map((each) => `SET tags = ${each}, g = 2`),
    value.map(
      (each) => `SET i.k = ${each} FOR i IN items WHEN i.k IS NULL END UNSET e FOR e IN tags WHEN e IS NULL END`,
    ),
    fc.constantFrom('UNSET d.x', 'UNSET tags[0], items[1]', 'SET id = id + 1000', 'SET d = {x: d.y, y: d.x}, s = at'),
  );
  const read = fc.oneof(
    fc
      .tuple(where, order, fc.constantFrom(3, -1))
      .map(([w, o, n]) => `SELECT id FROM t @ WHERE ${w} ORDER BY ${o} LIMIT ${n}`),
    where.map((w) => `SELECT count(*), sum(id) FROM t @ WHERE ${w}`),
    where.map((w) => `SELECT id, ${terms.map(pathOf).join(', ')} FROM t @ WHERE ${w} ORDER BY id`),
  );
  return fc.oneof(
    { arbitrary: read, weight: 8 },
    fc.tuple(change, where).map(([set, w]) => `UPDATE OR REPLACE t @ ${set} WHERE ${w}`),
    where.map((w) => `DELETE FROM t @ WHERE ${w} AND id % 3 = 0`),
    fc.tuple(row, row).map((rows) => `INSERT INTO t VALUES ${rows.join(', ')}`),
  );
}

const answer = (db: Database, sql: string) => {
  const statement = db.prepare(sql);
  if (!statement.reader) return [statement.run().changes];
  return statement
    .raw()
    .all()
    .map((each) => writeRow(each as unknown[]));
};

/** A write is refused when it meets an array that it would order against another type. An index may lead past that row. */
const isRefused = (db: Database, sql: string) => {
  if (!/^(UPDATE|DELETE)/.test(sql)) return false;
  try {
    db.exec(`BEGIN; ${sql}`);
    return false;
  } catch (error) {
    if (!/a write cannot compare/.test(String(error))) throw error;
    return true;
  } finally {
    db.exec('ROLLBACK');
  }
};

describe.each([
  { mode: 'on a few rows', numRuns: RUNS, copies: 0, workBytes: undefined, stride: 1 },
  { mode: 'spilling', numRuns: RUNS / 4, copies: 1, workBytes: 64, stride: 1 },
  { mode: 'over many blocks', numRuns: RUNS / 12, copies: 100, workBytes: 20_000, stride: 3 },
])('$mode', ({ numRuns, copies, workBytes, stride }) => {
  const indexes = INDEXES.filter((_, position) => position % stride === 0);
  test.each(indexes.map((terms) => [terms.join(', '), terms] as const))(
    'an index on %s changes no answer',
    (key, terms) => {
      const rows = fc.array(row, { minLength: 1, maxLength: 30, size: 'max' });
      const statements = fc.array(statementFor(terms), { maxLength: 12, size: 'max' });
      const property = fc.property(rows, statements, fc.boolean(), (inserted, script, isIndexFirst) => {
        using plain = new Database(':memory:');
        using indexed = new Database(':memory:', { workBytes });
        const fill = `INSERT INTO t VALUES ${inserted.join(', ')};
          INSERT INTO t (g, s, at, "...") SELECT g, s, at, "..." FROM t, generate_series(1, ${copies}) ORDER BY value, id`;
        const steps = [fill, `CREATE INDEX i ON t (${key})`];
        plain.exec(`${TABLE}; ${fill}`);
        indexed.exec([TABLE, ...(isIndexFirst ? steps.reverse() : steps)].join('; '));
        for (const sql of [...script, 'SELECT * FROM t ORDER BY id']) {
          if (isRefused(plain, sql.replace('@', ''))) continue;
          expect(answer(indexed, sql.replace('@', 'INDEXED BY i')), sql).toEqual(answer(plain, sql.replace('@', '')));
        }
        expect(indexed.pragma('integrity_check', { simple: true })).toBe('ok');
      });
      fc.assert(property, { seed: SEED + copies + key.length, numRuns: Math.ceil(numRuns) });
    },
  );
});

test('joins and IN agree with the comparison of each pair of values', () => {
  const values = fc.array(value, { minLength: 1, maxLength: 12, size: 'max' });
  const type = fc.constantFrom('', 'TEXT', 'INTEGER', 'NUMERIC', 'TIMESTAMP', 'BOOLEAN', 'JSON', 'COLLATE NOCASE');
  const property = fc.property(
    values,
    values,
    type,
    type,
    fc.constantFrom(undefined, 1),
    (as, bs, typeA, typeB, workBytes) => {
      using db = new Database(':memory:', { workBytes });
      db.exec(`
      CREATE TABLE a (x ${typeA}); INSERT INTO a VALUES (${as.join('), (')});
      CREATE TABLE b (y ${typeB}); INSERT INTO b VALUES (${bs.join('), (')}); CREATE INDEX i ON b (y)`);
      const pairs = (from: string) => answer(db, `SELECT a.rowid, b.rowid FROM ${from} ORDER BY 1, 2`);
      for (const op of ['=', 'IS', '<']) {
        // No index or hash table can serve a comparison inside a function.
        const expected = pairs(`a JOIN b ON coalesce(x ${op} y, 0)`);
        expect(pairs(`a JOIN b NOT INDEXED ON x ${op} y`), op).toEqual(expected);
        expect(pairs(`a CROSS JOIN b INDEXED BY i ON x ${op} y`), op).toEqual(expected);
      }
      db.exec(
        'CREATE TABLE c; CREATE INDEX e ON c (ys[*]); INSERT INTO c SELECT ARRAY[y, lag(y) OVER ()] AS ys FROM b',
      );
      expect(answer(db, 'SELECT a.rowid, c.rowid FROM a CROSS JOIN c ON x IN ys ORDER BY 1, 2')).toEqual(
        answer(db, 'SELECT a.rowid, c.rowid FROM a JOIN c ON coalesce(x = ys[0] OR x = ys[1], 0) ORDER BY 1, 2'),
      );
      const tested = (condition: string) => answer(db, `SELECT (${condition}) IS TRUE FROM a`);
      expect(tested('x IN (SELECT y FROM b)')).toEqual(tested('SELECT max(x = y) FROM b'));
      expect(tested('EXISTS (SELECT 1 FROM b WHERE x = y)')).toEqual(tested('SELECT max(x = y) FROM b'));
      const expected = tested(bs.map((each) => `x = coalesce(${each}, NULL)`).join(' OR '));
      expect(tested(`x IN (${bs.join(', ')})`)).toEqual(expected);
      expect(tested(`x IN ARRAY[${bs.join(', ')}]`)).toEqual(expected);
      expect(tested(`NOT x <> ALL(ARRAY[${bs.join(', ')}])`)).toEqual(expected);
    },
  );
  fc.assert(property, { seed: SEED, numRuns: 3 * RUNS });
});

test.each([
  ['address.city', "address.city = 'Lyon'"],
  ['address.city, address.zip DESC', "address.city = 'Lyon' AND address.zip > 1"],
  ['address.city', 'address.city IS NULL'],
  ['tags[*]', "'a' IN tags"],
  ['tags[*]', "'a' = ANY(tags)"],
  ['tags[*]', "ANY(tags) BETWEEN 'a' AND 'b'"],
  ['tags[*]', "ANY(tags) LIKE 'a%'"],
  ['tags[*]', "ANY(tags) IN ('a', 'b')"],
  ['at', "at > CAST('2024-03-01' AS TIMESTAMP)"],
  ['author', 'author = u.name'],
  ['author', 'author IN (SELECT name FROM u)'],
  ['tags[*]', 'u.name IN tags'],
  ['tags[*]', 'u.id IN tags'],
  ['blog, comments[*].author', "blog = 1 AND 'ann' IN comments[*].author"],
])('the planner chooses an index on %s for %s', (terms, where) => {
  using db = new Database(':memory:');
  db.exec(`CREATE TABLE u (id INTEGER, name TEXT); CREATE TABLE t; CREATE INDEX chosen ON t (${terms})`);
  expect(
    db.prepare(`EXPLAIN SELECT * FROM u CROSS JOIN t WHERE u.rowid = 1 AND ${where}`).pluck().all().join('\n'),
  ).toMatch(/SEARCH.* chosen/);
});
