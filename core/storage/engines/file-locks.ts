import { closeSync, constants, openSync } from 'node:fs';
import { tryLock, unlock, waitForLockSync } from 'fs-native-extensions';

/** Each lock is one byte of a file beside the database. macOS locks only whole files, so there each has a file of its own. */
const HAS_RANGES = process.platform !== 'darwin';

class Lock {
  #isHeld = false;

  constructor(
    readonly descriptor: number,
    readonly offset: number,
    readonly length: number,
  ) {}

  tryTake(): boolean {
    this.#isHeld ||= tryLock(this.descriptor, this.offset, this.length);
    return this.#isHeld;
  }

  take(): void {
    waitForLockSync(this.descriptor, this.offset, this.length);
    this.#isHeld = true;
  }

  release(): void {
    if (this.#isHeld) unlock(this.descriptor, this.offset, this.length);
    this.#isHeld = false;
  }
}

/** The operating system's locks on one database. They exclude threads as well as processes, and die with their holder. */
export class FileLocks {
  readonly #descriptors: number[] = [];
  readonly #guard: Lock;
  readonly #turn: Lock;
  readonly #nextInLine: Lock;

  constructor(databasePath: string) {
    const lock = (index: number): Lock => {
      if (index === 0 || !HAS_RANGES) {
        const path = `${databasePath}-turn${index === 0 ? '' : index}`;
        this.#descriptors.push(openSync(path, constants.O_RDWR | constants.O_CREAT));
      }
      return HAS_RANGES ? new Lock(this.#descriptors[0], index, 1) : new Lock(this.#descriptors[index], 0, 0);
    };
    [this.#guard, this.#turn, this.#nextInLine] = [lock(0), lock(1), lock(2)];
  }

  /** Opening, closing and committing run under this. In lmdb, an open that races a commit can erase that commit. */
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

  close(): void {
    for (const descriptor of this.#descriptors.splice(0)) closeSync(descriptor);
  }
}
