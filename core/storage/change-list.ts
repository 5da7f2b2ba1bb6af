import { corrupt } from '../values/error.js';
import { isArray, type Value } from '../values/value.js';
import { newVector } from '../values/vector.js';
import { Block } from './block.js';
import { encodeBlock } from './encoding/block-image.js';
import { MAX_ROWS } from './encoding/column-format.js';
import { storedSize } from './encoding/column-writer.js';

/** One change to a tree. A delete needs only the row's key, and an update its key and the columns that it sets. */
export type Change =
  | { readonly kind: 'insert' | 'delete'; readonly row: readonly Value[] }
  | { readonly kind: 'update'; readonly row: readonly Value[]; readonly columns: readonly number[] };

/** Changes to any trees, the latest first. A list never changes, so a savepoint just keeps the one that there was. */
export interface ChangeList {
  readonly tree: number;
  readonly change: Change;
  readonly before: ChangeList | undefined;
  readonly count: number;
}

export function withChange(before: ChangeList | undefined, tree: number, change: Change): ChangeList {
  return { tree, change, before, count: (before?.count ?? 0) + 1 };
}

export function inOrder(list: ChangeList | undefined): ChangeList[] {
  const changes: ChangeList[] = [];
  for (let last = list; last !== undefined; last = last.before) changes.push(last);
  return changes.reverse();
}

/*
 * An entry of the journal is a leaf with a row for each change: its tree, what it does, and then its row.
 * What it does is the width of a row to insert, minus the width of a key to delete, or the array of the columns to update.
 */
const FIRST_CELL = 2;

export const MAX_ENTRY_CHANGES = MAX_ROWS;
const MAX_ENTRY_BYTES = 1 << 16;

/** Gives `undefined` if they are too many or too large for one entry. */
export function encodeChanges(changes: readonly ChangeList[]): Buffer | undefined {
  if (changes.length === 0 || changes.length > MAX_ENTRY_CHANGES) return undefined;
  const columns = [newVector(changes.length), newVector(changes.length)];
  let bytes = 0;
  for (const [index, { tree, change }] of changes.entries()) {
    const { kind, row } = change;
    columns[0][index] = tree;
    columns[1][index] = kind === 'update' ? change.columns : kind === 'insert' ? row.length : -row.length;
    for (let column = 0; column < row.length; column++) {
      columns[FIRST_CELL + column] ??= newVector(changes.length);
      columns[FIRST_CELL + column][index] = row[column];
      bytes += storedSize(row[column]);
    }
    if (bytes > MAX_ENTRY_BYTES) return undefined;
  }
  return encodeBlock(0, changes.length, columns);
}

export function decodeChanges(bytes: Buffer): { readonly tree: number; readonly change: Change }[] {
  const entry = Block.decode(bytes);
  const width = entry.vectors.length - FIRST_CELL;
  const isColumn = (value: Value): value is number =>
    typeof value === 'number' && Number.isInteger(value) && value > 0 && value < width;
  return Array.from({ length: entry.size }, (_, index) => {
    const [tree, action, ...row] = entry.row(index);
    if (typeof tree !== 'number') throw corrupt('a change in the journal has no tree');
    if (isArray(action) && action.every(isColumn)) return { tree, change: { kind: 'update', row, columns: action } };
    if (typeof action !== 'number' || action === 0 || Math.abs(action) > width)
      throw corrupt('the journal has an unknown change');
    return { tree, change: { kind: action > 0 ? 'insert' : 'delete', row: row.slice(0, Math.abs(action)) } };
  });
}
