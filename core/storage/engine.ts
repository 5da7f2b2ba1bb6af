/**
 * Where a database keeps its bytes: immutable blocks by id, and one manifest that says which of them make up the
 * database. Trees, transactions, caching and checksums all lie above this.
 */
export interface StorageEngine {
  /** The latest commit, by any thread or process. It stays as it is until released, whatever is committed meanwhile. */
  snapshot(): EngineSnapshot;

  /**
   * Applies all of the commit or, if it throws, none of it. It throws `SQLITE_BUSY_SNAPSHOT` unless `base` is the latest
   * version. No snapshot is read while it runs.
   */
  commit(commit: EngineCommit): void;

  /** Takes the writer's turn, without waiting. After a refusal, the caller either asks again or calls `unlock`. */
  tryLock(): boolean;

  /** Gives up the writer's turn, or the wait for it. */
  unlock(): void;

  /** Every snapshot has been released by then. */
  close(): void;
}

export interface EngineSnapshot {
  /** How many commits there have been. */
  readonly version: number;

  /** The last commit's manifest, or `undefined` before the first. */
  readonly manifest: Uint8Array | undefined;

  /** A block's bytes. The caller may keep them, and never changes them. */
  read(id: number): Uint8Array | undefined;

  /** False once there is a later commit. It is asked before every statement, and may say false when unsure. */
  isLatest(): boolean;

  release(): void;
}

/** When a commit is on disk: `full` before it returns, `normal` by the next one, `off` when the system gets to it. */
export type Durability = 'full' | 'normal' | 'off';

export interface EngineCommit {
  readonly base: number;

  /** New blocks, by rising ids that no earlier commit has used. They may not all fit in memory. The engine may keep the bytes. */
  readonly blocks: Iterable<readonly [id: number, bytes: Uint8Array]>;

  /** Blocks that the new version does not need. */
  readonly removed: readonly number[];

  /** Asked for after the last of `blocks`. */
  manifest(): Uint8Array;

  readonly durability: Durability;
}
