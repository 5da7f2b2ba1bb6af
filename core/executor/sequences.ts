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
  const sequence = sequenceNamed(context, name);
  const next = integer(valueAfter(sequence, lastValueOf(sequence, context.transaction(sequence.database))));
  store(context, sequence, next);
  return next;
}

export function readSequence(context: ExecutionContext, name: string): Integer | null {
  const sequence = sequenceNamed(context, name);
  const last = lastValueOf(sequence, context.view(sequence.database));
  return last === undefined ? null : integer(last);
}

export function setSequence(context: ExecutionContext, name: string, last: Integer): void {
  const sequence = sequenceNamed(context, name);
  const { minimum, maximum } = sequence;
  if (last < minimum || last > maximum) {
    throw new SheafError(`${last} is outside the range of sequence ${sequence.name}, ${minimum} to ${maximum}`);
  }
  store(context, sequence, last);
}

function sequenceNamed(context: ExecutionContext, name: string): Sequence {
  const sequence = context.catalog.find('sequence', name);
  if (sequence === undefined) throw new SheafError(`no such sequence: ${name}`);
  return sequence;
}

function store(context: ExecutionContext, sequence: Sequence, last: Integer): void {
  const tree = context.transaction(sequence.database).tree(sequence.tree);
  if (!tree.update([KEY, last], [1])) tree.insert([KEY, last]);
}
