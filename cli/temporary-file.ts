import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A file without a name, which is gone when it is closed or the process ends, however that happens. */
export async function temporaryFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `sheaf-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  await unlink(path);
  return file;
}
