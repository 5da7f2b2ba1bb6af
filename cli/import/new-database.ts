import { link, lstat, open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { CommandError, messageOf } from '../failure.js';
import { isUrl } from '../server-address.js';

/**
 * Gives `fill` the path to open. A database that does not exist yet is filled under another name and gets its own only
 * once that has succeeded. Removing it after a failure instead could lose what another process had written meanwhile.
 */
export async function createWhole<Result>(path: string, fill: (path: string) => Promise<Result>): Promise<Result> {
  if (path === ':memory:' || path === '' || isUrl(path) || (await exists(path))) return fill(path);
  const draft = `${path}.${process.pid}.partial`;
  try {
    const result = await fill(draft);
    if (await publish(draft, path)) return result;
  } catch (cause) {
    throw new CommandError(messageOf(cause).replaceAll(draft, path), { cause });
  } finally {
    await rm(draft, { force: true });
  }
  return fill(path);
}

function exists(path: string): Promise<boolean> {
  return lstat(path).then(
    () => true,
    () => false,
  );
}

/** Says whether the name was still free. A link, unlike a renaming, never replaces a file. */
async function publish(draft: string, path: string): Promise<boolean> {
  try {
    await link(draft, path);
  } catch {
    if (await exists(path)) return false;
    // Some file systems have no links.
    await rename(draft, path);
  }
  await syncFolder(dirname(path));
  return true;
}

/** Windows cannot, and does not need to. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path).catch(() => undefined);
  await folder?.sync().catch(() => {});
  await folder?.close();
}
