import { accessSync, closeSync, constants, existsSync, openSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { SheafError } from '../../values/error.js';
import type { Contents } from '../contents.js';
import type { Durability, EngineCommit, EngineSnapshot, StorageEngine } from '../engine.js';
import { FileCopy } from './file-copy.js';
import { createReaderTable, FileLocks, hasCode, identityOf } from './file-locks.js';
import { canonicalPath, openingError, syncName } from './file-name.js';
import { FolderWatch } from './folder-watch.js';
import { LmdbFile, type Reading } from './lmdb-file.js';
import { checkFile } from './lmdb-header.js';

/** LMDB holds a transaction's pages in memory. A larger commit is staged over several, and only the last one shows. */
const MAX_TRANSACTION_BYTES = 64 * 2 ** 20;

/** A commit that frees this many blocks is followed by an empty transaction. */
const MANY_BLOCKS = 128;

const COMMITS_PER_READER_CHECK = 256;
const VACUUM_SUFFIX = '-vacuum';

interface Reader {
  readonly version: number;
  file: LmdbFile;
  reading: Reading;
}

/** Keeps a database in a file. A thread must have only one of these for each file: lmdb's handles on one path collide. */
export class LmdbEngine implements StorageEngine {
  readonly path: string;
  /** Which file it has open, whatever has become of the name. */
  identity: string | undefined;
  /** Absent in a folder where no lock file can be made. Then the file is only read, and must not change. */
  readonly #locks: FileLocks | undefined;
  readonly #folder: FolderWatch;
  readonly #isWritable: boolean;
  readonly #transactionBytes: number;
  readonly #readers = new Set<Reader>();
  readonly #firstTransaction: number;
  #shownTransaction = 0;
  #openFile: LmdbFile | undefined;

  constructor(path: string, transactionBytes = MAX_TRANSACTION_BYTES) {
    this.path = canonicalPath(path);
    this.#folder = new FolderWatch(dirname(this.path));
    this.#transactionBytes = transactionBytes;
    let locks: FileLocks | undefined;
    try {
      if (statSync(this.path, { throwIfNoEntry: false })?.isFile() === false) throw new Error('it is not a file');
      locks = joinIfAllowed(this.path);
      this.#locks = locks;
      this.#isWritable = locks !== undefined && mayWrite(this.path);
      // In lmdb, an open that races a commit can erase that commit.
      if (locks === undefined) this.#open();
      else locks.guarded(() => this.#open());
      this.#firstTransaction = this.#file.lastTransaction;
    } catch (cause) {
      locks?.leave(() => this.#openFile?.close());
      throw openingError(cause, path);
    }
  }

  #open(): void {
    const { path } = this;
    const isFirst = this.#locks?.isAlone() ?? true;
    const isNew = !statSync(path, { throwIfNoEntry: false })?.size;
    if (!isNew) checkFile(path, { isThorough: isFirst });
    else if (this.#isWritable) closeSync(openSync(path, 'a'));
    else throw new Error('it is empty, and cannot be written');
    this.#openFile = new LmdbFile(path, !this.#isWritable);
    // A layered file system may give a file another identity when it is first opened for writing.
    this.identity = identityOf(path);
    this.#locks?.claim(this.identity ?? '');
    if (isNew) syncName(path);
    if (!isFirst || !this.#isWritable) return;
    for (const name of [VACUUM_SUFFIX, `${VACUUM_SUFFIX}-lock`]) rmSync(path + name, { force: true });
  }

  get #file(): LmdbFile {
    if (this.#openFile === undefined) throw new SheafError(`${this.path} is closed`, 'SQLITE_IOERR');
    return this.#openFile;
  }

  snapshot(): EngineSnapshot {
    const file = this.#file;
    const last = file.lastTransaction;
    if (this.#locks === undefined && last !== this.#firstTransaction) {
      const cause = 'it is being written by another user, and this one may not lock it';
      throw new SheafError(`cannot go on reading ${this.path}: ${cause}`, 'SQLITE_CANTOPEN');
    }
    const reading = file.beginReading();
    try {
      const { version, manifest, transaction } = file.readHead(last - 1, reading);
      this.#shownTransaction = transaction;
      const reader = { version, file, reading };
      this.#readers.add(reader);
      return {
        version,
        manifest,
        read: (id) => {
          if (!this.#readers.has(reader)) throw new SheafError(`${this.path} is closed`, 'SQLITE_IOERR');
          return reader.file.read(id, reader.reading);
        },
        // Asking for the last transaction is cheaper than a new snapshot, but it can run ahead of one.
        isLatest: () => file === this.#openFile && file.lastTransaction === transaction,
        release: () => this.#release(reader),
      };
    } catch (error) {
      file.endReading(reading);
      throw error;
    }
  }

  #release(reader: Reader): void {
    if (!this.#readers.delete(reader)) return;
    const { file, reading } = reader;
    file.endReading(reading);
    if (file !== this.#openFile && ![...this.#readers].some((other) => other.file === file)) file.close();
  }

  commit(commit: EngineCommit): void {
    const locks = this.#writeLocks();
    const file = this.#file;
    if (commit.base % COMMITS_PER_READER_CHECK === 0) file.forgetDeadReaders();
    const blocks = commit.blocks[Symbol.iterator]();
    for (let isFirst = true, isDone = false; !isDone; isFirst = false) {
      isDone = locks.guarded(() => {
        this.#checkInPlace(locks);
        return file.write(commit.durability, (transaction) => this.#write(commit, blocks, transaction, isFirst));
      });
    }
    if (commit.removed.length >= MANY_BLOCKS) this.#freePages(locks, commit.durability);
    this.#shownTransaction = file.lastTransaction;
  }

  /**
   * LMDB reuses a page only from the second transaction after the one that freed it. Without one between them, large commits
   * would keep three copies of what they rewrite in the file, and not two.
   */
  #freePages(locks: FileLocks, durability: Durability): void {
    const file = this.#file;
    try {
      locks.guarded(() =>
        file.write(durability, (transaction) => file.putHead({ ...file.readHead(transaction - 1), transaction })),
      );
    } catch {
      // The commit stands, and the next one will meet whatever is wrong.
    }
  }

  /** One LMDB transaction of a commit. Returns whether it was the last. */
  #write(
    commit: EngineCommit,
    blocks: Iterator<readonly [number, Uint8Array]>,
    transaction: number,
    isFirst: boolean,
  ): boolean {
    const file = this.#file;
    const head = file.readHead(transaction - 1);
    if (head.version !== commit.base) throw new SheafError('database is locked', 'SQLITE_BUSY_SNAPSHOT');
    let hasLeftovers = isFirst && head.isStaging;
    let size = 0;
    for (let next = blocks.next(); !next.done; next = blocks.next()) {
      const [id, bytes] = next.value;
      if (hasLeftovers) file.removeFrom(id);
      hasLeftovers = false;
      file.put(id, bytes);
      size += bytes.length;
      if (size < this.#transactionBytes) continue;
      file.putHead({ ...head, transaction, isStaging: true });
      return false;
    }
    for (const id of commit.removed) file.remove(id);
    file.putHead({ version: commit.base + 1, transaction, isStaging: hasLeftovers, manifest: commit.manifest() });
    return true;
  }

  #writeLocks(): FileLocks {
    if (this.#locks !== undefined && this.#isWritable) return this.#locks;
    const cause = `this user may not write ${this.#locks === undefined ? 'in the folder of ' : ''}${this.path}`;
    throw new SheafError(`attempt to write a readonly database: ${cause}`, 'SQLITE_READONLY');
  }

  /** A commit to a file without its name would be lost, and one without its locks could be overwritten. */
  #checkInPlace(locks: FileLocks): void {
    if (this.#folder.passes(() => identityOf(this.path) === this.identity && locks.areInPlace)) return;
    const cause = `${this.path} or its lock file has been deleted, moved or replaced since it was opened`;
    throw new SheafError(`attempt to write a readonly database: ${cause}`, 'SQLITE_READONLY_DBMOVED');
  }

  /**
   * Replaces the file with one that holds only `contents`. The caller has the writer's turn.
   * Returns false, having changed nothing, if those are not the latest version by the time that they are copied.
   */
  *compact(contents: Contents): Generator<void, boolean, void> {
    const locks = this.#writeLocks();
    locks.guarded(() => this.#checkReplaceable(locks));
    const copy = new FileCopy(this.path, this.path, VACUUM_SUFFIX);
    try {
      for (const _ of copy.fill(contents)) yield;
      const latest = this.snapshot();
      latest.release();
      if (latest.version !== contents.version) return false;
      locks.guarded(() => {
        this.#checkReplaceable(locks);
        this.#replaceWith(copy, contents.version);
      });
      return true;
    } finally {
      copy.close();
    }
  }

  #checkReplaceable(locks: FileLocks): void {
    this.#checkInPlace(locks);
    if (locks.isAlone()) return;
    const cause = 'another thread or process has the database open';
    throw new SheafError(`cannot VACUUM: ${cause}; VACUUM INTO a new file works at any time`, 'SQLITE_BUSY');
  }

  /**
   * Blocks keep their ids, so readers of the copied version carry on in the copy. Any others keep the old file open.
   * Without such, it is closed before the rename, as Windows demands.
   */
  #replaceWith(copy: FileCopy, version: number): void {
    const old = this.#file;
    const onOld = [...this.#readers].filter(({ file }) => file === old);
    const moving = onOld.filter((reader) => reader.version === version);
    const staysOpen = moving.length < onOld.length;
    if (staysOpen) copy.rename();
    for (const reader of moving) this.#release(reader);
    this.#openFile = undefined;
    try {
      if (staysOpen) return;
      old.close();
      copy.rename();
    } finally {
      rmSync(`${this.path}-lock`, { force: true });
      createReaderTable(this.path);
      this.#open();
      for (const reader of moving) {
        this.#readers.add(Object.assign(reader, { file: this.#file, reading: this.#file.beginReading() }));
      }
    }
  }

  tryLock(): boolean {
    const locks = this.#writeLocks();
    const file = this.#file;
    if (!locks.tryTakeTurn()) return false;
    try {
      if (file.lastTransaction !== this.#shownTransaction) this.#showLastCommit(locks);
      return true;
    } catch (error) {
      locks.releaseTurn();
      throw error;
    }
  }

  /** A writer that was killed as its commit reached the disk has not told the readers. LMDB's next transaction does. */
  #showLastCommit(locks: FileLocks): void {
    this.snapshot().release();
    if (this.#file.lastTransaction !== this.#shownTransaction) locks.guarded(() => this.#file.write('off', () => {}));
  }

  unlock(): void {
    this.#locks?.releaseTurn();
  }

  close(): void {
    if (this.#locks === undefined) this.#closeFile();
    else this.#locks.leave(() => this.#closeFile());
  }

  #closeFile(): void {
    for (const reader of this.#readers) this.#release(reader);
    this.#openFile?.close();
    this.#openFile = undefined;
  }
}

/** Lock files that are there but closed to this user mean that another has the database open. */
function joinIfAllowed(path: string): FileLocks | undefined {
  try {
    return FileLocks.join(path);
  } catch (error) {
    const isUnused = hasCode(error, 'EROFS') || (hasCode(error, 'EACCES', 'EPERM') && !existsSync(`${path}-turn`));
    if (isUnused && existsSync(path)) return undefined;
    throw error;
  }
}

function mayWrite(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch (error) {
    return hasCode(error, 'ENOENT');
  }
}
