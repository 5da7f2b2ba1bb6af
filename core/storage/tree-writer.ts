import { type Value, weigh } from '../values/value.js';
import { newVector } from '../values/vector.js';
import { Block, type Child } from './block.js';
import type { RowChange } from './change-list.js';
import { ChangeQueue, MAX_QUEUED } from './change-queue.js';
import { MAX_ROWS } from './encoding/column-format.js';
import type { Key } from './key-order.js';
import { type BlockSource, EMPTY_LEAF, Tree, type TreeRecord } from './tree.js';
import type { UniqueKeys } from './unique-keys.js';

/** Three of LMDB's pages. Larger blocks waste less of their last page, and smaller ones make a cold lookup cheaper. */
const MAX_BYTES = 3 * 4096 - 24;

/** What a tree needs of the transaction that it is changed in. */
export interface Workspace extends BlockSource {
  /** Blocks of this epoch may be changed in place. */
  readonly epoch: number;
  /** Comes before each change to a tree, and may start a new epoch. It says whether the change must be told to `remember`. */
  beginChange(tree: TreeWriter): boolean;
  /** `undo` takes the change back. */
  remember(tree: number, undo: RowChange): void;
  /** Whether each change must be told to `note`, for the journal. */
  readonly isJournaled: boolean;
  /** Whether it has made so few changes that queueing one would cost more than it saves. */
  readonly isSmall: boolean;
  note(tree: number, change: RowChange): void;
  /** The stored or spilled block is no part of the tree any more. */
  retire(id: number, bytes: number): void;
  /** Changed blocks have come to hold this much more memory. This may spill them, so the tree must be whole. */
  charge(weight: number): void;
  /** The same for changes that are waiting. This may settle every tree. */
  chargeQueued(weight: number): void;
}

/** A tree inside a transaction. A change copies the blocks above it, once in each epoch. */
export class TreeWriter extends Tree {
  readonly #workspace: Workspace;
  /** The last leaf, if it has been changed: where appends go. */
  #tail: Block = EMPTY_LEAF;
  /** Memory that the change under way has taken, which is charged once the tree is whole. */
  #uncharged = 0;
  #queue: ChangeQueue | undefined = undefined;
  /** Whether it has changed since its transaction last made a manifest. */
  isAhead = false;
  /** Set for a unique index, until the transaction ends or goes back to a savepoint. */
  uniqueKeys: UniqueKeys | undefined = undefined;

  constructor(id: number, record: TreeRecord, workspace: Workspace) {
    super(id, record, workspace);
    this.#workspace = workspace;
  }

  get record(): TreeRecord {
    return { order: this.order, root: this.root, count: this.count, fill: this.fill };
  }

  /** The last leaf also covers every key beyond its own. */
  protected override covers(leaf: Block, key: Key, length: number): boolean {
    if (leaf !== this.#tail || leaf.size === 0) return super.covers(leaf, key, length);
    const [first, wanted] = [leaf.firstOfSequence, key[0]];
    if (first !== undefined && typeof wanted === 'number' && this.order.isPlain) return wanted >= first;
    return this.order.compare(leaf, 0, key, length) < 0;
  }

  /** Adds the row, unless its key is there already. The caller must not change the row afterwards. */
  insert(row: readonly Value[]): boolean {
    const wantsUndo = this.#workspace.beginChange(this);
    this.settle();
    if (!this.#insert(row)) return false;
    if (wantsUndo) this.#workspace.remember(this.id, { kind: 'delete', row });
    this.#note('insert', row);
    this.#charge();
    return true;
  }

  #insert(row: readonly Value[]): boolean {
    const tail = this.#tail;
    if (tail.epoch === this.#workspace.epoch && this.order.compare(tail, tail.size - 1, row, this.order.width) < 0) {
      this.leaf = tail;
      this.row = tail.size;
    } else {
      if (this.find(row)) return false;
      this.#ownLeaf(row);
    }
    const { leaf } = this;
    const weightBefore = leaf.addedWeight;
    leaf.insert(this.row, row);
    this.#uncharged += leaf.addedWeight - weightBefore;
    this.rows++;
    if (isOverfull(leaf)) this.#split(row, leaf === this.#tail && this.row === leaf.size - 1);
    return true;
  }

  /** Sets some columns, none of them part of the key, in the row that has the same key. */
  update(row: readonly Value[], columns: readonly number[]): boolean {
    const wantsUndo = this.#workspace.beginChange(this);
    if (!this.find(row)) return false;
    const leaf = this.#ownLeaf(row);
    if (wantsUndo) {
      const before = row.slice();
      for (const column of columns) before[column] = leaf.cell(column, this.row);
      this.#workspace.remember(this.id, { kind: 'update', row: before, columns });
    }
    for (const column of columns) {
      this.#uncharged += weigh(row[column]);
      leaf.set(column, this.row, row[column]);
    }
    if (isOverfull(leaf)) this.#split(row, false);
    if (this.#workspace.isJournaled) this.#noteUpdate(row, columns);
    this.#charge();
    return true;
  }

  delete(key: Key): boolean {
    const wantsUndo = this.#workspace.beginChange(this);
    if (!this.find(key)) return false;
    const row = wantsUndo ? this.leaf.row(this.row) : undefined;
    this.#remove(key);
    if (row !== undefined) this.#workspace.remember(this.id, { kind: 'insert', row });
    this.#note('delete', key);
    // This reads a neighbour, which can fail, so it comes after the change has been listed.
    this.#mergeIfSparse(key);
    this.#charge();
    return true;
  }

  apply(change: RowChange): void {
    if (change.kind === 'update') this.update(change.row, change.columns);
    else this[change.kind](change.row);
  }

  #note(kind: 'insert' | 'delete', row: readonly Value[]): void {
    if (kind === 'insert') this.uniqueKeys?.note(row);
    if (!this.#workspace.isJournaled) return;
    this.#workspace.note(this.id, { kind, row: kind === 'insert' ? row : row.slice(0, this.order.width) });
  }

  #noteUpdate(row: readonly Value[], columns: readonly number[]): void {
    const needed = newVector(row.length);
    for (let column = 0; column < this.order.width; column++) needed[column] = row[column];
    for (const column of columns) needed[column] = row[column];
    this.#workspace.note(this.id, { kind: 'update', row: needed, columns });
  }

  /** Removes the row that `find` has just found. */
  #remove(key: Key): void {
    this.#ownLeaf(key).remove(this.row);
    this.rows--;
  }

  #mergeIfSparse(key: Key): void {
    const { leaf } = this;
    // A neighbour may have no room, so try again only each time that the leaf has halved.
    if (isUnderfull(leaf) && (leaf.size & (leaf.size - 1)) === 0) this.#merge(key);
  }

  /** Inserts or deletes a row that is all key, by the time that the tree is next read. Undoing it does the opposite. */
  queue(kind: 'insert' | 'delete', row: readonly Value[]): void {
    const workspace = this.#workspace;
    if (workspace.isSmall) {
      this[kind](row);
      return;
    }
    if (workspace.beginChange(this))
      workspace.remember(this.id, { kind: kind === 'insert' ? 'delete' : 'insert', row });
    this.#queue ??= new ChangeQueue(this.order.width, this.order.orderings[0].collation);
    this.#queue.add(kind === 'insert', row);
    this.#note(kind, row);
    const isFull = this.#queue.size >= MAX_QUEUED;
    let weight = 0;
    for (let column = 0; column < row.length; column++) weight += weigh(row[column]);
    workspace.chargeQueued(weight);
    if (isFull) this.settle();
  }

  override settle(): void {
    if (this.#queue !== undefined) this.#makeQueued(this.#queue);
  }

  #makeQueued(queue: ChangeQueue): void {
    this.#queue = undefined;
    try {
      queue.forEach((isInsert, key) => {
        if (isInsert) this.#insert(key);
        else if (this.find(key)) {
          this.#remove(key);
          this.#mergeIfSparse(key);
        }
        this.#charge();
      });
    } catch (error) {
      // The last change to each key decides, so it does no harm to make the first few again.
      this.#queue = queue;
      throw error;
    }
  }

  /** The leaf with the greatest key. */
  lastLeaf(): Block {
    this.settle();
    return this.#tail.epoch === this.#workspace.epoch ? this.#tail : this.leafAt(1);
  }

  /** Goes back to, or on to, another version of the tree. */
  reset({ root, count, fill }: Omit<TreeRecord, 'order'>): void {
    this.fill = fill;
    this.uniqueKeys = undefined;
    this.top = root;
    this.rows = count;
    this.#queue = undefined;
    this.forgetPosition();
  }

  /** The root, if it has changed, and with no regard for changes that are waiting. */
  get changedRoot(): Block | undefined {
    return typeof this.top === 'number' ? undefined : this.top;
  }

  /** Called when the leaves that the tree remembers may have left it. */
  forgetPosition(): void {
    this.leaf = EMPTY_LEAF;
    this.#tail = EMPTY_LEAF;
  }

  #charge(): void {
    const weight = this.#uncharged;
    this.#uncharged = 0;
    this.#workspace.charge(weight);
  }

  /** Makes the leaf that `find` ended in, and all above it, this epoch's own. */
  #ownLeaf(key: Key): Block {
    if (this.leaf.epoch !== this.#workspace.epoch) this.#ownPath(key);
    return this.leaf;
  }

  /** The branches from the root down to the key's leaf, with the child taken in each. */
  #ownPath(key: Key): { branch: Block; children: Child[]; position: number }[] {
    const path = [];
    let block = this.#own(this.top, this.resolve(this.top));
    let isLast = true;
    this.top = block;
    while (block.children !== undefined) {
      const position = this.order.childFor(block, key, this.order.width, true);
      path.push({ branch: block, children: block.children, position });
      isLast &&= position === block.size - 1;
      block = this.#ownChild(block, block.children, position);
    }
    this.leaf = block;
    if (isLast) this.#tail = block;
    return path;
  }

  #ownChild(branch: Block, children: Child[], position: number): Block {
    const child = this.#own(children[position], this.child(branch, position));
    children[position] = child;
    return child;
  }

  #own(reference: Child, block: Block): Block {
    const workspace = this.#workspace;
    if (block.epoch === workspace.epoch) return block;
    if (typeof reference === 'number' && reference !== 0) workspace.retire(reference, block.bytes);
    this.#uncharged += footprintOf(block);
    return block.copy(workspace.epoch);
  }

  /** An append leaves the old leaf full, and packs it, since nothing more is likely to go into it. */
  #split(key: Key, isAppend: boolean): void {
    const path = this.#ownPath(key);
    for (let block = this.leaf; isOverfull(block); ) {
      const right = block.split(isAppend ? block.size - 1 : middleOf(block));
      const { branch, children, position } = path.pop() ?? this.#growRoot(block);
      branch.insert(position + 1, right.row(0, this.order.width));
      children.splice(position + 1, 0, right);
      if (block === this.#tail) this.#tail = right;
      if (isAppend && block.level === 0) children[position] = this.#pack(block);
      block = branch;
    }
  }

  #pack(leaf: Block): Block {
    const packed = leaf.packed();
    this.#uncharged += footprintOf(packed) - leaf.addedWeight;
    this.leaf = packed;
    return packed;
  }

  #growRoot(only: Block): { branch: Block; children: Child[]; position: number } {
    const branch = Block.empty(only.level + 1, only.epoch);
    const children = [only];
    branch.insert(0, only.row(0, this.order.width));
    branch.children = children;
    this.top = branch;
    return { branch, children, position: 0 };
  }

  #merge(key: Key): void {
    const path = this.#ownPath(key);
    let block = this.leaf;
    this.forgetPosition();
    for (const { branch, children, position } of path.reverse()) {
      if (block.size === 0) branch.remove(position);
      else if (isUnderfull(block)) {
        this.#join(branch, children, position - 1) || this.#join(branch, children, position);
      }
      block = branch;
    }
    while (block.children?.length === 1) {
      this.top = block.children[0];
      block = typeof this.top === 'number' ? EMPTY_LEAF : this.top;
    }
    if (this.rows === 0) this.top = 0;
  }

  /** Joins a child with the next, if there are two and they fit with room to spare. */
  #join(branch: Block, children: Child[], position: number): boolean {
    if (position < 0 || position + 1 >= branch.size) return false;
    const [a, b] = [this.child(branch, position), this.child(branch, position + 1)];
    if (a.size + b.size > MAX_ROWS * 0.85 || a.bytes + b.bytes > MAX_BYTES * 0.85) return false;
    const left = this.#ownChild(branch, children, position);
    const right = this.#ownChild(branch, children, position + 1);
    // A branch's first key may be stale, and is about to be consulted.
    for (let column = 0; right.level > 0 && column < this.order.width; column++) {
      right.set(column, 0, branch.cell(column, position + 1));
    }
    left.absorb(right);
    branch.remove(position + 1);
    return true;
  }
}

/** The memory that a block in a transaction may come to hold, once it has been read. */
function footprintOf(block: Block): number {
  return 1024 + 2 * block.bytes + 8 * block.size * (block.vectors.length + 1);
}

/** A leaf may be a single row, and a branch a few keys, of any size. */
function isOverfull(block: Block): boolean {
  return block.size > MAX_ROWS || (block.bytes > MAX_BYTES && block.size > (block.level === 0 ? 1 : 7));
}

function isUnderfull(block: Block): boolean {
  return block.size === 0 || (block.size <= MAX_ROWS / 4 && block.bytes <= MAX_BYTES / 3);
}

/** Where to split so that the halves are about equal in whichever measure is full. */
function middleOf(block: Block): number {
  if (block.size > MAX_ROWS || block.level > 0) return block.size >> 1;
  let row = 1;
  for (let bytes = block.rowBytes(0); row < block.size - 1; row++) {
    bytes += block.rowBytes(row);
    if (bytes > block.bytes / 2) break;
  }
  return row;
}
