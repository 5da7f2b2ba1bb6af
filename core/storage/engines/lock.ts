import { SheafError } from '../../values/error.js';
import { loadPackage } from '../../values/load-package.js';

interface LockOptions {
  readonly shared?: boolean;
}

interface LockLibrary {
  tryLock(descriptor: number, offset: number, length: number): boolean;
  waitForLockSync(descriptor: number, offset: number, length: number, options?: LockOptions): void;
  unlock(descriptor: number, offset: number, length: number): void;
}

/** macOS locks only whole files. */
export const HAS_RANGES = process.platform !== 'darwin';

let library: LockLibrary | undefined;

/** It is loaded with the first file, so that databases in memory work where it has no build. */
export function lockLibrary(): LockLibrary {
  try {
    library ??= loadPackage<LockLibrary>('fs-native-extensions', () => require('fs-native-extensions'));
    return library;
  } catch (cause) {
    const where = `${process.platform}-${process.arch}`;
    const message = `fs-native-extensions does not load on this system (${where}; it has no build for musl)`;
    throw new SheafError(`unable to lock a database file: ${message}`, 'SQLITE_CANTOPEN', { cause });
  }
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

  take(options?: LockOptions): void {
    if (!this.#isHeld) this.#library.waitForLockSync(this.descriptor, this.offset, this.length, options);
    this.#isHeld = true;
  }

  release(): void {
    if (this.#isHeld) this.#library.unlock(this.descriptor, this.offset, this.length);
    this.#isHeld = false;
  }
}
