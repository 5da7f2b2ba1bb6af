/** Up to this many entries are copied without a thought. */
const FEW_ENTRIES = 8;

/**
 * A map that never changes: `with` and `without` give new versions, and the old ones stay right.
 *
 * Versions share one large map, and each has a small one of its own with what differs. Once the small map outgrows the square
 * root of the large one, the two are merged. So a change copies about that many entries, and a lookup tries two maps.
 */
export class PersistentMap<Key, Entry extends object> {
  readonly size: number;
  readonly #shared: ReadonlyMap<Key, Entry>;
  /** `null` stands for an entry that has been removed. */
  readonly #recent: ReadonlyMap<Key, Entry | null>;

  private constructor(shared: ReadonlyMap<Key, Entry>, recent: ReadonlyMap<Key, Entry | null>, size: number) {
    this.#shared = shared;
    this.#recent = recent;
    this.size = size;
  }

  static of<Key, Entry extends object>(entries: Iterable<readonly [Key, Entry]> = []): PersistentMap<Key, Entry> {
    const shared = new Map(entries);
    return new PersistentMap(shared, new Map(), shared.size);
  }

  get(key: Key): Entry | undefined {
    const recent = this.#recent.get(key);
    return recent === undefined ? this.#shared.get(key) : (recent ?? undefined);
  }

  has(key: Key): boolean {
    return this.get(key) !== undefined;
  }

  with(key: Key, entry: Entry): PersistentMap<Key, Entry> {
    return this.withAll(new Map<Key, Entry>().set(key, entry));
  }

  without(key: Key): PersistentMap<Key, Entry> {
    return this.withAll(new Map<Key, null>().set(key, null));
  }

  /** Makes several changes for the price of one. A `null` removes its key. */
  withAll(changes: ReadonlyMap<Key, Entry | null>): PersistentMap<Key, Entry> {
    if (changes.size === 0) return this;
    const recent = new Map<Key, Entry | null>();
    let { size } = this;
    this.#recent.forEach((entry, key) => void recent.set(key, entry));
    changes.forEach((entry, key) => {
      size += (entry === null ? 0 : 1) - (this.has(key) ? 1 : 0);
      recent.set(key, entry);
    });
    if (recent.size <= FEW_ENTRIES + Math.sqrt(size)) return new PersistentMap(this.#shared, recent, size);
    return new PersistentMap(merged(this.#shared, recent), new Map(), size);
  }

  /** A copy of all the entries, in no particular order. */
  toMap(): Map<Key, Entry> {
    return merged(this.#shared, this.#recent);
  }
}

function merged<Key, Entry>(shared: ReadonlyMap<Key, Entry>, recent: ReadonlyMap<Key, Entry | null>): Map<Key, Entry> {
  const all = new Map<Key, Entry>();
  shared.forEach((entry, key) => void all.set(key, entry));
  recent.forEach((entry, key) => void (entry === null ? all.delete(key) : all.set(key, entry)));
  return all;
}

/** Collects changes to a persistent map, and can be read meanwhile. */
export class MapDraft<Key, Entry extends object> {
  readonly #before: PersistentMap<Key, Entry>;
  readonly #changes = new Map<Key, Entry | null>();

  constructor(before: PersistentMap<Key, Entry>) {
    this.#before = before;
  }

  get(key: Key): Entry | undefined {
    const changed = this.#changes.get(key);
    return changed === undefined ? this.#before.get(key) : (changed ?? undefined);
  }

  set(key: Key, entry: Entry): void {
    this.#changes.set(key, entry);
  }

  delete(key: Key): void {
    this.#changes.set(key, null);
  }

  finish(): PersistentMap<Key, Entry> {
    return this.#before.withAll(this.#changes);
  }
}
