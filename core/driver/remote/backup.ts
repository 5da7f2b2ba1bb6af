import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import type { BackupOptions, BackupProgress } from '../../database/database.js';
import { Destination, FileCopy } from '../../storage/engines/file-copy.js';
import { checkFile } from '../../storage/engines/lmdb-header.js';
import { diskError } from '../../storage/temporary-file.js';
import { SheafError } from '../../values/error.js';
import { throwIfAborted } from '../abort.js';
import type { AbortOptions } from '../api.js';
import type { Endpoint } from './endpoint.js';
import { BACKUP_PATH, DIGEST_HEADER, PAGES_HEADER } from './protocol.js';

/** Saves the server's copy of its database. The file takes its name only after its digest and headers are checked. */
export async function downloadBackup(
  endpoint: Endpoint,
  path: string,
  { progress, signal }: BackupOptions & AbortOptions,
): Promise<BackupProgress> {
  const destination = new Destination(path, { replaces: true });
  const copy = new FileCopy(destination.path, undefined);
  let response: IncomingMessage | undefined;
  try {
    response = await endpoint.download(BACKUP_PATH, signal);
    const { headers } = response;
    const totalPages = Number(headers[PAGES_HEADER]);
    const totalBytes = Number(headers['content-length']);
    const digest = await save(response, copy, (bytes) => {
      // A proxy may leave the length out.
      const remainingPages = totalBytes > 0 ? Math.ceil(totalPages * (1 - bytes / totalBytes)) : totalPages;
      progress?.({ totalPages, remainingPages });
    });
    if (digest !== headers[DIGEST_HEADER])
      throw new SheafError("the backup does not match the server's digest of it, and was not kept", 'SQLITE_CORRUPT');
    checkFile(copy.path, { isThorough: true });
    await copy.sync();
    throwIfAborted(signal);
    destination.receive(copy);
    return { totalPages, remainingPages: 0 };
  } catch (error) {
    throwIfAborted(signal);
    throw error;
  } finally {
    response?.destroy();
    copy.close();
  }
}

/** Writes each chunk before it takes the next, and gives the digest of them all. */
async function save(response: IncomingMessage, copy: FileCopy, report: (bytes: number) => void): Promise<string> {
  const failToWrite = (cause: unknown): never => {
    throw diskError(cause, `writing ${copy.destination}`);
  };
  const hash = createHash('sha256');
  const file = await open(copy.path, 'r+').catch(failToWrite);
  let bytes = 0;
  try {
    for await (const chunk of chunksOf(response)) {
      await file.writeFile(chunk).catch(failToWrite);
      hash.update(chunk);
      bytes += chunk.length;
      report(bytes);
    }
  } finally {
    await file.close();
  }
  return hash.digest('hex');
}

async function* chunksOf(response: IncomingMessage): AsyncGenerator<Buffer> {
  try {
    for await (const chunk of response) yield chunk;
  } catch (cause) {
    throw new SheafError('the connection was lost before the backup was whole', 'SQLITE_IOERR', { cause });
  }
}
