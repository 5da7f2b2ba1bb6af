import type { Durability, EngineCommit, EngineSnapshot, StorageEngine } from './engine.js';

// What the engine for files has beyond the public `StorageEngine`. The keys are symbols, so that no engine of a user's
// can be taken for it by accident.

export const LOG = Symbol('log');
export const LOGGED = Symbol('logged');

/** A write-ahead log, which takes an entry of the journal much faster than the engine takes a block. */
export interface EntryLog {
  /** Whether `append` can be expected to succeed. If not, the next commit must be a checkpoint. The write lock is held. */
  readonly isReady: boolean;
  /** Commits one entry, and copies it. It commits nothing, and returns false, if the log cannot take entries now. */
  append(entry: Buffer, durability: Durability): boolean;
  /** Makes a checkpoint, as the engine's `commit` does, and makes the log ready for the commits after it. */
  checkpointAndStart(commit: EngineCommit): void;
  /** Removes the log, which has no entries, so that the database's file is complete by itself. */
  remove(): void;
  /**
   * Calls `finish` if no other thread or process has the database open, and keeps them out until it returns.
   * With `isReadOnly`, a database that nobody has written to since it was opened is left as it was found.
   */
  ifLastUser(isReadOnly: boolean, finish: () => void): void;
}

export interface LoggingEngine extends StorageEngine {
  readonly [LOG]?: EntryLog;
}

export interface LoggedSnapshot extends EngineSnapshot {
  /** The log's entries, which follow any that the manifest counts. The array may have grown beyond `count` since. */
  readonly [LOGGED]?: { readonly entries: readonly Buffer[]; readonly count: number };
}
