import { accessSync, constants, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { corrupt, SheafError } from '../../values/error.js';
import type { Contents } from '../contents.js';
import type { Durability, EngineCommit } from '../engine.js';
import type { EntryLog, LoggedSnapshot, LoggingEngine } from '../entry-log.js';
import { LOG, LOGGED } from '../entry-log.js';
import { logError } from '../log/recovery.js';
import type { TailState } from '../log/tail.js';
import { emptyTail, Tail } from '../log/tail.js';
import { WriteAheadLog } from '../log/write-ahead-log.js';
import { diskError } from '../temporary-file.js';
import type { Checkpoint, Guard } from './checkpoint-file.js';
import { CheckpointFile, MAX_TRANSACTION_BYTES } from './checkpoint-file.js';
import { FileCopy } from './file-copy.js';
import { type FileLocks, hasCode, identityOf, joinIfAllowed, lockFilesDeleted } from './file-locks.js';
import { canonicalPath, openingError, syncName } from './file-name.js';
import { FolderWatch } from './folder-watch.js';
import type { LogStatus } from './head.js';
import { NO_LOG } from './head.js';
import { WriterLine } from './writer-line.js';

const VACUUM_SUFFIX = '-vacuum';
const NO_ENTRIES: readonly Buffer[] = [];

export interface LmdbOptions {
  /** A larger commit is staged over several of LMDB's transactions. */
  readonly transactionBytes?: number;
  /** It only reads, and takes what precedes any damage to the log in place of refusing to open. */
  readonly isSalvaging?: boolean;
}

/** What a thread shares with the others that have the database open. */
interface Sharing {
  readonly locks: FileLocks;
  readonly tail: Tail;
  readonly line: WriterLine;
}

/**
 * Keeps a database in a file: its last checkpoint in LMDB, and the commits since in a write-ahead log. A snapshot pairs
 * one checkpoint with the entries of the log that the tail counts.
 *
 * A thread must have only one of these for each file: lmdb's handles on one path collide.
 */
export class LmdbEngine implements LoggingEngine, EntryLog {
  readonly [LOG]: EntryLog = this;
  readonly path: string;
  /** Which file it has open, whatever has become of the name. */
  identity: string | undefined;
  /** What is wrong with the log, if it is salvaging. */
  logProblem: string | undefined;
  /** Absent in a folder where no lock file can be made. Then the file is only read, and must not change. */
  readonly #locks: FileLocks | undefined;
  readonly #isWritable: boolean;
  readonly #folder: FolderWatch;
  readonly #file: CheckpointFile;
  readonly #log: WriteAheadLog;
  /** Absent without locks, and when salvaging. Then the database is read as it was found, in `#found`. */
  #sharing: Sharing | undefined;
  #found: { readonly checkpoint: Checkpoint; readonly tail: TailState } | undefined;
  /** The checkpoint of the last snapshot, which the next can share. */
  #checkpoint: Checkpoint | undefined;
  #readerTable: string | undefined;
  #hasCheckpointed = false;
  /** A VACUUM has renamed the file, and a power cut could still bring the old one back. */
  #isNameUnsynced = false;
  /** The last to close may finish its work in a file that has lost its name, since the log keeps others from opening it. */
  #isFinishing = false;

  constructor(path: string, { transactionBytes = MAX_TRANSACTION_BYTES, isSalvaging = false }: LmdbOptions = {}) {
    this.path = canonicalPath(path);
    this.#folder = new FolderWatch(dirname(this.path));
    try {
      if (statSync(this.path, { throwIfNoEntry: false })?.isFile() === false) throw new Error('it is not a file');
      this.#locks = joinIfAllowed(this.path);
    } catch (cause) {
      throw openingError(cause, path);
    }
    this.#isWritable = this.#locks !== undefined && !isSalvaging && mayWrite(this.path);
    this.#file = new CheckpointFile(this.path, this.#isWritable, transactionBytes);
    this.#log = new WriteAheadLog(this.path, this.#isWritable);
    try {
      // In lmdb, an open that races a commit can erase that commit.
      if (this.#locks === undefined) this.#open(isSalvaging);
      else this.#locks.guarded(() => this.#open(isSalvaging));
    } catch (cause) {
      this.close();
      throw openingError(cause, path);
    }
  }

  #open(isSalvaging: boolean): void {
    const { path } = this;
    const locks = this.#locks;
    const isFirst = locks?.isAlone() ?? true;
    this.#file.open({ isThorough: isFirst });
    // A layered file system may give a file another identity when it is first opened for writing.
    this.identity = identityOf(path);
    locks?.claim(this.identity ?? '');
    if (locks === undefined || isSalvaging) {
      const checkpoint = this.#file.latest();
      this.#found = { checkpoint, tail: this.#recover(checkpoint, isSalvaging) };
      return;
    }
    this.#readerTable = identityOf(`${path}-lock`) ?? '';
    const tail = locks.isOnlyLogUser()
      ? Tail.create(`${path}-tail`, path, this.#recover(this.#file.describe(), false), this.#readerTable)
      : Tail.open(`${path}-tail`, this.#readerTable);
    if (tail === undefined) throw lockFilesDeleted(path);
    this.#sharing = { locks, tail, line: new WriterLine(tail) };
    if (isFirst && this.#isWritable)
      for (const name of [VACUUM_SUFFIX, `${VACUUM_SUFFIX}-lock`]) rmSync(path + name, { force: true });
  }

  #recover({ head, log = NO_LOG }: Pick<Checkpoint, 'head' | 'log'>, isSalvaging: boolean): TailState {
    const { tail, problem } = this.#log.recover(head.version, log, this.#locks !== undefined && !isSalvaging);
    if (problem !== undefined && !isSalvaging) throw logError(this.path, problem);
    this.logProblem = problem;
    return tail;
  }

  snapshot(): LoggedSnapshot {
    if (this.#found !== undefined) return this.#snapshotAsFound(this.#found.checkpoint, this.#found.tail);
    for (let tail = this.#readTail(); ; ) {
      const checkpoint = this.#checkpointFor(tail);
      try {
        // The file is ahead of the tail just after a checkpoint, and then holds all that the log did.
        const count = checkpoint.head.version === tail.checkpoint ? tail.count : 0;
        if (checkpoint.head.version < tail.checkpoint) throw corrupt('the latest checkpoint is missing');
        const entries =
          count === 0 ? NO_ENTRIES : this.#log.attach(checkpoint.log?.id ?? 0) && this.#log.entriesUpTo(tail);
        if (entries) return this.#snapshotOf(checkpoint, entries, count, this.#isLatestTest(checkpoint, tail));
        // Only a checkpoint may take entries from under a reader.
        const seen = tail;
        tail = this.#readTail();
        if (tail.checkpoint === seen.checkpoint)
          throw logError(this.path, `its log ${this.#log.path} is missing or damaged`);
      } finally {
        this.#file.release(checkpoint);
      }
    }
  }

  #snapshotAsFound(checkpoint: Checkpoint, tail: TailState): LoggedSnapshot {
    const isLatest = (): boolean =>
      this.#locks !== undefined || (this.#file.isLatest(checkpoint) && !this.#log.hasGrown());
    if (!isLatest()) {
      const cause = 'it is being written by another user, and this one may not lock it';
      throw new SheafError(`cannot go on reading ${this.path}: ${cause}`, 'SQLITE_CANTOPEN');
    }
    return this.#snapshotOf(checkpoint, this.#log.entriesUpTo(tail) ?? NO_ENTRIES, tail.count, isLatest);
  }

  #snapshotOf(
    checkpoint: Checkpoint,
    entries: readonly Buffer[],
    count: number,
    isLatest: () => boolean,
  ): LoggedSnapshot {
    let isHeld = true;
    checkpoint.holders++;
    return {
      version: checkpoint.head.version + count,
      manifest: checkpoint.head.manifest,
      [LOGGED]: { entries, count },
      read: (id) => this.#file.read(checkpoint, id),
      isLatest,
      release: () => {
        if (isHeld) this.#file.release(checkpoint);
        isHeld = false;
      },
    };
  }

  #isLatestTest(checkpoint: Checkpoint, tail: TailState): () => boolean {
    if (isToldByTail(checkpoint, tail)) return () => this.#readTail() === tail;
    return () => this.#readTail() === tail && this.#file.isLatest(checkpoint);
  }

  /** The caller releases it. */
  #checkpointFor(tail: TailState): Checkpoint {
    const known = this.#checkpoint;
    if (known !== undefined && known.holders > 0 && isToldByTail(known, tail)) {
      known.holders++;
      return known;
    }
    this.#checkpoint = this.#file.latest();
    return this.#checkpoint;
  }

  #readTail(): TailState {
    if (this.#sharing === undefined) throw new SheafError(`${this.path} is closed`, 'SQLITE_IOERR');
    const { locks, tail } = this.#sharing;
    return locks.isLockedForWriting ? tail.state : tail.read();
  }

  tryLock(): boolean {
    const { locks, tail, line } = this.#forWriting();
    if (locks.isLockedForWriting) return true;
    // One that is not next in line keeps off the lock, lest it be stopped while it holds it.
    if (line.isWaiting) tail.read();
    const isTaken = !(line.isWaiting && line.isAnotherNext) && locks.tryLockForWriting();
    try {
      const state = tail.read();
      if (!isTaken || line.isAnotherNext) {
        locks.unlockForWriting();
        line.wait();
        return false;
      }
      line.leave();
      if (state.isCheckpointing || this.#checkpoint?.log === undefined) this.#settleTail();
      return true;
    } catch (error) {
      locks.unlockForWriting();
      throw error;
    }
  }

  /** Finds out what became of a checkpoint whose writer died or failed, or of a commit by the first release. */
  #settleTail(): void {
    const { locks, tail } = this.#forWriting();
    this.#file.showLastCommit((action) => locks.guarded(action));
    const { version } = this.#file.describe().head;
    const state = tail.read();
    if (version > state.checkpoint) tail.write(emptyTail(version, false));
    else if (state.isCheckpointing) tail.write({ ...state, isCheckpointing: false, isReady: false });
  }

  unlock(): void {
    if (this.#sharing === undefined) return;
    const { locks, tail, line } = this.#sharing;
    locks.unlockForWriting();
    if (!line.isWaiting) return;
    tail.read();
    line.leave();
  }

  get isReady(): boolean {
    return this.#sharing?.tail.state.isReady === true;
  }

  append(entry: Buffer, durability: Durability): boolean {
    const { tail } = this.#forWriting();
    const id = this.#checkpoint?.log?.id ?? this.#file.describe().log?.id ?? 0;
    if (!this.isReady) return false;
    if (!this.#log.attach(id) || !this.#folder.passes(() => this.#areFilesInPlace() && this.#log.isInPlace(id))) {
      tail.write({ ...tail.state, isReady: false });
      return false;
    }
    this.#log.append(tail, entry, durability);
    return true;
  }

  commit(commit: EngineCommit): void {
    this.#checkpointWith(commit, false);
  }

  checkpointAndStart(commit: EngineCommit): void {
    this.#checkpointWith(commit, true);
  }

  /** It is synced whatever the commit's durability, since the log is built on it. */
  #checkpointWith(commit: EngineCommit, startsLog: boolean): void {
    const { tail } = this.#forWriting();
    this.#settleTail();
    const before = tail.state;
    if (commit.base !== before.checkpoint + before.count)
      throw new SheafError('database is locked', 'SQLITE_BUSY_SNAPSHOT');
    this.#checkInPlace();
    this.#syncNewName();
    const log = this.#logAfterCheckpoint(startsLog);
    tail.write({ ...before, isCheckpointing: true, isAsFound: false });
    this.#checkpoint = undefined;
    this.#hasCheckpointed = true;
    try {
      this.#file.commit(commit, commit.base + 1, log, this.#guardedInPlace);
    } catch (error) {
      ignoringFailure(() => this.#settleTail());
      throw error;
    }
    // The commit stands. If the tail cannot be told, it still says that the file may be ahead.
    ignoringFailure(() => tail.write(emptyTail(commit.base + 1, log.isInUse)));
  }

  #logAfterCheckpoint(startsLog: boolean): LogStatus {
    const { id, isInUse } = this.#file.describe().log ?? NO_LOG;
    if (isInUse && this.#log.attach(id) && this.#log.isInPlace(id)) return { id, isInUse };
    try {
      if (startsLog) return { id: this.#log.create(), isInUse: true };
    } catch {
      // With no room for a log, there may still be room for the commit.
    }
    return { id, isInUse: false };
  }

  remove(): void {
    const { tail } = this.#forWriting();
    const { log = NO_LOG } = this.#file.describe();
    if (tail.state.count > 0) throw new Error('the log has entries');
    if (!log.isInUse && !this.#hasCheckpointed) return;
    tail.write({ ...tail.state, isReady: false });
    if (log.isInUse) this.#log.attach(log.id);
    this.#file.markComplete(this.#guardedInPlace);
    this.#hasCheckpointed = false;
    this.#log.remove();
  }

  ifLastUser(isReadOnly: boolean, finish: () => void): void {
    const sharing = this.#sharing;
    if (sharing === undefined || !this.#isWritable) return;
    sharing.locks.guarded(() => {
      if (!sharing.locks.isOnlyLogUser() || (isReadOnly && sharing.tail.read().isAsFound)) return;
      const { log = NO_LOG } = this.#file.describe();
      if (!log.isInUse && !this.#hasCheckpointed) return;
      this.#isFinishing = log.isInUse && this.#log.isOpen(log.id);
      try {
        finish();
      } finally {
        this.#isFinishing = false;
      }
    });
  }

  #forWriting(): Sharing {
    if (this.#sharing !== undefined && this.#isWritable) return this.#sharing;
    if (this.#isWritable) throw new SheafError(`${this.path} is closed`, 'SQLITE_IOERR');
    const cause = `this user may not write ${this.#locks === undefined ? 'in the folder of ' : ''}${this.path}`;
    throw new SheafError(`attempt to write a readonly database: ${cause}`, 'SQLITE_READONLY');
  }

  readonly #guardedInPlace: Guard = (action) =>
    this.#forWriting().locks.guarded(() => {
      this.#checkInPlace();
      return action();
    });

  #areFilesInPlace(): boolean {
    const { locks, tail } = this.#forWriting();
    const hasLockFiles = locks.areInPlace && tail.isInPlace && identityOf(`${this.path}-lock`) === this.#readerTable;
    return hasLockFiles && identityOf(this.path) === this.identity;
  }

  /** A commit to a file without its name would be lost, and one without its locks could be overwritten. */
  #checkInPlace(): void {
    if (this.#isFinishing || this.#areFilesInPlace()) return;
    const cause = `${this.path} or a lock file of its has been deleted, moved or replaced since it was opened`;
    throw new SheafError(`attempt to write a readonly database: ${cause}`, 'SQLITE_READONLY_DBMOVED');
  }

  /** Replaces the file with one that holds only `contents`, which are its own. The caller holds the write lock, and there is no log. */
  *compact(contents: Contents): Generator<void, void, void> {
    this.#guardedInPlace(() => this.#checkAlone());
    const copy = new FileCopy(this.path, this.path, VACUUM_SUFFIX);
    try {
      for (const _ of copy.fill(contents)) yield;
      this.#guardedInPlace(() => {
        this.#checkAlone();
        this.#replaceWith(copy, contents.version);
        this.#isNameUnsynced = true;
        this.#syncNewName();
      });
    } catch (cause) {
      throw diskError(cause, 'vacuuming');
    } finally {
      copy.close();
    }
  }

  #syncNewName(): void {
    if (this.#isNameUnsynced) syncName(this.path);
    this.#isNameUnsynced = false;
  }

  #checkAlone(): void {
    if (this.#forWriting().locks.isAlone()) return;
    const cause = 'another thread or process has the database open';
    throw new SheafError(`cannot VACUUM: ${cause}; VACUUM INTO a new file works at any time`, 'SQLITE_BUSY');
  }

  /**
   * Blocks keep their ids, so readers of the copied version carry on in the copy. The lock files name both files before
   * the rename, so that nothing has to be written after it, when a failure could no longer be undone.
   */
  #replaceWith(copy: FileCopy, version: number): void {
    const { locks, tail } = this.#forWriting();
    const readerTable = `${this.path}-lock`;
    // The copy does not know the removed log, and would take it for another database's if a power cut brought it back.
    syncName(this.path);
    locks.claim(`${this.identity} ${identityOf(copy.path)}`);
    tail.nameReaderTable(`${this.#readerTable} ${identityOf(`${copy.path}-lock`)}`);
    const replace = (oldStaysOpen: boolean): void => {
      copy.rename();
      // Two open files cannot share one table of readers.
      if (oldStaysOpen) copy.giveReaderTable();
    };
    this.#checkpoint = undefined;
    try {
      this.#file.reopen(
        ({ head }) => head.version === version,
        replace,
        (action) => locks.guarded(action),
      );
    } finally {
      this.identity = identityOf(this.path);
      this.#readerTable = identityOf(readerTable) ?? '';
      ignoringFailure(() => locks.claim(this.identity ?? ''));
      ignoringFailure(() => tail.nameReaderTable(this.#readerTable ?? ''));
    }
  }

  close(): void {
    const closeFiles = (): void => {
      const sharing = this.#sharing;
      this.#sharing = undefined;
      this.#file.close();
      this.#log.close();
      sharing?.tail.close();
    };
    if (this.#locks === undefined) closeFiles();
    else this.#locks.leave(closeFiles);
  }
}

/**
 * Whether any commit after this checkpoint would change the tail. One by the first release would not, and neither would
 * the end of a checkpoint whose writer dies.
 */
function isToldByTail({ head, log }: Checkpoint, tail: TailState): boolean {
  return log !== undefined && !tail.isCheckpointing && head.version === tail.checkpoint;
}

/** For a note in the lock files that only spares others some work. */
function ignoringFailure(action: () => void): void {
  try {
    action();
  } catch {
    // What the files said before still leads to the right answer.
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
