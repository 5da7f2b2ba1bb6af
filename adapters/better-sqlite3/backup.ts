import { access } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { BackupProgress } from '../../core/database/database.js';
import { SteppedBackup } from '../../core/storage/stepped-backup.js';
import { nextTurn } from '../../core/values/real-time.js';
import type { BackupSettings } from './api.js';
import { attachedOption, functionOption, requireMain, requireOptions, requireString } from './arguments.js';
import type { ConnectionState } from './connection-state.js';
import { translated } from './sqlite-error.js';

const DEFAULT_PAGES_PER_STEP = 100;

/** `db.backup`. A page is one of the database's blocks. Closing the connection gives the backup up. */
export async function backUp(
  state: ConnectionState,
  filename: string,
  options: BackupSettings,
): Promise<BackupProgress> {
  requireString(filename, 'first');
  requireOptions(options, 'second');
  const path = filename.trim();
  if (path === '') throw new TypeError('Backup filename cannot be an empty string');
  if (path === ':memory:') throw new TypeError('Invalid backup filename ":memory:"');
  const attached = attachedOption(options);
  const report = functionOption(options, 'progress');
  await access(dirname(path)).catch(() => {
    throw new TypeError('Cannot save backup because the directory does not exist');
  });
  state.requireReady();
  requireMain(attached);

  const shared = state.session.shared.retain();
  let backup: SteppedBackup | undefined;
  try {
    backup = new SteppedBackup(shared.store, path);
    const totalPages = backup.total;
    // The first step copies nothing, so that `progress` can choose the size of all the others.
    for (let pages: number | undefined; ; ) {
      await nextTurn();
      state.requireOpen();
      const remainingPages = backup.step(pages ?? 0);
      if (remainingPages === 0) break;
      pages = pagesAskedFor(report?.({ totalPages, remainingPages })) ?? pages ?? DEFAULT_PAGES_PER_STEP;
    }
    await backup.finish();
    return { totalPages, remainingPages: 0 };
  } catch (thrown) {
    throw translated(thrown);
  } finally {
    backup?.close();
    shared.release();
  }
}

function pagesAskedFor(returned: unknown): number | undefined {
  if (returned === undefined) return undefined;
  if (typeof returned === 'number' && !Number.isNaN(returned)) return Math.max(0, Math.round(returned));
  throw new TypeError('Expected progress callback to return a number or undefined');
}
