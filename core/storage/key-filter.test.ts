import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Database } from '../index.js';
import { BINARY, NOCASE } from '../values/collation.js';
import { Timestamp } from '../values/timestamp.js';
import { anyValue } from '../values/value.fixture.js';
import { real } from '../values/value.js';
import { KeyFilter } from './key-filter.js';

test('it has every key that was added, as it grows', () => {
  const property = fc.property(fc.array(fc.tuple(anyValue, anyValue), { maxLength: 200, size: 'max' }), (keys) => {
    const filter = new KeyFilter([BINARY, NOCASE], 0);
    for (const key of keys) filter.add(key);
    expect(keys.filter((key) => !filter.mayHave(key))).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test.each([
  [1, true],
  [1, real(1)],
  [0, real(-0)],
  [2 ** 60, 2n ** 60n],
  ['Ada', 'aDA'],
  [['Ada'], ['ADA']],
  [new Timestamp(5), new Timestamp(5).sortText],
])('%s is the same key as %s', (added, asked) => {
  const filter = new KeyFilter([NOCASE], 0);
  expect(filter.mayHave([asked])).toBe(false);
  filter.add([added]);
  expect(filter.mayHave([asked])).toBe(true);
});

test('it tells new keys from old ones', () => {
  const filter = new KeyFilter([BINARY], 0);
  const keys = Array.from({ length: 50_000 }, (_, i) => [i % 2 === 0 ? `key ${i}` : i]);
  expect(keys.filter((key) => filter.mayHave(key) || filter.add(key))).toEqual([]);
});

test('a long transaction of scattered keys refuses each repeat, also after savepoints and deletes', () => {
  const db = new Database(':memory:').exec('CREATE TABLE t (k TEXT UNIQUE COLLATE NOCASE); BEGIN');
  const keyOf = (i) => `k${Math.imul(i, 2654435761) >>> 0}`;
  const insert = db.prepare('INSERT OR IGNORE INTO t VALUES (?)');
  const addAll = (from, to, spell = (key) => key) =>
    Array.from({ length: to - from }, (_, i) => insert.run(spell(keyOf(from + i))).changes).filter(Boolean).length;
  expect(addAll(0, 3000)).toBe(3000);
  db.exec('SAVEPOINT s; DELETE FROM t WHERE rowid <= 1000');
  expect(addAll(3000, 6000)).toBe(3000);
  db.exec('ROLLBACK TO s');
  expect(addAll(0, 7000, (key) => key.toUpperCase())).toBe(4000);
  expect(() => db.exec(`INSERT INTO t VALUES ('new'), ('${keyOf(6999)}')`)).toThrow('UNIQUE constraint failed');
  expect(insert.run('new').changes).toBe(1);
  expect(db.exec('COMMIT').pragma('integrity_check', { simple: true })).toBe('ok');
  expect(db.prepare('SELECT count(*) FROM t').pluck().get()).toBe(7001);
});
