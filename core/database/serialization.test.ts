import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Database } from '../index.js';
import { codeOf, countRows, fill, scratchFolder } from './process.fixture.js';

test('the bytes open as an independent database in memory', () => {
  const original = new Database().exec(`${fill(5000)}; PRAGMA user_version = 3`);
  const bytes = original.serialize();
  const copy = new Database(bytes);
  bytes.fill(0);
  original.exec('DELETE FROM t');
  expect([copy.memory, countRows(copy), copy.pragma('user_version', { simple: true })]).toEqual([true, 5000, 3]);
  expect(countRows(copy.exec(fill(10, 6000)))).toBe(5010);
  expect(copy.pragma('integrity_check', { simple: true })).toBe('ok');
});

test("the bytes are a database's file, and a closed file opens as bytes", () => {
  const path = join(scratchFolder(), 'a.sheaf');
  writeFileSync(path, new Database().exec(fill(10)).serialize());
  new Database(path).exec(fill(10, 11)).close();
  const copy = new Database(readFileSync(path), { readonly: true });
  expect(countRows(copy)).toBe(20);
  expect(codeOf(() => copy.exec('DELETE FROM t'))).toBe('SQLITE_READONLY');
});

test("it holds the changes of the connection's open transaction, which goes on", () => {
  const db = new Database(':memory:', { workBytes: 50_000 }).exec(`${fill(10)}; BEGIN; ${fill(5000, 11)}`);
  expect(countRows(new Database(db.serialize()))).toBe(5010);
  expect(countRows(db.exec(`${fill(1, 9000)}; COMMIT`))).toBe(5011);
  expect(countRows(new Database(db.exec('BEGIN').serialize()))).toBe(5011);
});

test('a database that was never written has no bytes', () => {
  const bytes = new Database().serialize();
  expect(bytes).toHaveLength(0);
  expect(countRows(new Database(bytes).exec(fill(1)))).toBe(1);
});

test('bytes that are no database, or are cut short or damaged, are refused', () => {
  const bytes = new Database().exec(fill(5000)).serialize();
  expect(codeOf(() => new Database(Buffer.from('not a database')))).toBe('SQLITE_NOTADB');
  expect(codeOf(() => new Database(bytes.subarray(0, bytes.length / 2)))).toBe('SQLITE_CORRUPT');
  expect(() => new Database(bytes.subarray(0, bytes.length / 2))).not.toThrow(/sheaf-/);
  expect(codeOf(() => new Database(bytes.fill(7, bytes.length / 2, bytes.length / 2 + 20_000)))).toBe('SQLITE_CORRUPT');
});
