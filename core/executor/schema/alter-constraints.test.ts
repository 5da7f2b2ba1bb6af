import { expect, it } from 'vitest';
import { Database } from '../../index.js';

it('lists constraints by the names that DROP CONSTRAINT takes', () => {
  using db = new Database();
  db.exec(`CREATE TABLE t (
    a INTEGER NOT NULL REFERENCES t (b), b UNIQUE CONSTRAINT label DEFAULT 1, address (zip TEXT NOT NULL),
    PRIMARY KEY (a, b), CONSTRAINT Ordered CHECK (t.a < b AND address.zip <> ''), CHECK (1)
  )`);
  const list = db.prepare("SELECT * FROM pragma_constraint_list('t')").raw();
  expect(list.all()).toEqual([
    ['t_a_not_null', 'not null', 'a'],
    ['t_a_fkey', 'foreign key', 'a'],
    ['t_b_key', 'unique', 'b'],
    ['t_address_zip_not_null', 'not null', 'address'],
    ['t_pkey', 'primary key', 'a'],
    ['t_pkey', 'primary key', 'b'],
    ['Ordered', 'check', 'a'],
    ['Ordered', 'check', 'b'],
    ['Ordered', 'check', 'address'],
    ['t_check', 'check', null],
  ]);
  for (const name of new Set(list.pluck().all())) db.exec(`ALTER TABLE t DROP CONSTRAINT ${name}`);
  expect(list.all()).toEqual([]);
  expect([db.pragma('constraint_list(nowhere)'), db.pragma('constraint_list(sqlite_schema)')]).toEqual([[], []]);
});
