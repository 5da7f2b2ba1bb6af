import { randomBytes } from 'node:crypto';
import { closeSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SheafError } from '../values/error.js';
import { messageOf } from '../values/realm.js';

/** An operating system's error, as the SQLite error that it amounts to. */
export function diskError(cause: unknown, doing: string): SheafError {
  if (cause instanceof SheafError) return cause;
  const detail = messageOf(cause);
  if (/ENOSPC|EDQUOT|EFBIG|No space left|quota exceeded|File too large/i.test(detail)) {
    return new SheafError(`database or disk is full, while ${doing}`, 'SQLITE_FULL', { cause });
  }
  return new SheafError(`disk I/O error, while ${doing}: ${detail}`, 'SQLITE_IOERR', { cause });
}

export function writeFully(descriptor: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length; )
    done += writeSync(descriptor, bytes, done, bytes.length - done, position + done);
}

/** A private file in the system's temporary folder. It has no name once open, so even a killed process leaves nothing. */
export class TemporaryFile {
  #descriptor: number | undefined;

  write(bytes: Uint8Array, position: number): void {
    try {
      this.#descriptor ??= createUnnamed();
      writeFully(this.#descriptor, bytes, position);
    } catch (error) {
      throw diskError(error, 'writing a temporary file');
    }
  }

  read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    try {
      for (let done = 0; done < length; ) {
        const read = readSync(this.#descriptor ?? -1, bytes, done, length - done, position + done);
        if (read === 0) throw new Error('it ends too soon');
        done += read;
      }
    } catch (error) {
      throw diskError(error, 'reading a temporary file');
    }
    return bytes;
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}

function createUnnamed(): number {
  const path = join(tmpdir(), `sheaf-${randomBytes(12).toString('hex')}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  rmSync(path);
  return descriptor;
}
