import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FolderWatch } from './folder-watch.js';

test('a check that has passed runs again only when a name has changed, and one that has failed always', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-watch-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'file'), '');
  const watch = new FolderWatch(folder);
  await vi.waitUntil(() => watch.passes(() => true) && watch.passes(() => false), { timeout: 5000 });
  rmSync(join(folder, 'file'));
  expect(watch.passes(() => false)).toBe(false);
  await setTimeout(100);
  expect([watch.passes(() => false), watch.passes(() => false)]).toEqual([false, false]);
});
