import { statSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import { monotonicNow } from '../../values/real-time.js';

/** Within this long of a change, another could get the same time. A file system that counts whole seconds may take two. */
const TICK_MILLISECONDS = 50;
const COARSE_TICK_MILLISECONDS = 3000;

/**
 * Spares looking at the files of a folder while none of its names has changed. Asking Linux for a file's times makes it
 * write the inode with the next commit, which costs a seventh of a small one.
 */
export class FolderWatch {
  readonly #path: string;
  #passed: string | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  /** Runs a check on the folder's names, unless it has passed since they last changed. */
  passes(check: () => boolean): boolean {
    const folder = statSync(this.#path, { throwIfNoEntry: false });
    if (folder === undefined) return check();
    const state = `${folder.dev} ${folder.ino} ${folder.ctimeMs}`;
    if (state === this.#passed) return true;
    const tick = folder.ctimeMs % 1000 === 0 ? COARSE_TICK_MILLISECONDS : TICK_MILLISECONDS;
    // The first clock may be a test's fake, and the second misses a correction of the system's.
    const now = Math.min(Date.now(), performance.timeOrigin + monotonicNow());
    const isSettled = now - folder.ctimeMs > tick;
    const passes = check();
    this.#passed = passes && isSettled ? state : undefined;
    return passes;
  }
}
