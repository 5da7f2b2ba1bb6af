import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { open as openLmdb } from 'lmdb';
import { expect, test } from 'vitest';
import { inProcess, scratchFolder } from '../../database/process.fixture.js';
import { Database } from '../../index.js';
import { loadAddon } from './addon.js';
import { COMPILED_LMDB_FILES, LOCK_FILES, lmdbFiles } from './addon-files.js';

test('the versions of the addons are those that the package pins', () => {
  const manifest = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));
  const pinned = { ...manifest.dependencies, ...manifest.optionalDependencies };
  for (const { packageName, version } of [LOCK_FILES, lmdbFiles(), COMPILED_LMDB_FILES])
    expect([packageName, pinned[packageName]]).toEqual([packageName, version]);
});

test('another version of an addon is not loaded, and the error names the one that is missing', () => {
  expect(() => loadAddon({ ...LOCK_FILES, version: '0.0.1' })).toThrow(/of fs-native-extensions 0\.0\.1 was not found/);
});

test('a database in memory loads no addon', async () => {
  const user = inProcess(
    ({ Database, path, say }) => {
      const countAddons = () =>
        process.report.getReport().sharedObjects.filter((name) => name.endsWith('.node')).length;
      new Database().exec('CREATE TABLE t (a); INSERT INTO t VALUES (1)');
      const inMemory = countAddons();
      new Database(path).close();
      say([inMemory, countAddons()]);
    },
    { path: join(scratchFolder(), 'db') },
  );
  expect(await user.next()).toEqual([0, 2]);
});

test("blocks of any size are read whole, between an application's own reads through lmdb", async () => {
  const folder = scratchFolder();
  const own = openLmdb<Buffer, number>({ path: join(folder, 'own'), encoding: 'binary' });
  const blobs = [10, 5e6, 2e7, 100].map((length) => Buffer.alloc(length, `${length}`));
  for (const [id, blob] of blobs.entries()) {
    using writer = new Database(join(folder, `db${id}`));
    writer.exec('CREATE TABLE t (b)').prepare('INSERT INTO t VALUES (?)').run(blob);
    own.putSync(id, blob);
  }
  for (const [id, blob] of blobs.entries()) {
    using reader = new Database(join(folder, `db${id}`));
    expect(own.get(id)?.equals(blob)).toBe(true);
    expect(reader.prepare<Buffer>('SELECT b FROM t').pluck().get()?.equals(blob)).toBe(true);
  }
  await own.close();
});
