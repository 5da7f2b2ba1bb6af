import type { Block } from './block.js';
import type { Key } from './key-order.js';
import { EMPTY_LEAF, type Tree } from './tree.js';

const NO_KEY: Key = [];

/** A walk is a long scan once it has gone this many leaves. */
const LONG_SCAN = 64;

/**
 * Walks a range of a tree a leaf at a time, so that the loop over rows belongs to the caller.
 * The tree must not change while a walk is under way.
 *
 * @example
 * for (cursor.open([5], false, [9], true); cursor.next(); ) {
 *   for (let row = cursor.start; row < cursor.end; row++) use(cursor.leaf.cell(1, row));
 * }
 */
export class Cursor {
  leaf: Block = EMPTY_LEAF;
  /** The leaf's rows that are in range: from `start` up to, but not including, `end`. */
  start = 0;
  end = 0;
  readonly #tree: Tree;
  readonly #isReversed: boolean;
  /** The branches above the leaf, by level, and the child taken in each. */
  readonly #branches: Block[] = [];
  readonly #positions: number[] = [];
  #height = 0;
  #steps = 0;
  /** The root that the walk came down from, if that can never change. */
  #storedRoot: number | undefined = undefined;
  /** While keys keep falling outside the last leaf, that is tried only now and then. */
  #misses = 0;
  #skippedTries = 0;
  #low = NO_KEY;
  #high = NO_KEY;
  #excludesLow = false;
  #excludesHigh = false;
  #state: 'opened' | 'walking' | 'done' = 'done';

  constructor(tree: Tree, isReversed = false) {
    this.#tree = tree;
    this.#isReversed = isReversed;
  }

  /** The bounds are in the tree's order, whichever way the walk goes. An empty key is no bound. */
  open(low: Key = NO_KEY, excludesLow = false, high: Key = NO_KEY, excludesHigh = false): this {
    this.#low = low;
    this.#high = high;
    this.#excludesLow = excludesLow;
    this.#excludesHigh = excludesHigh;
    this.#state = 'opened';
    this.#steps = 0;
    return this;
  }

  /** Moves to the next leaf that has rows in range. */
  next(): boolean {
    while (this.#state !== 'done') {
      const isFirst = this.#state === 'opened';
      this.#state = 'walking';
      if (isFirst) this.#descend();
      else if (!this.#step()) break;
      if (this.#isReversed) this.#clipBackward(isFirst);
      else this.#clipForward(isFirst);
      if (this.start < this.end) return true;
    }
    this.#state = 'done';
    return false;
  }

  #descend(): void {
    const tree = this.#tree;
    const key = this.#isReversed ? this.#high : this.#low;
    const after = this.#isReversed ? !this.#excludesHigh : this.#excludesLow;
    const { root } = tree;
    if (root === this.#storedRoot && this.#isWithinLeaf(key)) return;
    this.#storedRoot = typeof root === 'number' && root > 0 ? root : undefined;
    let block = tree.resolve(root);
    this.#height = block.level;
    while (block.level > 0) {
      const position = tree.order.childFor(block, key, key.length, after);
      this.#branches[block.level - 1] = block;
      this.#positions[block.level - 1] = position;
      block = tree.child(block, position);
    }
    this.leaf = block;
  }

  /** A join often opens a cursor on one key after another of the same leaf. */
  #isWithinLeaf(key: Key): boolean {
    const { leaf } = this;
    const { order } = this.#tree;
    if (this.#skippedTries-- > 0 || key.length === 0) return false;
    const isWithin =
      order.compare(leaf, 0, key, key.length) < 0 && order.compare(leaf, leaf.size - 1, key, key.length) > 0;
    this.#misses = isWithin ? 0 : this.#misses + 1;
    this.#skippedTries = this.#misses > 4 ? 16 : 0;
    return isWithin;
  }

  #step(): boolean {
    const direction = this.#isReversed ? -1 : 1;
    for (let level = 0; level < this.#height; level++) {
      let block = this.#branches[level];
      let position = this.#positions[level] + direction;
      if (position < 0 || position >= block.size) continue;
      while (block.level > 0) {
        this.#branches[block.level - 1] = block;
        this.#positions[block.level - 1] = position;
        block = this.#tree.child(block, position, block.level === 1 && ++this.#steps > LONG_SCAN);
        position = this.#isReversed ? block.size - 1 : 0;
      }
      this.leaf = block;
      return true;
    }
    return false;
  }

  #clipForward(isFirst: boolean): void {
    const { leaf } = this;
    const { order } = this.#tree;
    const low = this.#low;
    const high = this.#high;
    const limit = this.#excludesHigh ? 0 : 1;
    this.start = isFirst && low.length > 0 ? order.search(leaf, low, low.length, this.#excludesLow, 0, leaf.size) : 0;
    this.end = leaf.size;
    if (high.length === 0) return;
    // Most ranges are short, so look for the end in widening steps from the start.
    let inside = this.start;
    for (let step = 1; inside < leaf.size; step *= 4) {
      const probe = Math.min(inside + step, leaf.size) - 1;
      if (order.compare(leaf, probe, high, high.length) >= limit) {
        this.end = order.search(leaf, high, high.length, limit === 1, inside, probe);
        this.#state = 'done';
        return;
      }
      inside = probe + 1;
    }
  }

  #clipBackward(isFirst: boolean): void {
    const { leaf } = this;
    const { order } = this.#tree;
    const low = this.#low;
    const high = this.#high;
    this.end = isFirst ? order.search(leaf, high, high.length, !this.#excludesHigh, 0, leaf.size) : leaf.size;
    this.start = low.length === 0 ? 0 : order.search(leaf, low, low.length, this.#excludesLow, 0, this.end);
    if (this.start > 0) this.#state = 'done';
  }
}
