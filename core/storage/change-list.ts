import type { Ordering } from '../values/order.js';
import type { Value } from '../values/value.js';

/** A change to one row. A delete needs only the row's key, and an update its key and the columns that it sets. */
export type RowChange =
  | { readonly kind: 'insert' | 'delete'; readonly row: readonly Value[] }
  | { readonly kind: 'update'; readonly row: readonly Value[]; readonly columns: readonly number[] };

/** Anything that a transaction can do to a database. */
export type Change =
  | RowChange
  | { readonly kind: 'create'; readonly key: readonly Ordering[] }
  | { readonly kind: 'clear' | 'drop' }
  | { readonly kind: 'widen'; readonly row: readonly Value[] }
  /** It concerns no tree, and is listed under tree 0. */
  | { readonly kind: 'setting'; readonly name: string; readonly value: number };

export interface TreeChange {
  readonly tree: number;
  readonly change: Change;
}

/** Changes to any trees, the latest first. A list never changes, so a savepoint just keeps the one that there was. */
export interface ChangeList extends TreeChange {
  readonly before: ChangeList | undefined;
  readonly count: number;
}

export function withChange(before: ChangeList | undefined, tree: number, change: Change): ChangeList {
  return { tree, change, before, count: (before?.count ?? 0) + 1 };
}

/** The changes, the earliest first. With `since`, which is an earlier state of the list, only those made after that. */
export function inOrder(list: ChangeList | undefined, since?: ChangeList): ChangeList[] {
  const changes: ChangeList[] = [];
  for (let last = list; last !== undefined && last !== since; last = last.before) changes.push(last);
  return changes.reverse();
}
