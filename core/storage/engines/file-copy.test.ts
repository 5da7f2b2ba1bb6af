import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { Database } from '../../index.js';

vi.mock('node:fs', { spy: true });
const actual = await vi.importActual<typeof fs>('node:fs');

const folder = fs.mkdtempSync(join(tmpdir(), 'sheaf-vacuum-'));
afterAll(() => actual.rmSync(folder, { recursive: true }));

test.skipIf(process.platform === 'win32')("the log's removal is synced before VACUUM renames its copy", () => {
  const db = new Database(join(folder, 'order')).exec('CREATE TABLE t (a); INSERT INTO t VALUES (1)');
  const calls: string[] = [];
  vi.mocked(fs.fsyncSync).mockImplementation((descriptor) => {
    if (fs.fstatSync(descriptor).isDirectory())
      calls.push(`sync with ${fs.existsSync(`${db.name}-log`) ? 'a' : 'no'} log`);
  });
  vi.mocked(fs.renameSync).mockImplementationOnce((from, to) => {
    calls.push('rename');
    actual.renameSync(from, to);
  });
  db.exec('VACUUM').close();
  vi.mocked(fs.fsyncSync).mockImplementation(actual.fsyncSync);
  expect(calls.slice(0, 2)).toEqual(['sync with no log', 'rename']);
});

test.each(['db-lock', 'db-vacuum-lock'])('VACUUM succeeds when %s cannot be removed', (name) => {
  const db = new Database(join(fs.mkdtempSync(join(folder, 'run')), 'db')).exec('CREATE TABLE t (a)');
  vi.mocked(fs.rmSync).mockImplementation((path, options) => {
    if (basename(String(path)) === name && fs.existsSync(path)) throw Object.assign(new Error('EIO'), { code: 'EIO' });
    actual.rmSync(path, options);
  });
  db.exec('VACUUM');
  vi.mocked(fs.rmSync).mockImplementation(actual.rmSync);
  expect(db.exec('INSERT INTO t VALUES (1)').prepare('SELECT a FROM t').all()).toEqual([{ a: 1 }]);
  db.close();
});
