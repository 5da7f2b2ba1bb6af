import type { Sequence } from '../catalog/objects.js';
import { valueAfter } from '../catalog/sequence-definition.js';
import type { Sequences } from '../functions/definition.js';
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

/** The sequences that a connection can name. Advancing one is a write like any other, so a rollback leaves no gap. */
export class StoredSequences implements Sequences {
  readonly #context: ExecutionContext;

  constructor(context: ExecutionContext) {
    this.#context = context;
  }

  next(name: string): Integer {
    const context = this.#context;
    const sequence = sequenceNamed(context, name);
    const next = integer(valueAfter(sequence, lastValueOf(sequence, context.transaction(sequence.database))));
    store(context, sequence, next);
    return next;
  }

  last(name: string): Integer | null {
    const sequence = sequenceNamed(this.#context, name);
    const last = lastValueOf(sequence, this.#context.view(sequence.database));
    return last === undefined ? null : integer(last);
  }

  setLast(name: string, last: Integer): void {
    const sequence = sequenceNamed(this.#context, name);
    const { minimum, maximum } = sequence;
    if (last < minimum || last > maximum) {
      throw new SheafError(`${last} is outside the range of sequence ${sequence.name}, ${minimum} to ${maximum}`);
    }
    store(this.#context, sequence, last);
  }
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
