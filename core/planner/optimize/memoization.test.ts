import { expect, test } from 'vitest';
import { Database } from '../../index.js';

test('a volatile function is called for each outer row, even within a common table', () => {
  const db = new Database().exec('CREATE TABLE t AS SELECT value % 2 AS kind FROM generate_series(1, 200)');
  let tickets = 0;
  db.function('ticket', () => ++tickets);
  const sql = `WITH drawn AS (SELECT kind, ticket() AS n FROM t)
    SELECT (SELECT n FROM drawn WHERE drawn.kind = a.kind) FROM t a`;
  expect(new Set(db.prepare(sql).pluck().all()).size).toBe(200);
});

test.each([
  'SELECT ticket(b.kind) FROM t b WHERE b.kind = a.kind',
  'SELECT ticket(a.kind) OVER ()',
  'SELECT (SELECT ticket(b.kind) FROM t b WHERE b.kind = a.kind) FROM t LIMIT 1',
])("a user's aggregate is called for each outer row, in %s", (subquery) => {
  const db = new Database().exec('CREATE TABLE t AS SELECT value % 2 AS kind FROM generate_series(1, 200)');
  let tickets = 0;
  db.aggregate('ticket', { step: (_state, _value) => {}, result: () => ++tickets });
  expect(new Set(db.prepare(`SELECT (${subquery}) FROM t a`).pluck().all()).size).toBe(200);
});
