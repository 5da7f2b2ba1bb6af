import { corrupt } from '../values/error.js';
import type { Value } from '../values/value.js';
import { Block, type Child } from './block.js';
import { Cursor } from './cursor.js';
import type { Key, KeyOrder } from './key-order.js';

/** A tree as one version of the database has it. */
export interface TreeRecord {
  readonly order: KeyOrder;
  /** Zero when the tree is empty. */
  readonly root: Child;
  readonly count: number;
  /** For each column, the value that it has in the leaves that are too narrow to hold it. Without this, that is NULL. */
  readonly fill?: readonly Value[];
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
  protected fill: readonly Value[] | undefined;
  readonly #source: BlockSource;

  constructor(
    readonly id: number,
    record: TreeRecord,
    source: BlockSource,
  ) {
    this.order = record.order;
    this.top = record.root;
    this.rows = record.count;
    this.fill = record.fill;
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
    if (child === 0) return EMPTY_LEAF;
    const block = typeof child === 'number' ? this.#source.load(child, isPassing) : child;
    return this.fill === undefined ? block : filled(block, this.fill);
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
    if (!this.covers(leaf, key, order.width)) {
      hint = 0;
      leaf = this.resolve(this.top);
      while (leaf.level > 0) leaf = this.child(leaf, order.childFor(leaf, key, order.width, true));
      this.leaf = leaf;
    }
    const row = order.locate(leaf, key, hint);
    this.row = row < 0 ? ~row : row;
    return row >= 0;
  }

  /** Whether a row starts with these values. If so, `leaf` and `row` then say where the first such row is. */
  findFirst(prefix: Key): boolean {
    this.settle();
    const { order } = this;
    const leaf = this.covers(this.leaf, prefix, prefix.length) ? this.leaf : this.#leafOfFirst(prefix);
    const row = order.searchFrom(leaf, prefix, prefix.length, leaf === this.leaf ? this.row : 0);
    this.leaf = leaf;
    this.row = row;
    return row < leaf.size && order.compare(leaf, row, prefix, prefix.length) === 0;
  }

  /** The leaf with the first row that starts so. If there is no such row, it is a leaf next to where one would go. */
  #leafOfFirst(prefix: Key): Block {
    const { order } = this;
    let block = this.resolve(this.top);
    while (block.level > 0) {
      const position = order.childFor(block, prefix, prefix.length, false);
      // Where a child's least key starts so, the row may be at the end of the child before, or in this one or a later one.
      if (position + 1 < block.size && order.compare(block, position + 1, prefix, prefix.length) === 0) {
        const cursor = new Cursor(this).open(prefix, false, prefix);
        cursor.next();
        return cursor.leaf;
      }
      block = this.child(block, position);
    }
    return block;
  }

  /** Whether the first row that is not before the key's first `length` columns is sure to be in this leaf. */
  protected covers(leaf: Block, key: Key, length: number): boolean {
    const { order } = this;
    const last = leaf.size - 1;
    const [first, wanted] = [leaf.firstOfSequence, key[0]];
    if (first !== undefined && typeof wanted === 'number' && order.isPlain)
      return wanted >= first && wanted <= first + last;
    return last > 0 && order.compare(leaf, 0, key, length) < 0 && order.compare(leaf, last, key, length) >= 0;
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

/** A block is shared by versions of its tree that may have different fills, so the wider leaf is another block. */
const widenedLeaves = new WeakMap<Block, { readonly fill: readonly Value[]; readonly leaf: Block }>();

function filled(block: Block, fill: readonly Value[]): Block {
  if (block.level > 0 || block.width >= fill.length || block.size === 0) return block;
  const known = widenedLeaves.get(block);
  if (known?.fill === fill) return known.leaf;
  const leaf = block.widened(fill);
  leaf.ledger = block;
  block.charge(8 * block.size * (fill.length - block.width));
  widenedLeaves.set(block, { fill, leaf });
  return leaf;
}
