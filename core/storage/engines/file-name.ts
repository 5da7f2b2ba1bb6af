import { closeSync, fsyncSync, lstatSync, openSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { SheafError } from '../../values/error.js';
import { messageOf } from '../../values/realm.js';
import { diskError } from '../temporary-file.js';
import { hasCode } from './file-locks.js';

/** The one name of a file, which need not exist yet. Its lock files lie beside that, whatever link it was opened by. */
export function canonicalPath(path: string): string {
  if (path.includes('\0')) throw new SheafError('a file name cannot contain a zero byte', 'SQLITE_CANTOPEN');
  try {
    // Unlike `existsSync`, this throws at links that go in a circle.
    if (statSync(path, { throwIfNoEntry: false }) !== undefined) return realpathSync(path);
    const folder = realpathSync(dirname(path));
    const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
    return isLink ? canonicalPath(resolve(folder, readlinkSync(path))) : join(folder, basename(path));
  } catch (cause) {
    if (!hasCode(cause, 'ENOENT')) throw openingError(cause, path);
    throw new SheafError(`cannot open ${path}: its directory does not exist`, 'SQLITE_CANTOPEN', { cause });
  }
}

/** Makes a new file's name outlast a loss of power, which syncing the file does not. */
export function syncName(path: string): void {
  let folder: number | undefined;
  try {
    folder = openSync(dirname(path), 'r');
    fsyncSync(folder);
  } catch (error) {
    // Any other failure means that the system, as Windows does, cannot sync a folder at all.
    if (hasCode(error, 'EIO', 'ENOSPC')) throw error;
  } finally {
    if (folder !== undefined) closeSync(folder);
  }
}

export function openingError(cause: unknown, path: string): SheafError {
  const error = diskError(cause, `opening ${path}`);
  if (error.code !== 'SQLITE_IOERR') return error;
  const detail = messageOf(cause);
  return new SheafError(`unable to open database file ${path}: ${detail}`, 'SQLITE_CANTOPEN', { cause });
}
