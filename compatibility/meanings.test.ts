// A database of the first release holds answers that have been corrected since. These tests put such answers into the
// trees directly, and take away the setting that says which release computed them.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { MEANINGS } from '../core/catalog/schema-cookie.js';
import { Database, sessionOf } from '../core/database/database.js';

const folder = mkdtempSync(join(tmpdir(), 'sheaf-'));
afterAll(() => rmSync(folder, { recursive: true }));

function olderDatabase(name, schema, tamper) {
  const path = join(folder, name);
  using db = new Database(path);
  db.exec(`${schema}; BEGIN IMMEDIATE; SELECT * FROM o`);
  const session = sessionOf(db);
  const transaction = session.transaction('main');
  tamper((object) => transaction.tree(session.catalog.main.find(object).tree), transaction);
  transaction.changeSetting(MEANINGS, 0);
  db.exec('COMMIT');
  return path;
}

const LAST_TAG = `
  CREATE TABLE o (id INTEGER PRIMARY KEY, last ANY AS (tags[-1]), ...);
  CREATE INDEX by_last_tag ON o (tags[-1]);
  CREATE INDEX by_column ON o (last);
  INSERT INTO o VALUES {tags: ['a', 'b']}`;

function withNullsForLastTag(tree) {
  tree('o').update([1, null, null], [2]);
  for (const index of ['by_last_tag', 'by_column']) {
    tree(index).delete(['b', 1]);
    tree(index).insert([null, 1]);
  }
}

test('opening for writing computes generated columns and indexes again', () => {
  using db = new Database(olderDatabase('written', LAST_TAG, withNullsForLastTag));
  expect(db.prepare("SELECT last FROM o INDEXED BY by_last_tag WHERE tags[-1] = 'b'").pluck().all()).toEqual(['b']);
  expect(db.pragma('integrity_check', { simple: true })).toBe('ok');
});

test('a read-only connection passes over the stale index, and changes nothing', () => {
  const path = olderDatabase('read', LAST_TAG, withNullsForLastTag);
  const before = readFileSync(path);
  const db = new Database(path, { readonly: true });
  expect(db.prepare("SELECT id FROM o WHERE tags[-1] = 'b'").pluck().all()).toEqual([1]);
  db.close();
  expect(readFileSync(path).equals(before)).toBe(true);
});

test('a field called oid is found before the first write and after it', () => {
  const schema = 'CREATE TABLE o; INSERT INTO o VALUES {oid: 77}';
  const forget = (tree, transaction) => transaction.changeSetting(`rowid_field_in_${tree('o').id}`, 0);
  using db = new Database(olderDatabase('oid', schema, forget));
  const find = db.prepare('SELECT _rowid_ FROM o WHERE oid = 77').pluck();
  expect(find.all()).toEqual([1]);
  db.exec('INSERT INTO o VALUES {n: 1}');
  expect(find.all()).toEqual([1]);
});

test('an expression that is now an error leaves its table usable, with a warning', () => {
  const schema = 'CREATE TABLE o (n); CREATE INDEX doubled ON o (n * 2)';
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  const path = olderDatabase('refused', schema, (tree) => {
    tree('o').insert([1, [5]]);
    tree('doubled').insert([0, 1]);
  });
  using db = new Database(path);
  expect(warn.mock.calls[0][0]).toMatch(/of o keep .* cannot use array \[5\] as a number/);
  warn.mockRestore();
  expect(db.exec('DROP INDEX doubled').prepare('SELECT n FROM o').pluck().all()).toEqual([[5]]);
});
