import { randomBytes } from 'node:crypto';
import { closeSync, fsync, fsyncSync, renameSync, rmSync, statSync } from 'node:fs';
import { promisify } from 'node:util';
import { SheafError } from '../../values/error.js';
import type { Contents } from '../contents.js';
import { diskError } from '../temporary-file.js';
import { createLike, createReaderTable, FileLocks } from './file-locks.js';
import { canonicalPath, openingError, syncName } from './file-name.js';
import { encodeHead, encodeLogStatus, HEAD_ID, LOG_STATUS_ID, NO_LOG } from './head.js';
import { LmdbFile } from './lmdb-file.js';
import { checkMagic } from './lmdb-header.js';

/** About a millisecond's work. */
const STEP_BYTES = 2 ** 19;

/** A database file that is written under a name of its own, and takes its real name only when it is whole and on disk. */
export class FileCopy {
  /** Its name until it is renamed. */
  readonly path: string;
  readonly #descriptor: number;
  #file: LmdbFile | undefined;

  /** The copy gets the permissions of `model`. The caller closes it. */
  constructor(
    readonly destination: string,
    model: string | undefined,
    suffix = `-partial-${randomBytes(6).toString('hex')}`,
  ) {
    this.path = destination + suffix;
    try {
      this.#remove();
      const descriptor = createLike(this.path, model);
      if (descriptor === undefined) throw new Error(`${this.path} is in the way`);
      this.#descriptor = descriptor;
    } catch (cause) {
      throw openingError(cause, destination);
    }
  }

  /** Pauses often, with the number of blocks that it has written. */
  *fill(contents: Contents): Generator<number, void, void> {
    const file = this.#open();
    const { version } = contents;
    let step: (readonly [number, Uint8Array])[] = [];
    let size = 0;
    let count = 0;
    let transaction = 0;
    const write = (manifest?: Uint8Array): void => {
      const head = encodeHead({ version, transaction: ++transaction, isStaging: false, manifest });
      file.write({ removed: [], blocks: [...step, [HEAD_ID, head]] });
      count += step.length;
      step = [];
      size = 0;
    };
    for (const block of contents.blocks()) {
      step.push(block);
      size += block[1].length;
      if (size < STEP_BYTES) continue;
      write();
      yield count;
    }
    const manifest = contents.manifest();
    step.push([LOG_STATUS_ID, encodeLogStatus(NO_LOG)]);
    write(manifest);
    // Now both of LMDB's headers point to the whole database.
    write(manifest);
    this.#closeFile();
  }

  #open(): LmdbFile {
    try {
      createReaderTable(this.path);
      this.#file = new LmdbFile(this.path, 'unsynced');
      return this.#file;
    } catch (cause) {
      throw openingError(cause, this.destination);
    }
  }

  /** Does the waiting of `rename` beforehand, and off the event loop. */
  async sync(): Promise<void> {
    try {
      await promisify(fsync)(this.#descriptor);
    } catch (cause) {
      throw diskError(cause, `writing ${this.destination}`);
    }
  }

  /** Nobody may have the destination open. The caller syncs the new name. */
  rename(): void {
    try {
      fsyncSync(this.#descriptor);
      renameSync(this.path, this.destination);
    } catch (cause) {
      throw diskError(cause, `writing ${this.destination}`);
    }
  }

  /** Puts its own table of readers in place of the destination's, or failing that leaves the destination none. */
  giveReaderTable(): void {
    try {
      renameSync(`${this.path}-lock`, `${this.destination}-lock`);
    } catch {
      rmSync(`${this.destination}-lock`, { force: true });
    }
  }

  /** A copy that was not renamed is removed. */
  close(): void {
    this.#closeFile();
    closeSync(this.#descriptor);
    try {
      this.#remove();
    } catch {
      // Files that stay do no harm, as after a crash, and the copy may have succeeded.
    }
  }

  #closeFile(): void {
    this.#file?.close();
    this.#file = undefined;
  }

  #remove(): void {
    for (const name of [this.path, `${this.path}-lock`]) rmSync(name, { force: true });
  }
}

/** Where a backup goes. It may replace an empty file, or if told to, a database that nobody has open. */
export class Destination {
  readonly path: string;
  readonly #replaces: boolean;

  constructor(path: string, { replaces }: { readonly replaces: boolean }) {
    if (path === '' || path === ':memory:') throw new SheafError('a copy needs the name of a file', 'SQLITE_MISUSE');
    this.path = canonicalPath(path);
    this.#replaces = replaces;
    this.#whileFree(() => {});
  }

  receive(copy: FileCopy): void {
    this.#whileFree(() => {
      copy.rename();
      // A log that is left here is that of the database which the copy has replaced.
      rmSync(`${this.path}-log`, { force: true });
      syncName(this.path);
    });
  }

  #whileFree(action: () => void): void {
    const { path } = this;
    try {
      const locks = FileLocks.join(path);
      locks.leave(() => {
        const existing = statSync(path, { throwIfNoEntry: false });
        if (existing?.isFile() === false) throw new Error('it is not a file');
        if (existing?.size && !this.#replaces) throw new SheafError('output file already exists');
        if (!locks.isAlone()) throw new SheafError(`cannot replace ${path}: that database is open`, 'SQLITE_BUSY');
        if (existing?.size) checkMagic(path);
        action();
      });
    } catch (cause) {
      throw openingError(cause, path);
    }
  }
}
