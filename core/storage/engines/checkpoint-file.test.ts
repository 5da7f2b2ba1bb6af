import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { Database } from '../../index.js';

const folder = mkdtempSync(join(tmpdir(), 'sheaf-creation-'));
afterAll(() => rmSync(folder, { recursive: true }));

function bytesAfter(name: string, sql: string): Buffer {
  const path = join(folder, name);
  new Database(path).exec(sql).close();
  return readFileSync(path);
}

const headers = bytesAfter('new', '');
const page = headers.length / 2;
const used = bytesAfter('used', 'CREATE TABLE t (a)');

test.each([
  ['its size alone', Buffer.alloc(2 * page)],
  ['its first page', headers.subarray(0, page)],
  ['its first header', Buffer.from(headers).fill(0, page)],
  ['its second header', Buffer.from(headers).fill(0, 0, page)],
])('a file whose creation left only %s is a new database', (name, bytes) => {
  writeFileSync(join(folder, name), bytes);
  bytesAfter(name, 'CREATE TABLE t (a); INSERT INTO t VALUES (1)');
  const db = new Database(join(folder, name));
  expect(db.prepare('SELECT a FROM t').all()).toEqual([{ a: 1 }]);
  db.close();
});

test.each([
  ['cut down to its headers', used.subarray(0, 2 * page)],
  ['cut down to its first page', used.subarray(0, page)],
  ['overwritten with zeros', Buffer.alloc(used.length)],
])('a database that was %s is refused, and left as it is', (name, bytes) => {
  const path = join(folder, name);
  writeFileSync(path, bytes);
  expect(() => new Database(path)).toThrow(/malformed|not a database/);
  expect(readFileSync(path).equals(bytes)).toBe(true);
});
