import { loadAddon } from './addon.js';
import { LOCK_FILES } from './addon-files.js';
import { foreignLocks } from './foreign-locks.js';

export interface LockLibrary {
  /** Takes an exclusive lock if it is free. */
  tryLock(descriptor: number, offset: number, length: number): boolean;
  waitForLock(descriptor: number, offset: number, length: number, isShared: boolean): void;
  unlock(descriptor: number, offset: number, length: number): void;
}

/** What Sheaf uses of the native addon of fs-native-extensions. */
interface LockAddon {
  /** Throws EAGAIN if the lock is taken. */
  tryLock(descriptor: number, offset: number, length: number, isExclusive: boolean): void;
  waitForLockSync(descriptor: number, offset: number, length: number, isExclusive: boolean): void;
  unlock(descriptor: number, offset: number, length: number): void;
}

/** macOS locks only whole files. */
export const HAS_RANGES = process.platform !== 'darwin';

let library: LockLibrary | undefined;

/** It is loaded with the first file, so that databases in memory work where it has no build. */
export function lockLibrary(): LockLibrary {
  library ??= foreignLocks() ?? addonLocks(loadAddon(LOCK_FILES));
  return library;
}

function addonLocks(addon: LockAddon): LockLibrary {
  return {
    tryLock(descriptor, offset, length) {
      try {
        addon.tryLock(descriptor, offset, length, true);
        return true;
      } catch (error) {
        if (Object(error).code === 'EAGAIN') return false;
        throw error;
      }
    },
    waitForLock: (descriptor, offset, length, isShared) => addon.waitForLockSync(descriptor, offset, length, !isShared),
    unlock: addon.unlock,
  };
}

/** The operating system's lock on a range of an open file. A length of zero is the whole file. */
export class Lock {
  readonly #library = lockLibrary();
  #isHeld = false;

  constructor(
    readonly descriptor: number,
    readonly offset: number,
    readonly length: number,
  ) {}

  /** A lock on one byte, or on the whole file where nothing less can be locked. */
  static onByte(descriptor: number, offset: number): Lock {
    return HAS_RANGES ? new Lock(descriptor, offset, 1) : new Lock(descriptor, 0, 0);
  }

  get isHeld(): boolean {
    return this.#isHeld;
  }

  tryTake(): boolean {
    this.#isHeld ||= this.#library.tryLock(this.descriptor, this.offset, this.length);
    return this.#isHeld;
  }

  take({ shared = false } = {}): void {
    if (!this.#isHeld) this.#library.waitForLock(this.descriptor, this.offset, this.length, shared);
    this.#isHeld = true;
  }

  release(): void {
    if (this.#isHeld) this.#library.unlock(this.descriptor, this.offset, this.length);
    this.#isHeld = false;
  }
}
