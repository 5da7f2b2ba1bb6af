import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { collectionHost } from '../database/collection-host.js';
import { sessionOf } from '../database/database.js';
import { runOperation } from '../driver/documents/operations.js';
import { type Collection, Database, SheafError } from '../index.js';
import type { Fragment } from './host.js';

const keysOf = (collection: Collection, search: string) =>
  collection
    .find(search)
    .map(({ key }) => key)
    .toArray();

function queryOf(db: Database, search: string): Fragment {
  const host = collectionHost(db, sessionOf(db));
  return runOperation(host, { method: 'find', collection: 'c', args: [search] }) as Fragment;
}

function planOf(db: Database, search: string): string {
  const { sql, params } = queryOf(db, search);
  return db.prepare(`EXPLAIN ${sql}`).pluck().all(params).join('\n');
}

describe('the plan of a search', () => {
  const db = new Database();
  const people = db.collection('c');
  db.transaction(() => {
    for (let n = 0; n < 3000; n++) {
      const name = `${'ABCDEFGHIJ'[n % 10]}x${n}`;
      const [at, address, pets] = [new Date(n * 864e5), { city: name }, [{ kind: name }]];
      people.set(`k${n}`, { name, code: name, n, at, address, pets, tags: [name, 'all'], other: n });
    }
  })();
  people.createIndex('exact', 'name');
  people.createIndex('name', 'name', { caseBlind: true });
  people.createIndex('tags', 'tags[*]', { caseBlind: true });
  people.createIndex('pets', 'pets[*].kind');
  people.createIndex('city', ['address.city', 'n']);
  for (const path of ['code', 'n', 'at']) people.createIndex(path);

  test.each([
    ['name=bx10%', 'c/name', 11],
    ['code=bx101', 'c/code', 1],
    ['n=7', 'c/n', 1],
    ['n>=2990 and other!=2999', 'c/n', 9],
    ['n<3', 'c/n', 3],
    ['at=1970-02-01', 'c/at', 1],
    ['at<1970-01-04', 'c/at', 3],
    ['tags=BX10%', 'c/tags', 11],
    ['tags=bx101 or tags=cx102', 'c/tags', 2],
    ['tags=bx101 and n>5', 'c/tags', 1],
    ['tags=all and n=5', 'c/n', 1],
    ['pets.kind=bx101', 'c/pets', 1],
    ['address.city=bx101', 'c/city', 1],
    ['n=7 or (name=bx101 and other>0)', 'c/name', 2],
    ['_key=k299%', 'PRIMARY KEY', 11],
  ])('%s seeks in %s', (search, index, count) => {
    const plan = planOf(db, search);
    expect(plan).toContain(`${index} (`);
    expect(plan).not.toMatch(/SCAN (main\.)?c\b/);
    expect(people.find(search).count()).toBe(count);
  });

  test.each(['other=7', 'name=%x1', 'not n=7', 'every tags=bx1', 'n=7 or other=8'])('%s scans', (search) => {
    expect(planOf(db, search)).toMatch(/SCAN (main\.)?c\b/);
  });

  test('a range outlives the index that it used', () => {
    const range = people.find('other=7');
    const index = people.createIndex('other');
    expect(range.count()).toBe(1);
    index.drop();
    expect(range.count()).toBe(1);
  });

  test('an index gives all its entries, in either order', () => {
    expect(people.index('n').all().count()).toBe(3000);
    expect(people.index('n').all({ reverse: true }).first()?.key).toBe('k2999');
  });
});

const TEXTS = [
  ...[
    '',
    'a',
    'Ab',
    'AB',
    'abc',
    'a_',
    'a@',
    'a@b',
    'az',
    'É',
    'é',
    'ß',
    'ßa',
    'SS',
    'ΟΣ',
    'ΟΣΑ',
    'İ',
    'ÿ',
    'a\u{10ffff}b',
  ],
  ...[
    'true',
    'TRUE',
    'inf',
    '20',
    '20.0',
    ' 20',
    '20x',
    '020',
    '+20',
    '-5',
    '.5',
    '1E3',
    '1e3',
    '9',
    '0',
    '2026',
    '[1',
  ],
  ...['2026-01-31', '2026-02-31', '2026-02-01T00:30:00+01:00', '2026-01-31 09:30', '2025-12-31T23:00-05:00', '2026-x'],
];
const SCALARS = [
  ...TEXTS,
  ...[null, true, false, 0, 1, 20, 20.5, 201, -5, 0.5, 0.1 + 0.2, 1000, 2026, 1e21, Infinity, -Infinity, 2n ** 60n],
  ...['2026-01-31T09:30Z', '2026-03-03', '1969-01-01', '+010000-01-01', '-000001-01-01'].map((at) => new Date(at)),
  ...[Buffer.from('ab'), Buffer.from('2026-01-31')],
];
const VALUES = [
  ...SCALARS,
  ...SCALARS.map((value) => ['zz', value]),
  ...SCALARS.map((value) => ({ b: value })),
  ...SCALARS.map((value, n) => [{ b: n % 2 ? value : [value] }, {}]),
  ...[[], [[1]], [['ab']], undefined],
];
const OPERANDS = [
  ...TEXTS.flatMap((text) => [`"${text}"`, `"${text}%"`]),
  ...['20', '20.5', '0.3', '-5', '.5', '1e3', '1', '0', '2026', '9999', '1e999', '1.0e+21', '1152921504606846976'],
  ...[
    'true',
    'false',
    'null',
    '2026-03-03',
    '2026-01-31T09:30Z',
    '0000-01-01',
    '9999-12-31',
    '2%',
    't%',
    'i%',
    'a\\_',
    '{%',
  ],
];

function searchesOn(path: string): fc.Arbitrary<string> {
  const comparison = fc
    .tuple(
      fc.constantFrom('', '', '', '', '', '', '', '', 'every ', 'no ', 'not '),
      fc.constantFrom(path, path, path, path, 'a', 'a.b', 'a[*].b', 'a.1'),
      fc.constantFrom('=', '=', '=', '=', '<', '<=', '>', '>=', '!='),
      fc.constantFrom(...OPERANDS),
    )
    .map((words) => words.join(''));
  const pair = fc.tuple(comparison, fc.constantFrom(' and ', ' or '), comparison).map((words) => words.join(''));
  return fc.oneof(comparison, comparison, pair);
}

/** A declared column refuses some of the values. */
function filled(type: string): Database {
  const db = new Database();
  const collection = db.collection('c');
  if (type !== 'open') db.exec(`ALTER TABLE c ADD COLUMN a ${type}`);
  db.transaction(() => {
    for (const [key, a] of VALUES.entries()) {
      try {
        collection.set(key, { a });
      } catch (error) {
        if (type === 'open' || !(error instanceof SheafError)) throw error;
      }
    }
  })();
  return db;
}

function outcomeOf(run: () => unknown[]): unknown[] | string {
  try {
    return run();
  } catch (error) {
    if (error instanceof SheafError) return error.message;
    throw error;
  }
}

test.each([
  ['a', 'open', 'a'],
  ['a[*]', 'open', 'a'],
  ['a[1]', 'open', 'a[1]'],
  ...['a.b', 'a.b[*]', 'a[*].b', 'a[*].b[*]'].map((path) => [path, 'open', 'a.b']),
  ...['INTEGER', 'TEXT COLLATE NOCASE', 'BOOLEAN', 'TIMESTAMP'].map((type) => ['a', type, 'a']),
])('an index on %s, where the field is %s, changes no answer', (indexed, type, searched) => {
  const plain = filled(type);
  const copies = [false, true].map((caseBlind) => {
    const copy = plain.clone();
    copy.collection('c').createIndex('i', indexed, { caseBlind });
    return copy;
  });
  let found = 0;
  const property = fc.property(searchesOn(searched), (search) => {
    const expected = outcomeOf(() => keysOf(plain.collection('c'), search));
    if (Array.isArray(expected)) found += expected.length;
    for (const copy of copies) expect(outcomeOf(() => keysThroughIndex(copy, search))).toEqual(expected);
  });
  const examples = indexed === 'a' ? OPERANDS.map((operand): [string] => [`a=${operand}`]) : [];
  fc.assert(property, { seed: 19, numRuns: examples.length + 50, examples });
  expect(found).toBeGreaterThan(20);
});

/** The planner might scan so small a table, so this names an index of values as a search names one of elements. */
function keysThroughIndex(db: Database, search: string): unknown[] {
  const { sql, params } = queryOf(db, search);
  const hasElements = db.collection('c').indexes()[0].paths[0].includes('*');
  const forced = hasElements ? sql : sql.replace(' WHERE ', ' INDEXED BY "c/i" WHERE ');
  const rows = db.prepare<{ _key: number }>(forced).all(params);
  return rows.map(({ _key }) => _key);
}
