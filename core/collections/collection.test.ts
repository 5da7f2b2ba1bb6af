import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, describe, expect, test } from 'vitest';
import { Database } from '../index.js';

const folder = mkdtempSync(join(tmpdir(), 'sheaf-collections-'));
afterAll(() => rmSync(folder, { recursive: true }));

const keys = (entries) => [...entries].map(({ key }) => key);
const failure = (code) => expect.objectContaining({ code });

function filled(documents, name = 'c') {
  const db = new Database();
  const collection = db.collection(name);
  for (const [key, value] of Object.entries(documents)) collection.set(key, value);
  return { db, collection };
}

describe('documents', () => {
  test('keep every type, replace whole, and never show their key or version', () => {
    const collection = new Database(':memory:', { types: 'sqlite' }).collection('c');
    const value = { at: new Date(5), ok: true, big: 2n ** 60n, raw: Buffer.from('x'), list: [{ a: null }], '...': 1 };
    const version = collection.set(1, value);
    expect(collection.getEntry(1)).toEqual({ key: 1, value, version });
    expect([collection.has(1), collection.has('1'), collection.get('1')]).toEqual([true, false, undefined]);
    collection.set(1, { other: 2 });
    expect(collection.get(1)).toEqual({ other: 2 });
    expect([collection.delete(1), collection.delete(1)]).toEqual([true, false]);
  });

  test('refuse what is not a key or a document', () => {
    const { collection } = filled({});
    for (const key of [1.5, null, undefined, {}, '\ud800'])
      expect(() => collection.set(key, {})).toThrow(/a key must be/);
    for (const value of [null, [], 'text', new Date()]) expect(() => collection.set(1, value)).toThrow(/holds objects/);
    for (const name of ['_key', '_VERSION']) expect(() => collection.set(1, { [name]: 1 })).toThrow(/reserved/);
    expect(() => collection.set(1, { toJSON: () => ({ _version: 1 }) })).toThrow(/reserved/);
    expect(collection.countBetween()).toBe(0);
  });

  test('are rows that SQL can join and refer to', () => {
    const { db, collection } = filled({ ada: { name: 'Ada' } });
    db.exec(`CREATE TABLE posts (author REFERENCES c ON DELETE CASCADE); INSERT INTO posts VALUES ('ada')`);
    collection.set('ada', { name: 'Ada L.' });
    expect(db.prepare('SELECT c.name FROM posts JOIN c ON _key = author').pluck().all()).toEqual(['Ada L.']);
  });

  test('cost one write to set', () => {
    const { db, collection } = filled({ a: {} });
    collection.set('a', { n: 1 });
    expect(db.prepare('SELECT total_changes()').pluck().get()).toBe(2);
  });

  test.each(['a"b', "it's", 'x; DROP TABLE t --', 'excluded', 'new', 'old', 'd', 'a/b%', '日本'])(
    'can be named %s',
    (name) => {
      const { db, collection } = filled({ k: { [name]: { [name]: 1 } } }, name);
      const path = `"${name.replaceAll('"', '""')}"`;
      collection.createIndex(name, `${path}.${path}`);
      const version = collection.set('k', { [name]: { [name]: 2 } });
      db.exec(`UPDATE ${path} SET touched = 1`);
      expect(collection.index(name).one(2).version).toBeGreaterThan(version);
      expect(keys(collection.find(`${path}.${path}=2`))).toEqual(['k']);
      expect([db.collections(), collection.indexes()[0].name]).toEqual([[name], name]);
    },
  );
});

describe('versions', () => {
  const WRITES = [
    'UPDATE c SET n = 1',
    'UPDATE c SET _version = _version',
    'UPDATE c SET _version = 1',
    'UPDATE c SET _version = 1000000',
    'UPDATE c SET _version = _version + 1',
    'UPDATE OR IGNORE c UNSET n',
    `REPLACE INTO c VALUES {_key: 'a'}`,
    `REPLACE INTO c VALUES {_key: 'a', _version: 1}`,
    `REPLACE INTO c VALUES {_key: 'a', _version: 2000000}`,
    'REPLACE INTO c SELECT * FROM c',
    `INSERT INTO c VALUES {_key: 'a'} ON CONFLICT DO REPLACE`,
    `INSERT INTO c VALUES {_key: 'a'} ON CONFLICT DO UPDATE SET n = 2`,
    `DELETE FROM c; INSERT INTO c VALUES {_key: 'a', _version: 3}`,
    `DELETE FROM c; INSERT INTO c VALUES {_key: 'b'}; UPDATE c SET _key = 'a'`,
  ];

  test.each([false, true])('rise with every pair of writes through SQL, with recursive triggers %s', (isOn) => {
    const { db, collection } = filled({ a: {} });
    db.pragma(`recursive_triggers = ${isOn}`);
    let last = collection.getEntry('a').version;
    const set = () => collection.set('a', {});
    const writes = [set, ...WRITES.map((script) => () => script.split(';').map((sql) => db.prepare(sql).run()))];
    for (const write of writes.flatMap((first) => writes.flatMap((second) => [first, second]))) {
      write();
      const { version } = collection.getEntry('a');
      expect(version, WRITES[writes.indexOf(write) - 1]).toBeGreaterThan(last);
      last = version;
    }
  });

  test('never repeat after a delete or a drop', () => {
    const { collection } = filled({});
    const first = collection.set('a', {});
    collection.delete('a');
    const second = collection.set('a', {});
    collection.drop();
    expect(second).toBeGreaterThan(first);
    expect(collection.set('a', {})).toBeGreaterThan(second);
  });

  test('guard a write', () => {
    const { collection } = filled({});
    const version = collection.set('a', { n: 1 }, { ifVersion: 0 });
    for (const ifVersion of [0, version + 1]) {
      expect(() => collection.set('a', { n: 2 }, { ifVersion })).toThrow(failure('SHEAF_STALE_VERSION'));
      expect(() => collection.delete('a', { ifVersion })).toThrow(failure('SHEAF_STALE_VERSION'));
    }
    expect(() => collection.set('b', {}, { ifVersion: version })).toThrow(/does not exist/);
    expect(collection.all().toArray()).toEqual([{ key: 'a', value: { n: 1 }, version }]);
    expect(collection.delete('a', { ifVersion: version })).toBe(true);
  });

  test('update loses nothing between processes', async () => {
    const file = join(folder, 'counter.sheaf');
    const script = `
      import { Database } from ${JSON.stringify(new URL('../../dist/core/index.js', import.meta.url))};
      const counters = new Database(process.argv[1], { timeout: 60000 }).collection('counters');
      for (let i = 0; i < 60; i++) counters.update('n', (counter) => ({ n: (counter?.n ?? 0) + 1 }));`;
    const run = () => promisify(execFile)(process.execPath, ['--input-type=module', '-e', script, file]);
    await Promise.all([run(), run(), run()]);
    const db = new Database(file, { readonly: true });
    expect(db.collection('counters').get('n')).toEqual({ n: 180 });
    expect([db.collection('absent').all().count(), db.kv.has('x')]).toEqual([0, false]);
    db.close();
  });
});

describe('the table', () => {
  test('joins the transaction, and is made again after a rollback', () => {
    const db = new Database();
    db.exec('BEGIN');
    const collection = db.collection('c');
    collection.set(1, {});
    db.kv.set(1, 1);
    db.exec('ROLLBACK');
    expect([db.collections(), collection.get(1), collection.delete(1), db.kv.get(1)]).toEqual([
      [],
      undefined,
      false,
      undefined,
    ]);
    collection.set(2, {});
    expect(keys(collection.all())).toEqual([2]);
  });

  test('can gain columns and a new name through SQL', () => {
    const { db, collection } = filled({ a: { n: 1, old: true } });
    collection.createIndex('n');
    db.exec('ALTER TABLE c ADD n INTEGER, ADD twice AS (n * 2)');
    collection.set('a', { n: '2' });
    collection.update('a', (value) => ({ ...value, n: value.n + 1 }));
    db.exec('ALTER TABLE c RENAME TO d');
    collection.createIndex('n');
    expect([db.collections(), collection.index('n').one(3)]).toEqual([['c', 'd'], undefined]);
    expect(db.collection('d').index('n').one(3).value).toEqual({ n: 3, twice: 6 });
  });

  test('is never an ordinary one', () => {
    const db = new Database().exec('CREATE TABLE t (_key PRIMARY KEY, _version, ...)');
    expect(() => db.collection('t')).toThrow('the table t is not a collection');
    expect(db.collections()).toEqual([]);
  });

  test('update writes nothing if its function throws, returns nothing or is asynchronous', () => {
    const { collection } = filled({ a: { n: 1 } });
    const before = collection.getEntry('a');
    expect(() => collection.update('a', () => JSON.parse('{'))).toThrow(SyntaxError);
    expect(() => collection.update('a', async () => ({}))).toThrow(/Promise/);
    collection.update('a', () => undefined);
    expect(collection.getEntry('a')).toEqual(before);
  });

  test('takes a document, and nothing else, for all its undeclared fields', () => {
    const db = new Database().exec(`CREATE TABLE t (id, ...); INSERT INTO t VALUES {id: 1, a: 1}`);
    db.exec('UPDATE t SET "..." = {b: 2}');
    expect(() => db.exec('UPDATE t SET "..." = 5')).toThrow(/must be a document/);
    expect(() => db.exec('UPDATE t SET "..." = {ID: 2}')).toThrow(/declared column/);
    expect(db.prepare('SELECT * FROM t').all()).toEqual([{ id: 1, b: 2 }]);
    expect(db.exec('UPDATE t UNSET "..."').prepare('SELECT * FROM t').all()).toEqual([{ id: 1 }]);
  });
});

describe('ranges', () => {
  const letters = () => filled({ a: { n: 1 }, b: { n: 2 }, c: { n: 1 }, d: { n: 2 } }).collection;

  test('have bounds and a direction', () => {
    const collection = letters();
    expect(keys(collection.between('b', 'c'))).toEqual(['b', 'c']);
    expect(keys(collection.between('b', undefined, { excludeLow: true, reverse: true }))).toEqual(['d', 'c']);
    expect(collection.countBetween(undefined, 'c', { excludeHigh: true })).toBe(2);
  });

  test('chain, and read no further than they must', () => {
    const all = letters().all();
    const seen = [];
    expect(
      keys(
        all
          .filter(({ key }) => seen.push(key))
          .skip(1)
          .limit(2),
      ),
    ).toEqual(['b', 'c']);
    expect(seen).toEqual(['a', 'b', 'c']);
    expect(
      all
        .map(({ value }) => value)
        .unique()
        .toArray(),
    ).toEqual([{ n: 1 }, { n: 2 }]);
    expect([all.unique(({ value }) => value.n).count(), all.first().key, all.limit(0).count()]).toEqual([2, 'a', 0]);
    expect(() => all.limit(-1)).toThrow(/whole number/);
  });

  test('read a snapshot', () => {
    const collection = letters();
    const seen = collection.all().map(({ key }) => [collection.delete('d'), collection.set(`${key}x`, {})] && key);
    expect(seen.toArray()).toEqual(['a', 'b', 'c', 'd']);
  });
});

describe('indexes', () => {
  const people = () =>
    filled({
      a: { email: 'Émile@x', home: { city: 'Lyon', zip: 3 }, tags: ['red', 'Blue', 'red'] },
      b: { email: 'bo@x', home: { city: 'Lyon', zip: 1 }, tags: ['green'] },
      c: { email: 'cy@x', home: { city: 'Paris', zip: 2 }, tags: ['amber', 'zinc'] },
      d: {},
    });

  test('can be unique and case-blind', () => {
    const { collection } = people();
    const index = collection.createIndex('email', 'email', { unique: true, caseBlind: true });
    expect(index.one('éMILE@X').key).toBe('a');
    expect(keys(index.between())).toEqual(['b', 'c', 'a']);
    expect(() => collection.set('e', { email: 'BO@x' })).toThrow(failure('SQLITE_CONSTRAINT_UNIQUE'));
    expect(collection.countBetween()).toBe(4);
  });

  test('can cover several paths', () => {
    const index = people().collection.createIndex('place', ['home.city', 'home.zip']);
    expect([keys(index.getAll('Lyon')), keys(index.getAll(['Lyon', 3]))]).toEqual([['b', 'a'], ['a']]);
    expect(keys(index.between(['Lyon', 2], ['Paris'], { reverse: true }))).toEqual(['c', 'a']);
    expect(index.countBetween(['Lyon'], undefined, { excludeLow: true })).toBe(1);
    expect(() => index.one([1, 2, 3])).toThrow(/3 values for the 2 paths/);
  });

  test('can cover elements', () => {
    const index = people().collection.createIndex('tags', 'tags[*]', { caseBlind: true });
    expect(keys(index.getAll('RED'))).toEqual(['a']);
    expect(keys(index.between('b', 'S'))).toEqual(['a', 'b', 'a']);
    expect(keys(index.between('b', 'S').unique())).toEqual(['a', 'b']);
    expect([index.countBetween('b', 'S'), index.countBetween('S'), index.countBetween(undefined, 'C')]).toEqual([
      3, 1, 2,
    ]);
  });

  test('are listed, created once and dropped', () => {
    const { db, collection } = people();
    collection.createIndex('email');
    collection.createIndex('email');
    db.collection('other').createIndex('email');
    db.exec('CREATE INDEX by_city ON c (home.city); CREATE INDEX computed ON c (lower(email))');
    expect(() => collection.createIndex('email', 'home')).toThrow(/another definition/);
    expect(collection.indexes()).toEqual([
      { name: 'by_city', paths: ['home.city'], unique: false, caseBlind: false },
      { name: 'email', paths: ['email'], unique: false, caseBlind: false },
    ]);
    collection.index('email').drop();
    expect(() => collection.index('email')).toThrow('the collection c has no index email');
    expect(() => collection.createIndex('bad', 'a..b')).toThrow(/not a path/);
  });
});

describe('search', () => {
  const { collection } = filled({
    a: { name: ['Harry', 'Rose'], zip: '11122', pets: [{ kind: 'cat' }, { kind: 'dog' }], not: "it's 5%" },
    b: { name: ['Harry', 'Ann'], zip: 11150, pets: { kind: 'cat' } },
    c: { name: 'Rob Roy', zip: '222' },
    d: {},
  });

  test.each([
    ['every name=%r% and zip=111%', 'a'],
    ['name=harry', 'ab'],
    ['no name=harry', 'cd'],
    ['NOT every name=%r%', 'bd'],
    ['zip=222 or name=ann and zip=0', 'c'],
    ['(zip=222 or name=ann) and not(zip=2__)', 'b'],
    ['name = "Rob Roy"', 'c'],
    ['pets.kind=cat', 'ab'],
    ['every pets.kind=cat', 'b'],
    ['name[1]=ann', 'b'],
    ["not='it''s 5\\%'", 'a'],
    [`name="' OR 1=1 --"`, ''],
  ])('%s', (search, expected) => expect(keys(collection.find(search)).join('')).toBe(expected));

  test.each([
    ['', 'a field at its end'],
    ['name', '"=" at its end'],
    ['name=', 'a pattern at its end'],
    ['name="open', 'a pattern at column 6'],
    ['a=1 b=2', '"and", "or" or the end at column 5'],
    ['(a=1', '")" at its end'],
    ['('.repeat(5000), 'nests more than'],
  ])('explains bad search %#', (search, message) => expect(() => collection.find(search)).toThrow(message));
});

test('the key-value store holds a value of any type', () => {
  const { kv } = new Database();
  const values = [null, 1.5, '5', '[1]', true, new Date(1), Buffer.from('x'), [[1, 2]], { a: 2n ** 62n }];
  for (const [key, value] of values.entries()) kv.set(key, value);
  expect(
    kv
      .keys()
      .map((key) => kv.get(key))
      .toArray(),
  ).toEqual(values);
  kv.set('0', 'text');
  expect([kv.has(0), kv.delete(0), kv.delete(0), kv.has(0), kv.get('0')]).toEqual([true, true, false, false, 'text']);
});
