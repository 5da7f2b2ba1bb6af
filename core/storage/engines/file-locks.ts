import {
  type BigIntStats,
  closeSync,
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
import { Lock, lockLibrary } from './lock.js';

/** Each lock is one byte of a file beside the database. macOS locks only whole files, so there each has a file of its own. */
const HAS_RANGES = process.platform !== 'darwin';

/** The locked bytes lie past the text that the file holds, because on Windows a lock also bars reading. */
const FIRST_LOCKED_BYTE = 64;

/** A snapshot in use takes 64 bytes of this. */
const READER_TABLE_BYTES = 2 ** 18;

/** Tells one file from another, whatever their names. */
export function identityOf(path: string): string | undefined {
  const status = statSync(path, { throwIfNoEntry: false, bigint: true });
  return status && identify(status);
}

function identify({ dev, ino }: BigIntStats): string {
  return `${dev}:${ino}`;
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(String(error.code));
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
  /** Shared by all who have the database open, and changed only under the guard. */
  readonly #presence: Lock;
  readonly #turn: Lock;
  readonly #nextInLine: Lock;

  /** Returns with the guard held, for the caller to open the database under it. */
  static join(path: string): FileLocks {
    lockLibrary();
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
      [this.#presence, this.#turn, this.#nextInLine] = [this.#lock(1), this.#lock(2), this.#lock(3)];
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
    return HAS_RANGES ? new Lock(descriptor, FIRST_LOCKED_BYTE + index, 1) : new Lock(descriptor, 0, 0);
  }

  /** False once the files have been removed: newcomers then make others, which these locks do not exclude. */
  get areInPlace(): boolean {
    return identityOf(`${this.#path}-turn`) === this.#identity;
  }

  #enter(): boolean {
    if (this.isAlone()) {
      // It may be in use by those whose other lock files were removed, or belong to another version of LMDB.
      rmSync(`${this.#path}-lock`, { force: true });
    } else if (this.#claimed() !== identityOf(this.#path)) {
      // The others have a file that was deleted or replaced, and their table of readers would be wrong for this one.
      this.#removeFiles();
      return false;
    }
    createReaderTable(this.#path);
    return true;
  }

  /** Records which file the locks are for. The guard must be held. */
  claim(identity: string): void {
    if (this.#claimed() === identity) return;
    ftruncateSync(this.#guard.descriptor);
    writeSync(this.#guard.descriptor, identity, 0);
  }

  #claimed(): string {
    const text = Buffer.alloc(FIRST_LOCKED_BYTE);
    return text.toString('latin1', 0, readSync(this.#guard.descriptor, text, 0, text.length, 0));
  }

  /** Whether no other thread or process has the database open. The guard must be held, and keeps that so. */
  isAlone(): boolean {
    this.#presence.release();
    const isAlone = this.#presence.tryTake();
    this.#presence.release();
    this.#presence.take({ shared: true });
    return isAlone;
  }

  /** Opening, closing and committing run under this, and it ends the hold that `join` began. */
  guarded<T>(action: () => T): T {
    this.#guard.take();
    try {
      return action();
    } finally {
      this.#guard.release();
    }
  }

  /**
   * A writer must be next in line before it may take the turn, and stays so while it waits.
   * So one that has just finished cannot go again ahead of it.
   */
  tryTakeTurn(): boolean {
    if (!this.#nextInLine.tryTake() || !this.#turn.tryTake()) return false;
    this.#nextInLine.release();
    return true;
  }

  releaseTurn(): void {
    this.#nextInLine.release();
    this.#turn.release();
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
    for (const name of [`${this.#path}-lock`, ...[...this.#descriptors.keys()].reverse()]) {
      rmSync(name, { force: true });
    }
  }

  #closeFiles(): void {
    for (const descriptor of this.#descriptors.values()) closeSync(descriptor);
    this.#descriptors.clear();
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
