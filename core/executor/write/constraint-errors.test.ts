import { expect, test } from 'vitest';
import { Database } from '../../index.js';

test.each([
  ['id INTEGER PRIMARY KEY, b', '(1, 1), (1, 2)', 't_pkey'],
  ['a TEXT PRIMARY KEY, b', "('x', 1), ('x', 2)", 't_pkey'],
  ['a, b, CONSTRAINT both_parts PRIMARY KEY (a, b)', '(1, 1), (1, 1)', 'both_parts'],
  ['a UNIQUE, b', '(1, 1), (1, 2)', 't_a_key'],
  ['a, b, UNIQUE (a, b)', '(1, 1), (1, 1)', 't_a_b_key'],
  ['a NOT NULL, b', '(NULL, 1)', 't_a_not_null'],
  ['a CONSTRAINT needed NOT NULL, b', '(NULL, 1)', 'needed'],
  ['a CHECK (a > 0) CHECK (a < 9), b', '(9, 1)', 't_a_check1'],
  ['a CONSTRAINT needed NOT NULL CHECK (a > 0), b', '(0, 1)', 't_a_check'],
  ['a, b, CHECK (a < b)', '(2, 1)', 't_check'],
  ['a REFERENCES parent, b', '(1, 1)', 't_a_fkey'],
  ['a, b, FOREIGN KEY (b) REFERENCES parent DEFERRABLE INITIALLY DEFERRED', '(1, 1)', 't_b_fkey'],
  ['a (zip NOT NULL, city), b', "({city: 'x'}, 1)", 't_a_zip_not_null'],
  ['a (zip UNIQUE), b', '({zip: 1}, 1), ({zip: 1}, 2)', 't_a_zip_key'],
])('in (%s), the error names the constraint as DROP CONSTRAINT does', (columns, rows, name) => {
  using db = new Database(':memory:');
  db.exec(`CREATE TABLE parent (id INTEGER PRIMARY KEY); CREATE TABLE t (${columns})`);
  const insert = () => db.exec(`INSERT INTO t VALUES ${rows}`);
  expect(insert).toThrow(expect.objectContaining({ constraint: name }));
  db.exec(`ALTER TABLE t DROP CONSTRAINT ${name}`);
  expect(insert).not.toThrow();
});
