import { randomBytes } from 'node:crypto';
import {
  type BigIntStats,
  closeSync,
  existsSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  ftruncateSync,
  lstatSync,
  openSync,
  readSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { SheafError } from '../../values/error.js';
import { isError } from '../../values/realm.js';
import { sleep } from '../sleep.js';
import { lmdbAddon } from './lmdb-addon.js';
import { HAS_RANGES, Lock, lockLibrary } from './lock.js';

/**
 * Each lock is one byte of `<path>-turn`, or on macOS a file of its own. The locked bytes lie past the text that the file
 * holds, because on Windows a lock also bars reading.
 */
const FIRST_LOCKED_BYTE = 64;

/** A snapshot in use takes 64 bytes of this. */
const READER_TABLE_BYTES = 2 ** 18;

/** Tells one file from another, whatever their names. */
export function identityOf(path: string): string | undefined {
  const status = statSync(path, { throwIfNoEntry: false, bigint: true });
  return status && identify(status);
}

export function identify({ dev, ino }: BigIntStats): string {
  return `${dev}:${ino}`;
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return isError(error) && 'code' in error && codes.includes(String(error.code));
}

/** Creates a file that whoever may use `model` may use too, and nobody else. Gives `undefined` if the name is taken. */
export function createLike(path: string, model: string | undefined): number | undefined {
  const status = model === undefined ? undefined : statSync(model, { throwIfNoEntry: false });
  let descriptor: number;
  try {
    descriptor = openSync(path, 'wx+', status === undefined ? 0o666 : 0o600);
  } catch (error) {
    if (hasCode(error, 'EEXIST')) return undefined;
    throw error;
  }
  if (status === undefined) return descriptor;
  try {
    fchmodSync(descriptor, (status.mode & 0o666) | 0o600);
    fchownSync(descriptor, process.getuid?.() === 0 ? status.uid : -1, status.gid);
  } catch {
    // Some file systems have no owners, and only a member of a group may give it a file.
  }
  return descriptor;
}

/** LMDB would make a sparse file and map it, which on a full disk kills the process. It has as many readers as fit. */
export function createReaderTable(path: string): void {
  const descriptor = createLike(`${path}-lock`, path);
  if (descriptor === undefined) return;
  try {
    writeFileSync(descriptor, Buffer.alloc(READER_TABLE_BYTES));
  } finally {
    closeSync(descriptor);
  }
}

/**
 * The operating system's locks on one database. They exclude threads as well as processes, and die with their holder.
 * Their files, and LMDB's table of readers, are made by the first to open the database and removed by the last to close it.
 */
export class FileLocks {
  readonly #path: string;
  readonly #descriptors = new Map<string, number>();
  readonly #identity: string;
  readonly #guard: Lock;
  #guardDepth = 0;
  /** Shared by all who have the database open, and changed only under the guard. */
  readonly #presence: Lock;
  /** The same, for those who share the log. A process of the first release does not. */
  readonly #logPresence: Lock;
  readonly #write: Lock;

  /** Returns with the guard held, for the caller to open the database under it. */
  static join(path: string): FileLocks {
    // Where an addon does not load, no file may be left behind.
    lockLibrary();
    lmdbAddon();
    for (;;) {
      const locks = new FileLocks(path);
      try {
        if (locks.areInPlace && locks.#enter()) return locks;
      } catch (error) {
        locks.leave();
        throw error;
      }
      locks.#closeFiles();
    }
  }

  private constructor(path: string) {
    this.#path = path;
    try {
      this.#guard = this.#lock(0);
      this.#identity = identify(fstatSync(this.#guard.descriptor, { bigint: true }));
      this.#guard.take();
      this.#presence = this.#lock(1);
      this.#write = this.#lock(2);
      // The first release has a use for lock 3.
      this.#logPresence = this.#lock(4);
    } catch (error) {
      this.#closeFiles();
      throw error;
    }
  }

  #lock(index: number): Lock {
    const name = `${this.#path}-turn${HAS_RANGES || index === 0 ? '' : index}`;
    let descriptor = this.#descriptors.get(name);
    while (descriptor === undefined) descriptor = createLike(name, this.#path) ?? openExisting(name);
    this.#descriptors.set(name, descriptor);
    return Lock.onByte(descriptor, FIRST_LOCKED_BYTE + index);
  }

  /** False once the files have been removed: newcomers then make others, which these locks do not exclude. */
  get areInPlace(): boolean {
    return identityOf(`${this.#path}-turn`) === this.#identity;
  }

  #enter(): boolean {
    if (this.isAlone()) {
      // It may be in use by those whose other lock files were removed, or belong to another version of LMDB.
      rmSync(`${this.#path}-lock`, { force: true });
    } else if (
      !this.#claimed()
        .split(' ')
        .includes(identityOf(this.#path) ?? '')
    ) {
      // The others have a file that was deleted or replaced, and their table of readers would be wrong for this one.
      this.#removeFiles();
      return false;
    } else if (!existsSync(`${this.#path}-lock`)) {
      // With a second table of readers, each side would overwrite the other's commits.
      throw lockFilesDeleted(this.#path);
    }
    createReaderTable(this.#path);
    return true;
  }

  /** Records which file the locks are for, or during a VACUUM which two. The guard must be held. */
  claim(identity: string): void {
    if (this.#claimed() === identity) return;
    // Written over the old text, it needs no room on a full disk.
    writeSync(this.#guard.descriptor, `${identity} `, 0);
    ftruncateSync(this.#guard.descriptor, identity.length);
  }

  #claimed(): string {
    const text = Buffer.alloc(FIRST_LOCKED_BYTE);
    return text.toString('latin1', 0, readSync(this.#guard.descriptor, text, 0, text.length, 0));
  }

  /** Whether no other thread or process has the database open. The guard must be held, and keeps that so. */
  isAlone(): boolean {
    return isSoleHolder(this.#presence);
  }

  /** Whether nobody else shares the log. Asking makes the caller one who does. The guard must be held. */
  isOnlyLogUser(): boolean {
    return isSoleHolder(this.#logPresence);
  }

  /** Opening, closing and LMDB's commits run under this. The outermost call ends the hold that `join` began. */
  guarded<T>(action: () => T): T {
    this.#guard.take();
    this.#guardDepth++;
    try {
      return action();
    } finally {
      if (--this.#guardDepth === 0) this.#guard.release();
    }
  }

  tryLockForWriting(): boolean {
    return this.#write.tryTake();
  }

  get isLockedForWriting(): boolean {
    return this.#write.isHeld;
  }

  unlockForWriting(): void {
    this.#write.release();
  }

  /** Runs a last action under the guard, and gives up every lock. */
  leave(action: () => void = () => {}): void {
    if (this.#descriptors.size === 0) return;
    try {
      this.guarded(() => {
        try {
          action();
        } finally {
          if (this.areInPlace && this.isAlone()) this.#tidy();
          this.#presence.release();
          this.#logPresence.release();
        }
      });
    } finally {
      this.#closeFiles();
    }
  }

  #tidy(): void {
    try {
      this.#removeFiles();
    } catch {
      // The folder may be read-only. Files that stay do no harm, as after a crash.
    }
  }

  /** The guard's goes last, since a newcomer may begin as soon as it has. */
  #removeFiles(): void {
    for (const name of [`${this.#path}-lock`, `${this.#path}-tail`, ...[...this.#descriptors.keys()].reverse()]) {
      rmSync(name, { force: true });
    }
  }

  #closeFiles(): void {
    for (const descriptor of this.#descriptors.values()) closeSync(descriptor);
    this.#descriptors.clear();
  }
}

function isSoleHolder(shared: Lock): boolean {
  shared.release();
  const isSole = shared.tryTake();
  shared.release();
  shared.take({ shared: true });
  return isSole;
}

export function lockFilesDeleted(path: string): SheafError {
  const cause = 'its lock files were deleted while another thread or process has it open. Close it there first';
  return new SheafError(`unable to open database file ${path}: ${cause}`, 'SQLITE_CANTOPEN');
}

/** On Windows, a lock file that is being deleted cannot be opened or created for a moment. */
const DELETION_WAITS = 100;

/**
 * Joins the locks, or gives `undefined` if this user may create no file in the folder and nobody has the database open.
 * Lock files that are there but closed to this user mean that another has it open.
 */
export function joinIfAllowed(path: string): FileLocks | undefined {
  for (let waits = 0; ; waits++) {
    try {
      return FileLocks.join(path);
    } catch (error) {
      if (hasCode(error, 'EROFS') && existsSync(path)) return undefined;
      if (!hasCode(error, 'EACCES', 'EPERM')) throw error;
      if (!mayCreateBeside(path)) {
        if (existsSync(path) && !existsSync(`${path}-turn`)) return undefined;
        throw lockingError(error, path);
      }
      if (!hasCode(error, 'EPERM') || waits === DELETION_WAITS) throw lockingError(error, path);
      sleep(5);
    }
  }
}

function lockingError(cause: unknown, path: string): unknown {
  if (!existsSync(`${path}-turn`)) return cause;
  const why = 'this user may not write its lock files. Another user has it open, or left them in a crash';
  const advice = 'If nobody has it open, delete its -turn, -lock and -tail, and keep its -log';
  return new SheafError(`unable to open database file ${path}: ${why}. ${advice}`, 'SQLITE_CANTOPEN', { cause });
}

function mayCreateBeside(path: string): boolean {
  const trial = `${path}-trial-${randomBytes(6).toString('hex')}`;
  try {
    closeSync(openSync(trial, 'wx'));
    rmSync(trial);
    return true;
  } catch {
    return false;
  }
}

function openExisting(path: string): number | undefined {
  try {
    return openSync(path, 'r+');
  } catch (error) {
    if (hasCode(error, 'ENOENT') && !isLink(path)) return undefined;
    throw error;
  }
}

function isLink(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ?? false;
}
