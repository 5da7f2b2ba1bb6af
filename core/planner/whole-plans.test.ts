import { beforeAll, describe, expect, test } from 'vitest';
import { Database } from '../index.js';

const db = new Database(':memory:');
const planOf = (sql, ...parameters) => `\n${db.prepare(`EXPLAIN ${sql}`).pluck().all(parameters).join('\n')}\n`;

beforeAll(() => {
  db.exec(`
    CREATE TABLE person (id INTEGER PRIMARY KEY, team INT, age INT, ...);
    CREATE TABLE link (src INT, dst INT, weight INT);
    INSERT INTO person (id, team, age, home, tags)
      SELECT value, value % 400, value % 80, {city: 'c' || (value % 700)}, ARRAY[value % 9000] FROM generate_series(1, 20000);
    INSERT INTO link SELECT 1 + value % 20000, 1 + value * 7919 % 20000, value % 10 FROM generate_series(1, 60000);
    CREATE TABLE team (id INTEGER PRIMARY KEY, rank INT);
    INSERT INTO team SELECT value, value % 100 FROM generate_series(0, 399);
    CREATE INDEX by_src ON link (src);
    CREATE INDEX by_dst ON link (dst);
    CREATE INDEX by_city ON person (home.city);
    CREATE INDEX by_tag ON person (tags[*]);
  `);
});

test('an OR across two tables drives the join from the one whose indexes serve it', () => {
  const sql =
    'SELECT p.age FROM person p JOIN link l ON (l.src = ?1 AND l.dst = p.id) OR (l.dst = ?1 AND l.src = p.id)';
  expect(planOf(sql, 7)).toMatchInlineSnapshot(`
    "
    MULTI-INDEX OR
      SEARCH l USING INDEX by_src (src=?)
      SEARCH l USING INDEX by_dst (dst=?)
    FILTER l.src = ?1 OR l.dst = ?1
    JOIN
      MULTI-INDEX OR
        SEARCH p USING INTEGER PRIMARY KEY (id=?)
        SEARCH p USING INTEGER PRIMARY KEY (id=?)
      FILTER (l.src = ?1 AND l.dst = p.id) OR (l.dst = ?1 AND l.src = p.id)
    "
  `);
});

test('an OR across two tables filters each of them before the join', () => {
  const sql = `SELECT count(*) FROM link l, person p
    WHERE l.src = p.id AND ((p.team = 3 AND l.weight < 2) OR (p.team = 5 AND l.weight > 7))`;
  expect(planOf(sql)).toMatchInlineSnapshot(`
    "
    SCAN p
    FILTER p.team IN (3, 5)
    JOIN
      SEARCH l USING INDEX by_src (src=?)
      FILTER (l.weight < 2 OR l.weight > 7) AND l.src = p.id AND ((p.team = 3 AND l.weight < 2) OR (p.team = 5 AND l.weight > 7))
    AGGREGATE count()
    "
  `);
});

test('a correlated subquery waits for the join that drops most of its rows', () => {
  const sql = `SELECT count(*) FROM person p JOIN team t ON t.id = p.team
    WHERE t.rank = 3 AND NOT EXISTS (SELECT 1 FROM link l WHERE l.src = p.id AND l.weight = 3)`;
  expect(planOf(sql)).toMatchInlineSnapshot(`
    "
    SCAN p
    JOIN
      SCAN t
      FILTER t.rank = 3
      HASH BY t.id
      FILTER t.id = p.team
    FILTER NOT(EXISTS (subquery))
      CORRELATED SUBQUERY, MEMOIZED
        SEARCH l USING INDEX by_src (src=?)
        FILTER l.src = p.id AND l.weight = 3
        COMPUTE 1
    AGGREGATE count()
    "
  `);
});

test('a hash join that an index could serve begins with the index, and gives the same rows', () => {
  const sql = (hint) => `SELECT count(*), sum(weight) FROM person p CROSS JOIN link l ${hint} ON l.dst = p.id`;
  expect(planOf(sql(''))).toMatchInlineSnapshot(`
    "
    SCAN p
    JOIN
      SCAN l
      HASH BY l.dst
        FOR THE FIRST PROBES
          SEARCH l USING INDEX by_dst (dst=?)
          FILTER l.dst = p.id
      FILTER l.dst = p.id
    AGGREGATE count(), sum(l.weight)
    "
  `);
  expect(db.prepare(sql('')).get()).toEqual(db.prepare(sql('INDEXED BY by_dst')).get());
});

test('a comparison with one of several equal columns serves them all', () => {
  expect(
    planOf('SELECT count(*) FROM link a, link b, person p WHERE a.dst = b.src AND b.src = p.id AND a.dst = ?', 7),
  ).toMatchInlineSnapshot(`
    "
    SEARCH p USING INTEGER PRIMARY KEY (id=?)
    FILTER p.id = ?1
    JOIN
      SEARCH b USING INDEX by_src (src=?)
      FILTER b.src = p.id AND b.src = ?1
    JOIN
      SEARCH a USING INDEX by_dst (dst=?)
      FILTER a.dst = ?1 AND a.dst = b.src
    AGGREGATE count()
    "
  `);
});

test('two columns of one subquery that equal a third are both tested', () => {
  const sql = `SELECT count(*) FROM team c CROSS JOIN (SELECT a.id AS x, b.id AS y FROM team a, team b LIMIT 800) s
    WHERE s.x = c.id AND s.y = c.id`;
  expect(db.prepare(sql).pluck().get()).toBe(2);
});

test('an EXISTS that few rows can pass finds them for its table', () => {
  const sql = 'SELECT count(*) FROM link l WHERE EXISTS (SELECT 1 FROM team t WHERE t.id = l.src AND t.rank = 3)';
  expect(planOf(sql)).toMatchInlineSnapshot(`
    "
    SEARCH l USING INDEX by_src (src IN ?)
      SUBQUERY, RUN ONCE
        SCAN t
        FILTER t.rank = 3
    FILTER l.src IN (subquery)
      SUBQUERY, RUN ONCE
        SCAN t
        FILTER t.rank = 3
    AGGREGATE count()
    "
  `);
});

test('a limit stops early when the rows come in the order of the first term', () => {
  const sql = (first) => `SELECT src, dst FROM link WHERE weight < 9 ORDER BY ${first} DESC, dst + 0 LIMIT 5 OFFSET 2`;
  expect(planOf(sql('src'))).toMatchInlineSnapshot(`
    "
    SCAN link USING INDEX by_src IN REVERSE
    FILTER link.weight < 9
    TOP BY link.src DESC, link.dst + 0, STOPPING EARLY
    LIMIT 5 OFFSET 2
    "
  `);
  expect(db.prepare(sql('src')).all()).toEqual(db.prepare(sql('+src')).all());
});

test('a list that is a parameter uses an index on elements', () => {
  expect(planOf('SELECT id FROM person WHERE ANY(tags) IN ?', [1, 2])).toMatchInlineSnapshot(`
    "
    SEARCH person USING INDEX by_tag (tags[*] IN ?)
    FILTER ANY element OF person.tags: element IN ?1
    "
  `);
});

test('a JSON function uses the index on its path, and still finds what JSON reads otherwise', () => {
  expect(planOf("SELECT id FROM person WHERE home ->> 'city' = ?", 'c1')).toMatchInlineSnapshot(`
    "
    MULTI-INDEX OR
      SEARCH person USING INDEX by_city (home.city=?)
      SEARCH person USING INDEX by_city (home.city IS ?)
      SEARCH person USING INDEX by_city (home.city>=?)
    FILTER as_text(person.home ->> 'city') = ?1
    "
  `);
  const byPath = 'SELECT id FROM person WHERE json_extract(home, ?) = ? ORDER BY +id';
  expect(planOf(byPath, '$.city', 'c1')).toContain('by_city');

  db.exec(
    `BEGIN; INSERT INTO person (id, home) VALUES (20001, '{"city": "[1]"}'), (20002, {city: [1]}), (20003, {town: '[1]'})`,
  );
  const find = db.prepare(byPath).pluck();
  expect([find.all('$.city', '[1]'), find.all('$.town', '[1]')]).toEqual([[20001, 20002], [20003]]);
  db.exec('ROLLBACK');
});

test('EXPLAIN ANALYZE runs a query, and gives the rows of each step', () => {
  const analyze = db.prepare(
    'EXPLAIN ANALYZE SELECT count(*) FROM team t JOIN link l ON l.src = t.id WHERE t.rank = 3',
  );
  analyze.all();
  const steps = analyze.all();
  expect(steps.map(({ plan, actual_rows }) => `${actual_rows} ${plan}`)).toMatchInlineSnapshot(`
    [
      "400 SCAN t",
      "4 FILTER t.rank = 3",
      "12 JOIN",
      "12   SEARCH l USING INDEX by_src (src=?)",
      "12   FILTER l.src = t.id",
      "1 AGGREGATE count()",
    ]
  `);
  expect(steps.filter((step) => !(step.estimated_rows >= 1 && step.milliseconds >= 0))).toEqual([]);
});

describe('conditions on documents', () => {
  const orders = new Database(':memory:');
  const plan = (where, ...parameters) =>
    `\n${orders
      .prepare(`EXPLAIN SELECT id FROM o WHERE ${where}`)
      .pluck()
      .all(...parameters)
      .join('\n')}\n`;

  beforeAll(() => {
    orders.exec(`
      CREATE TABLE o (id INTEGER PRIMARY KEY, doc DOCUMENT);
      INSERT INTO o SELECT value, {city: 'c' || (value % 700), lines: [{sku: 's' || value, n: value % 9, marks: ARRAY[value]}]}
        FROM generate_series(1, 5000);
      CREATE INDEX by_city ON o (doc.city);
      CREATE INDEX by_sku ON o (doc.lines[*].sku);
      CREATE INDEX by_mark ON o (doc.lines[*].marks[*]);
    `);
  });

  test('an element index serves ANY … SATISFIES, at any depth', () => {
    expect(plan("ANY l IN doc.lines SATISFIES l.n > 5 AND l.sku = 's7' END")).toMatchInlineSnapshot(`
      "
      SEARCH o USING INDEX by_sku (doc.lines[*].sku=?)
      FILTER ANY l OF o.doc.lines: l.n > 5 AND l.sku = 's7'
      "
    `);
    expect(plan('ANY l IN doc.lines SATISFIES ANY m IN l.marks SATISFIES m = 7 END END')).toMatchInlineSnapshot(`
      "
      SEARCH o USING INDEX by_mark (doc.lines[*].marks[*]=?)
      FILTER ANY l OF o.doc.lines: ANY m OF l.marks: m = 7
      "
    `);
  });

  test('an index serves @> with a literal that holds parameters', () => {
    expect(plan('doc.lines @> [{sku: ?}]', 's7')).toMatchInlineSnapshot(`
      "
      SEARCH o USING INDEX by_sku (doc.lines[*].sku=?)
      FILTER as_part(array(document{sku}(array(?1))))[0].sku IN o.doc.lines[*].sku AND o.doc.lines @> as_part(array(document{sku}(array(?1))))
      "
    `);
  });

  test('@> with a parameter is planned again for a document with other fields', () => {
    expect(plan('doc @> ?', { city: 'c7' })).toMatchInlineSnapshot(`
      "
      SEARCH o USING INDEX by_city (doc.city=?)
      FILTER o.doc.city = ?1.city AND o.doc @> ?1
      "
    `);
    const count = orders.prepare('SELECT count(*) FROM o WHERE doc @> ?').pluck();
    const parts = [{ city: 'c7' }, { lines: [{ sku: 's7' }] }, {}, '{"city": "c0"}', { city: null }, { city: 'c8' }];
    expect(parts.map((part) => count.get(part))).toEqual([8, 1, 5000, 7, 0, 8]);
  });
});

test('EXPLAIN ANALYZE makes the changes of a write', () => {
  db.exec('BEGIN');
  const last = db.prepare('EXPLAIN ANALYZE DELETE FROM team WHERE rank = 3').all().at(-1);
  expect([last.plan, last.actual_rows]).toEqual(['DELETE FROM team', 4]);
  expect(db.prepare('SELECT count(*) FROM team').pluck().get()).toBe(396);
  db.exec('ROLLBACK');
  expect(db.prepare('EXPLAIN ANALYZE team').columns()).toHaveLength(1);
});
