import type { CreateSequence } from '../sql/syntax.js';
import { SheafError } from '../values/error.js';
import { MAX_INTEGER, MIN_INTEGER } from '../values/value.js';
import type { DatabaseName, Sequence } from './objects.js';

/** The defaults are the SQL standard's: a rising sequence starts at 1, and a falling one at -1. */
export function defineSequence(database: DatabaseName, tree: number, definition: CreateSequence): Sequence {
  const name = definition.name.text;
  const increment = BigInt(definition.increment ?? 1);
  const minimum = BigInt(definition.minimum ?? (increment > 0n ? 1 : MIN_INTEGER));
  const maximum = BigInt(definition.maximum ?? (increment > 0n ? MAX_INTEGER : -1));
  const first = BigInt(definition.first ?? (increment > 0n ? minimum : maximum));

  if (minimum > maximum) {
    throw new SheafError(`the MINVALUE of sequence ${name}, ${minimum}, is above its MAXVALUE, ${maximum}`);
  }
  if (first < minimum || first > maximum) {
    throw new SheafError(`the START of sequence ${name}, ${first}, is outside its range, ${minimum} to ${maximum}`);
  }
  return { kind: 'sequence', database, name, tree, first, increment, minimum, maximum, cycle: definition.cycle };
}

export function valueAfter(sequence: Sequence, last: bigint | undefined): bigint {
  const { name, first, increment, minimum, maximum, cycle } = sequence;
  const next = last === undefined ? first : last + increment;
  if (next >= minimum && next <= maximum) return next;
  if (cycle) return increment > 0n ? minimum : maximum;
  throw new SheafError(
    `sequence ${name} has reached its ${increment > 0n ? 'maximum' : 'minimum'} value`,
    'SQLITE_FULL',
  );
}
