import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { DIGEST_HEADER, PAGES_HEADER } from '../core/driver/remote/protocol.js';
import type { Database } from '../core/index.js';

/**
 * Answers with a copy of the database. The copy goes to a private temporary folder first, so that a slow client pins no
 * snapshot, and a failure can still be an error's status. A client that reads nothing for `stallTimeout` is cut off.
 */
export async function sendBackup(
  database: Database,
  response: ServerResponse,
  stallTimeout: number,
  signal: AbortSignal,
): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), 'sheaf-backup-'));
  try {
    const path = join(folder, 'backup.sheaf');
    const { totalPages } = await database.backup(path, { progress: () => signal.throwIfAborted() });
    const hash = createHash('sha256');
    let length = 0;
    for await (const chunk of createReadStream(path, { signal })) {
      hash.update(chunk);
      length += chunk.length;
    }
    response.setTimeout(stallTimeout, () => response.destroy());
    response.writeHead(200, {
      'content-type': 'application/octet-stream',
      'content-length': length,
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
      [DIGEST_HEADER]: hash.digest('hex'),
      [PAGES_HEADER]: totalPages,
    });
    await pipeline(createReadStream(path), response, { signal });
  } catch (error) {
    // A client that has left, or has had half of a file, can be told nothing more.
    if (!signal.aborted && !response.headersSent) throw error;
    response.destroy();
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
