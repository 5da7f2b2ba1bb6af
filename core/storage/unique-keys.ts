import type { Value } from '../values/value.js';
import { newVector } from '../values/vector.js';
import { Cursor } from './cursor.js';
import { KeyFilter } from './key-filter.js';
import type { TreeWriter } from './tree-writer.js';

/** A filter is built once the searches that it would have spared are this many, and cost more than reading every key. */
const MIN_SEARCHES = 256;
const KEYS_READ_PER_SEARCH = 32;

/** Checks and inserts the keys of one unique index for one transaction. When it has had many scattered ones, it uses a filter. */
export class UniqueKeys {
  readonly #tree: TreeWriter;
  /** How many leading columns of an entry must be unique. */
  readonly #length: number;
  readonly #maxFilterBytes: number;
  #filter: KeyFilter | undefined;
  #fruitlessSearches = 0;

  constructor(tree: TreeWriter, length: number, maxFilterBytes: number) {
    this.#tree = tree;
    this.#length = length;
    this.#maxFilterBytes = maxFilterBytes;
  }

  /** Whether an entry starts as this one does. If so, the tree's `leaf` and `row` then say where it is. */
  find(entry: readonly Value[]): boolean {
    if (this.#filter?.mayHave(entry) === false) return false;
    const tree = this.#tree;
    const before = tree.leaf;
    if (tree.findFirst(entry.slice(0, this.#length))) return true;
    const isScattered = tree.leaf !== before && this.#filter === undefined;
    if (isScattered && ++this.#fruitlessSearches > MIN_SEARCHES + tree.count / KEYS_READ_PER_SEARCH)
      this.#buildFilter();
    return false;
  }

  /** Without a filter, `find` has just been to the entry's place, so nothing is gained by waiting. */
  insert(entry: readonly Value[]): void {
    if (this.#filter === undefined) this.#tree.insert(entry);
    else this.#tree.queue('insert', entry);
  }

  /** The tree calls this for each entry that it gains, by whatever way. */
  note(entry: readonly Value[]): void {
    const filter = this.#filter;
    if (filter === undefined) return;
    filter.add(entry);
    if (KeyFilter.bytesFor(filter.size) > this.#maxFilterBytes) this.#filter = undefined;
  }

  #buildFilter(): void {
    const tree = this.#tree;
    this.#fruitlessSearches = 0;
    if (KeyFilter.bytesFor(tree.count) > this.#maxFilterBytes) return;
    const collations = tree.order.orderings.slice(0, this.#length).map(({ collation }) => collation);
    const filter = new KeyFilter(collations, tree.count);
    const key = newVector(this.#length);
    for (const cursor = new Cursor(tree).open(); cursor.next(); ) {
      const columns = collations.map((_, column) => cursor.leaf.cells(column));
      for (let row = cursor.start; row < cursor.end; row++) {
        for (let column = 0; column < key.length; column++) key[column] = columns[column][row];
        filter.add(key);
      }
    }
    this.#filter = filter;
  }
}
