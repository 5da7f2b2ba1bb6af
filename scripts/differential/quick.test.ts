import { expect, test } from 'vitest';
import { Database } from '../../dist/core/index.js';
import { compare, generateRound } from './round.js';

test.each([1, 2, 3, 4, 5, 6])('round %i gives the answers of SQLite, with and without indexes', (seed) => {
  const { compared, difference } = compare(generateRound(seed));
  expect(difference).toBeUndefined();
  expect(compared).toBeGreaterThan(20);
});

test('a database that behaves otherwise is noticed', () => {
  const open = () => new Database(':memory:', { types: 'sqlite' }).exec('PRAGMA ignore_check_constraints = ON');
  const statements = [{ sql: 'CREATE TABLE t0 (a CHECK (a > 0))' }, { sql: 'INSERT INTO t0 VALUES (0)' }];
  expect(compare(statements, open).difference).toMatchObject({ position: 1, actual: '1 changes' });
});
