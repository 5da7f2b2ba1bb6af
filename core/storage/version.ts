import { asBuffer } from '../values/convert.js';
import { decodeChanges } from './change-list.js';
import { Journal } from './journal.js';
import { decodeManifest, EMPTY_MANIFEST, type Manifest } from './manifest.js';
import { Snapshot } from './snapshot.js';
import type { StoredBlocks } from './stored-blocks.js';
import { Transaction } from './transaction.js';

/** A commit, as a store holds it. */
export interface Version {
  /** The engine's count of commits. */
  readonly number: number;
  /** The trees as they are stored. */
  readonly checkpoint: Manifest;
  readonly journal: Journal;
  /** The trees with the journal's changes. */
  readonly manifest: Manifest;
}

export function checkpointed(number: number, manifest: Manifest): Version {
  return { number, checkpoint: manifest, journal: Journal.startingAt(manifest.nextBlock), manifest };
}

/** The version that an engine's snapshot holds. Of a journal that `known` has the beginning of, only the rest is replayed. */
export function readVersion(stored: StoredBlocks, known: Version): Version {
  const { version: number, manifest: bytes } = stored.snapshot;
  if (bytes === undefined) return checkpointed(number, EMPTY_MANIFEST);
  const { manifest: checkpoint, journalLength } = decodeManifest(asBuffer(bytes));
  if (journalLength === 0) return checkpointed(number, checkpoint);
  const { start, length } = known.journal;
  const isContinued = length > 0 && length <= journalLength && start === checkpoint.nextBlock;
  const from = isContinued ? known : checkpointed(number, checkpoint);
  const nextBlock = checkpoint.nextBlock + journalLength;

  const transaction = new Transaction(
    new Snapshot({ ...from.manifest, nextBlock }, 0, stored.retain()),
    Infinity,
    false,
  );
  try {
    let [count, size] = [0, 0];
    for (let id = from.journal.end; id < nextBlock; id++) {
      const entry = stored.read(id);
      const changes = decodeChanges(entry);
      for (const { tree, change } of changes) transaction.tree(tree).apply(change);
      [count, size] = [count + changes.length, size + entry.length];
    }
    const manifest = transaction.freeze();
    const journal = from.journal.with(nextBlock - from.journal.end, count, size, transaction);
    return { number, checkpoint, journal, manifest };
  } finally {
    transaction.release();
  }
}
