/**
 * Finds entries, numbered from 0 as they were added, by their hash. It holds no keys: whoever owns it compares those.
 * That makes it a dozen bytes an entry, outside the heap, whatever the keys are and wherever they have spilled to.
 */
export class HashIndex {
  size = 0;
  /** For each bucket, its first entry plus one. */
  #heads = new Int32Array(16);
  /** For each entry, its hash and the next entry of its bucket plus one. */
  #links = new Int32Array(16);
  #least = 0;
  #greatest = 0;
  /** Whether the hashes lie so close together that each has a bucket to itself, as the ids of a table do. */
  #isDense = true;

  /** Adds an entry that can be found at once. */
  insert(hash: number): void {
    this.append(hash);
    const buckets = this.#heads.length;
    if (this.size * 2 > buckets || (this.#isDense && this.#greatest - this.#least >= buckets)) this.link();
    else this.#linkEntry(this.size - 1);
  }

  /** Adds an entry that cannot be found until `link`. */
  append(hash: number): void {
    if (this.size * 2 === this.#links.length) {
      const links = new Int32Array(this.#links.length * 4);
      links.set(this.#links);
      this.#links = links;
    }
    if (hash < this.#least || this.size === 0) this.#least = hash;
    if (hash > this.#greatest || this.size === 0) this.#greatest = hash;
    this.#links[this.size++ * 2] = hash;
  }

  /** Builds the buckets afresh, so that entries with one hash are found in the order that they were added. */
  link(): void {
    let buckets = 16;
    while (buckets < this.size * 2) buckets *= 4;
    const span = this.#greatest - this.#least;
    if (span >= buckets && span < 4 * buckets) buckets *= 4;
    this.#isDense = span < buckets;
    this.#heads = buckets === this.#heads.length ? this.#heads.fill(0) : new Int32Array(buckets);
    for (let entry = this.size - 1; entry >= 0; entry--) this.#linkEntry(entry);
  }

  #linkEntry(entry: number): void {
    const bucket = this.#bucketOf(this.#links[entry * 2]);
    this.#links[entry * 2 + 1] = this.#heads[bucket];
    this.#heads[bucket] = entry + 1;
  }

  /** Neighbouring hashes stay neighbours, so that keys which come in order are found in order in memory. */
  #bucketOf(hash: number): number {
    const mixed = this.#isDense ? 0 : Math.imul(hash >>> 8, 0x9e3779b1);
    return (hash + (mixed ^ (mixed >>> 15))) & (this.#heads.length - 1);
  }

  /** The first entry with this hash, or -1. */
  first(hash: number): number {
    return this.#from(this.#heads[this.#bucketOf(hash)] - 1, hash);
  }

  next(entry: number): number {
    return this.#from(this.#links[entry * 2 + 1] - 1, this.#links[entry * 2]);
  }

  #from(start: number, hash: number): number {
    const links = this.#links;
    let entry = start;
    while (entry >= 0 && links[entry * 2] !== hash) entry = links[entry * 2 + 1] - 1;
    return entry;
  }
}
