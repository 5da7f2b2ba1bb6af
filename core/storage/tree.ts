import { corrupt } from '../values/error.js';
import { Block, type Child } from './block.js';
import type { Key, KeyOrder } from './key-order.js';

/** A tree as one version of the database has it. */
export interface TreeRecord {
  readonly order: KeyOrder;
  /** Zero when the tree is empty. */
  readonly root: Child;
  readonly count: number;
}

export interface BlockSource {
  /** `isPassing` says that it is wanted by a long scan. */
  load(id: number, isPassing: boolean): Block;
}

export const EMPTY_LEAF: Block = Block.empty(0, 0);

/** Rows in key order, in a B+tree of immutable blocks. Every table and index is one. */
export class Tree {
  readonly order: KeyOrder;
  /** Where `find` ended. The next search starts there too, since keys often come in order. */
  leaf: Block = EMPTY_LEAF;
  row = 0;
  protected top: Child;
  protected rows: number;
  readonly #source: BlockSource;

  constructor(
    readonly id: number,
    record: TreeRecord,
    source: BlockSource,
  ) {
    this.order = record.order;
    this.top = record.root;
    this.rows = record.count;
    this.#source = source;
  }

  get root(): Child {
    this.settle();
    return this.top;
  }

  get count(): number {
    this.settle();
    return this.rows;
  }

  /** Makes any changes that are waiting. Everything that reads the tree starts with this. */
  settle(): void {}

  resolve(child: Child, isPassing = false): Block {
    if (typeof child !== 'number') return child;
    return child === 0 ? EMPTY_LEAF : this.#source.load(child, isPassing);
  }

  child(branch: Block, index: number, isPassing = false): Block {
    const child = this.resolve(branch.children?.[index] ?? 0, isPassing);
    if (child.level !== branch.level - 1) throw corrupt('a block lies at the wrong level of its tree');
    return child;
  }

  /** Whether a row has this whole key. Either way, `leaf` and `row` then say where it is or would go. */
  find(key: Key): boolean {
    this.settle();
    const { order } = this;
    let { leaf } = this;
    let hint = this.row;
    if (!this.covers(leaf, key)) {
      hint = 0;
      leaf = this.resolve(this.top);
      while (leaf.level > 0) leaf = this.child(leaf, order.childFor(leaf, key, order.width, true));
      this.leaf = leaf;
    }
    const row = order.locate(leaf, key, hint);
    this.row = row < 0 ? ~row : row;
    return row >= 0;
  }

  protected covers(leaf: Block, key: Key): boolean {
    const { order } = this;
    const last = leaf.size - 1;
    const [first, wanted] = [leaf.firstOfSequence, key[0]];
    if (first !== undefined && typeof wanted === 'number' && order.isPlain)
      return wanted >= first && wanted <= first + last;
    return (
      last > 0 && order.compare(leaf, 0, key, order.width) <= 0 && order.compare(leaf, last, key, order.width) >= 0
    );
  }

  /** The leaf that lies this far through the tree: 0 gives the first and 1 the last. */
  leafAt(fraction: number): Block {
    let block = this.resolve(this.root);
    let rest = fraction;
    while (block.level > 0) {
      const index = Math.min(block.size - 1, Math.floor(rest * block.size));
      rest = rest * block.size - index;
      block = this.child(block, index);
    }
    return block;
  }

  /** The id of every stored or spilled block. Only branches are read. */
  *blockIds(from: Child = this.root): Generator<number> {
    if (typeof from === 'number' && from !== 0) yield from;
    const { level, children = [] } = this.resolve(from);
    for (const child of children) {
      if (level > 1) yield* this.blockIds(child);
      else if (typeof child === 'number') yield child;
    }
  }
}
