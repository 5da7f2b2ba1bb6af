import type { Sequence } from '../catalog/objects.js';
import { valueAfter } from '../catalog/sequence-definition.js';
import type { View } from '../storage/snapshot.js';
import { toInteger } from '../values/convert.js';
import { SheafError } from '../values/error.js';
import { type Integer, integer } from '../values/value.js';
import type { ExecutionContext } from './run.js';

const KEY = 1;

/** The value that the sequence gave last, if it has given any. */
export function lastValueOf(sequence: Sequence, view: View): bigint | undefined {
  const tree = view.tree(sequence.tree);
  return tree.find([KEY]) ? BigInt(toInteger(tree.leaf.cell(1, tree.row) ?? 0)) : undefined;
}

/** Like any other write, it is undone if its transaction rolls back, so a sequence has no gaps. */
export function advanceSequence(context: ExecutionContext, name: string): Integer {
  const sequence = context.catalog.find('sequence', name);
  if (sequence === undefined) throw new SheafError(`no such sequence: ${name}`);
  const transaction = context.transaction(sequence.database);
  const next = integer(valueAfter(sequence, lastValueOf(sequence, transaction)));
  const tree = transaction.tree(sequence.tree);
  if (!tree.update([KEY, next], [1])) tree.insert([KEY, next]);
  return next;
}
