import type { BlockCache } from './block-cache.js';
import { type ChangeList, encodeChanges } from './change-list.js';
import { seal } from './encoding/checksum.js';
import type { Durability, StorageEngine } from './engine.js';
import { Flush } from './flush.js';
import type { Retirement } from './journal.js';
import { encodeManifest } from './manifest.js';
import type { Snapshot } from './snapshot.js';
import { checkpointed, type Version } from './version.js';

/** What is to be committed. */
export interface Pending extends Retirement {
  readonly snapshot: Snapshot;
  /** Absent unless they say all that it does. */
  readonly changes: readonly ChangeList[] | undefined;
}

export interface Destination {
  readonly engine: StorageEngine;
  readonly cache: BlockCache;
  readonly durability: Durability;
  /** The number of the version that the commit was built on. The engine refuses it unless that is the latest. */
  readonly base: number;
  readonly latest: Version;
}

/** Commits by adding to the journal. It does nothing, and gives `undefined`, if a checkpoint is due. */
export function commitEntry(pending: Pending, destination: Destination): Version | undefined {
  const { snapshot, changes } = pending;
  const { engine, cache, durability, base, latest } = destination;
  const entry = changes && encodeChanges(changes);
  if (changes === undefined || entry === undefined) return undefined;
  const journal = latest.journal.with(1, changes.length, entry.length, pending);
  if (journal.isOverfull(cache.limit)) return undefined;
  const { checkpoint } = latest;
  const id = latest.journal.end;
  const manifest = (): Uint8Array => encodeManifest(checkpoint, journal.length);
  engine.commit({ base, durability, blocks: [[id, seal(entry, id)]], removed: [], manifest });
  return { number: base + 1, checkpoint, journal, manifest: { ...snapshot.manifest, nextBlock: journal.end } };
}

/** Commits by storing every block that has changed since the last checkpoint. */
export function commitCheckpoint({ snapshot, retired }: Pending, destination: Destination): Version {
  const { engine, cache, durability, base, latest } = destination;
  const flush = new Flush(snapshot.manifest, snapshot.spill);
  const removed = latest.journal.blockIds().concat(retired);
  engine.commit({
    base,
    durability,
    blocks: flush.blocks(),
    removed,
    manifest: () => encodeManifest(flush.manifest, 0),
  });
  for (const id of removed) cache.delete(id);
  for (const [id, block] of flush.written) cache.add(id, block);
  return checkpointed(base + 1, flush.manifest);
}
