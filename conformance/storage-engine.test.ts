import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import type { EngineCommit } from '../core/index.js';
import { LmdbEngine } from '../core/storage/engines/lmdb.js';
import { MemoryEngine } from '../core/storage/engines/memory.js';
import { storageEngineTests } from './index.js';

const folder = mkdtempSync(join(tmpdir(), 'sheaf-engine-'));
afterAll(() => rmSync(folder, { recursive: true }));
let count = 0;

describe.each([
  ['memory', storageEngineTests({ open: () => new MemoryEngine() })],
  [
    'lmdb',
    storageEngineTests({
      open: () => new LmdbEngine(join(folder, `${count++}.sheaf`)),
      reopen: (closed) => new LmdbEngine(closed.path),
    }),
  ],
])('%s', (_, tests) => {
  for (const { name, skipped, run } of tests) if (!skipped) test(name, run);
});

class Hoarding extends MemoryEngine {
  override commit(commit: EngineCommit) {
    super.commit({ ...commit, removed: [] });
  }
}

class Trusting extends MemoryEngine {
  override commit(commit: EngineCommit) {
    super.commit({ ...commit, base: this.snapshot().version });
  }
}

class Unisolated extends MemoryEngine {
  override snapshot() {
    return { ...super.snapshot(), read: (id: number) => super.snapshot().read(id) };
  }
}

test.each([
  [Hoarding, 'keeps the blocks that a commit does not remove'],
  [Trusting, 'refuses a commit on any version but the latest'],
  [Unisolated, 'leaves each snapshot as it was taken'],
])('a broken engine is caught: %o', async (Engine, rule) => {
  const found = storageEngineTests({ open: () => new Engine() }).find(({ name }) => name === rule);
  await expect(found?.run()).rejects.toMatchObject({ code: 'ERR_ASSERTION' });
});
