import { Flush } from './flush.js';
import { encodeManifest } from './manifest.js';
import type { Snapshot } from './snapshot.js';

/** All that a committed snapshot needs and nothing else, in the form that an engine takes. It is read once. */
export class Contents {
  readonly version: number;
  readonly #snapshot: Snapshot;
  readonly #storedIds: Float64Array;
  /** What stores the blocks that are only in memory, or else the manifest as it is stored. */
  readonly #rest: Flush | Uint8Array;

  /**
   * The caller holds the snapshot for as long as this is in use. A copy that is to take the place of the original is made
   * `'as stored'`, journal and all, so that every id means in it what it meant before.
   */
  constructor(snapshot: Snapshot, form: 'checkpointed' | 'as stored' = 'checkpointed') {
    const ids = form === 'as stored' ? snapshot.stored.journal.blockIds() : [];
    for (const tree of snapshot.manifest.trees.keys()) {
      for (const id of snapshot.tree(tree).blockIds()) if (id > 0) ids.push(id);
    }
    this.version = snapshot.stored.snapshot.version;
    this.#snapshot = snapshot;
    this.#storedIds = Float64Array.from(ids).sort();
    const stored = form === 'as stored' ? snapshot.stored.snapshot.manifest : undefined;
    this.#rest = stored ?? new Flush(snapshot.manifest, snapshot.spill);
  }

  /** How many of the blocks have reached an engine before. */
  get storedCount(): number {
    return this.#storedIds.length;
  }

  /** By rising ids. Each has passed its checksum, so damage stops a copy and does not spread to it. */
  *blocks(): Generator<readonly [number, Uint8Array]> {
    for (const id of this.#storedIds) yield [id, this.#snapshot.stored.read(id)];
    if (this.#rest instanceof Flush) yield* this.#rest.blocks();
  }

  /** Asked for after the last of the blocks. */
  manifest(): Uint8Array {
    return this.#rest instanceof Flush ? encodeManifest(this.#rest.manifest, 0) : this.#rest;
  }
}
