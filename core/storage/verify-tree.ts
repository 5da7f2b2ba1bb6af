import { asBuffer } from '../values/convert.js';
import { SheafError } from '../values/error.js';
import { Block, type Child } from './block.js';
import type { Key } from './key-order.js';
import { decodeManifest } from './manifest.js';
import type { View } from './snapshot.js';

/** The keys that a branch allows one child: from `low` up to, but not including, `high`. */
interface Bounds {
  readonly low?: Key;
  readonly high?: Key;
}

/**
 * Reads all of a tree, and gives a line for each fault. Stored blocks come from the engine, because the cache may hold a
 * good copy of one that has since been damaged. After each block it gives `undefined`, so that the caller can pause.
 */
export function* verifyTree(view: View, id: number): Generator<string | undefined> {
  const { stored } = view;
  const tree = view.tree(id);
  const { order } = tree;
  const seen = new Set<number>();
  let rows = 0;
  let isWhole = true;

  const read = (child: Child): Block => {
    const isStored = typeof child === 'number' && child > 0;
    const block = isStored ? Block.decode(stored.read(child)) : tree.resolve(child);
    if (isStored) for (let column = 0; column < block.vectors.length; column++) block.vector(column);
    return block;
  };

  const faultIn = (block: Block, level: number | undefined, { low, high }: Bounds): string | undefined => {
    if (level !== undefined && block.level !== level) return 'Child page depth differs';
    // The first key of a branch is never consulted.
    const first = block.level === 0 ? 0 : 1;
    if (block.size <= first) return undefined;
    const compare = (row: number, key: Key): number => order.compare(block, row, key, order.width);
    if ((low && compare(first, low) < 0) || (high && compare(block.size - 1, high) >= 0)) return 'Keys out of range';
    for (let row = first + 1; row < block.size; row++) {
      if (compare(row, block.row(row - 1, order.width)) <= 0) return `Key ${row} out of order`;
    }
    return undefined;
  };

  function* visit(child: Child, level: number | undefined, bounds: Bounds): Generator<string | undefined> {
    let block: Block | undefined;
    let fault = typeof child === 'number' && seen.has(child) ? `2nd reference to page ${child}` : undefined;
    if (typeof child === 'number') seen.add(child);
    fault ??= damageFrom(() => {
      block = read(child);
      return faultIn(block, level, bounds);
    });
    yield fault && `Tree ${id}${typeof child === 'number' ? ` page ${child}` : ''}: ${fault}`;
    isWhole &&= fault === undefined;
    if (block === undefined || fault !== undefined) return;
    if (block.level === 0) rows += block.size;
    for (const [position, below] of (block.children ?? []).entries()) {
      const low = position === 0 ? bounds.low : block.row(position, order.width);
      const high = position === block.size - 1 ? bounds.high : block.row(position + 1, order.width);
      yield* visit(below, block.level - 1, { low, high });
    }
  }

  yield* visit(tree.root, undefined, {});
  if (isWhole && rows !== tree.count) yield `Tree ${id}: has ${rows} rows but should have ${tree.count}`;
}

/** The same for the entries of the journal that are stored as blocks. */
export function* verifyJournal({ stored }: View): Generator<string | undefined> {
  const bytes = stored.snapshot.manifest;
  if (bytes === undefined) return;
  const { manifest, journalLength } = decodeManifest(asBuffer(bytes));
  for (let id = manifest.nextBlock; id < manifest.nextBlock + journalLength; id++) {
    const fault = damageFrom(() => void stored.read(id));
    yield fault && `Journal page ${id}: ${fault}`;
  }
}

function damageFrom(check: () => string | undefined): string | undefined {
  try {
    return check();
  } catch (error) {
    if (error instanceof SheafError && error.code === 'SQLITE_CORRUPT') return error.message;
    throw error;
  }
}
