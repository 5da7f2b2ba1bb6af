import { Flush } from './flush.js';
import { encodeManifest } from './manifest.js';
import type { Snapshot } from './snapshot.js';

/** All that a committed snapshot needs and nothing else, as one checkpoint in the form that an engine takes. It is read once. */
export class Contents {
  readonly version: number;
  readonly #snapshot: Snapshot;
  readonly #storedIds: Float64Array;
  /** Stores the blocks that are only in memory. */
  readonly #flush: Flush;

  /** The caller holds the snapshot for as long as this is in use. Stored blocks keep their ids. */
  constructor(snapshot: Snapshot) {
    const ids: number[] = [];
    for (const tree of snapshot.manifest.trees.toMap().keys()) {
      for (const id of snapshot.tree(tree).blockIds()) if (id > 0) ids.push(id);
    }
    this.version = snapshot.stored.snapshot.version;
    this.#snapshot = snapshot;
    this.#storedIds = Float64Array.from(ids).sort();
    this.#flush = new Flush(snapshot.manifest, snapshot.spill);
  }

  /** How many of the blocks have reached an engine before. */
  get storedCount(): number {
    return this.#storedIds.length;
  }

  /** By rising ids. Each has passed its checksum, so damage stops a copy and does not spread to it. */
  *blocks(): Generator<readonly [number, Uint8Array]> {
    for (const id of this.#storedIds) yield [id, this.#snapshot.stored.read(id)];
    yield* this.#flush.blocks();
  }

  /** Asked for after the last of the blocks. */
  manifest(): Uint8Array {
    return encodeManifest(this.#flush.manifest, 0);
  }
}
