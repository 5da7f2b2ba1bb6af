// What a folder may hold after a power cut, given the system calls that were made before it.
//
// A write only reaches the page cache. Until its file is synced, each sector that it changed may be on disk in any state
// that the sector has had since the last sync, whatever became of the other sectors. That covers writes that are
// dropped, reordered and torn:
//
//   synced      A A A
//   write 1     B B
//   write 2       C C      a cut may leave A A A, B C C, A A C, B A A, A B C, ...
//
// Likewise the file may have any size that it has had since, with zeros where nothing arrived. Creations, renames and
// removals each may or may not have happened until the folder is synced. Syncing a file does not save its name.
const SECTOR = 512;

/** A copy of `bytes` with this size. */
function resized(bytes, size) {
  const copy = Buffer.alloc(size);
  bytes.copy(copy);
  return copy;
}

class SimulatedFile {
  /** What a reader sees. */
  cached = Buffer.alloc(0);
  #synced = Buffer.alloc(0);
  /** For each write since the last sync, the sectors as it left them. */
  #writes = [];
  #sizes = [];

  write(offset, bytes) {
    if (offset + bytes.length > this.cached.length) this.#resize(offset + bytes.length);
    bytes.copy(this.cached, offset);
    const sectors = [];
    for (let start = offset - (offset % SECTOR); start < offset + bytes.length; start += SECTOR)
      sectors.push({ start, bytes: Buffer.from(this.cached.subarray(start, start + SECTOR)) });
    this.#writes.push(sectors);
  }

  truncate(size) {
    this.#resize(size);
  }

  #resize(size) {
    this.cached = resized(this.cached, size);
    this.#sizes.push(size);
  }

  sync() {
    this.#synced = Buffer.from(this.cached);
    this.#writes = [];
    this.#sizes = [];
  }

  /** A write through an O_DSYNC descriptor saves its own sectors, and no others. */
  syncRange(offset, length) {
    const first = offset - (offset % SECTOR);
    const end = Math.min(this.cached.length, Math.ceil((offset + length) / SECTOR) * SECTOR);
    if (end > this.#synced.length) this.#synced = resized(this.#synced, end);
    this.cached.copy(this.#synced, first, first, end);
    this.#writes = this.#writes.map((sectors) => sectors.filter(({ start }) => start < first || start >= end));
    this.#sizes = this.#sizes.filter((size) => size >= end);
  }

  afterCut(luck) {
    const bytes = resized(this.#synced, this.#sizes.findLast(luck.keepsMetadata) ?? this.#synced.length);
    for (const sectors of this.#writes) {
      for (const sector of luck.keptOf(sectors))
        if (sector.start < bytes.length) sector.bytes.copy(bytes, sector.start);
    }
    return bytes;
  }
}

export class SimulatedDisk {
  #files = new Map();
  #names = new Map();
  #syncedNames = new Map();
  /** The changes of names since the folder was synced. Each is a function that makes its change in a map of names. */
  #nameChanges = [];

  apply(event) {
    const file = this.#files.get(event.inode);
    switch (event.kind) {
      case 'create':
        this.#files.set(event.inode, new SimulatedFile());
        return this.#changeName(this.#files.get(event.inode), undefined, event.name);
      case 'rename':
      case 'remove':
        return this.#changeName(this.#names.get(event.name), event.name, event.newName);
      case 'write':
        return file.write(event.offset, event.bytes);
      case 'truncate':
        return file.truncate(event.size);
      case 'sync':
        return file.sync();
      case 'syncRange':
        return file.syncRange(event.offset, event.length);
      case 'syncFolder':
        this.#syncedNames = new Map(this.#names);
        this.#nameChanges = [];
    }
  }

  #changeName(file, from, to) {
    const change = (names) => {
      names.delete(from);
      if (to !== undefined) names.set(to, file);
    };
    change(this.#names);
    this.#nameChanges.push(change);
  }

  /** The present name of the file that an event is about. */
  nameOf({ name, inode }) {
    return name ?? [...this.#names].find(([, file]) => file === this.#files.get(inode))?.[0] ?? '.';
  }

  /** The bytes of each file by name, while the power is on. */
  cached() {
    return new Map([...this.#names].map(([name, file]) => [name, file.cached]));
  }

  /** The bytes of each file by name, after a cut in which `luck` says what is kept. */
  afterCut(luck) {
    const names = new Map(this.#syncedNames);
    for (const change of this.#nameChanges.filter(luck.keepsMetadata)) change(names);
    return new Map([...names].map(([name, file]) => [name, file.afterCut(luck)]));
  }
}

/** Nothing is kept that was not synced. */
export const WORST_LUCK = { keepsMetadata: () => false, keptOf: () => [] };

/** Each cut gets odds of its own, since with fixed odds a long run of writes would never be nearly all kept. */
export function randomLuck(random) {
  const [metadataOdds, writeOdds, tearOdds] = [
    [50, 90, 100],
    [10, 50, 90, 100],
    [0, 20, 100],
  ].map((odds) => odds[random(odds.length)]);
  const tears = [
    (sectors) => sectors.slice(0, random(sectors.length)),
    (sectors) => sectors.slice(random(sectors.length)),
    (sectors) => sectors.toSpliced(random(sectors.length), 1),
    (sectors) => sectors.filter(() => random(2) === 0),
  ];
  return {
    keepsMetadata: () => random(100) < metadataOdds,
    keptOf(sectors) {
      if (random(100) >= writeOdds) return [];
      return random(100) < tearOdds ? tears[random(tears.length)](sectors) : sectors;
    },
  };
}
