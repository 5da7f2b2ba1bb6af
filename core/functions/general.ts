import { randomBytes, randomFillSync } from 'node:crypto';
import { compareOperands } from '../values/comparison.js';
import { toInteger, toText } from '../values/convert.js';
import { SheafError } from '../values/error.js';
import { checkValueLength, LIMITS } from '../values/limits.js';
import { dataTypeOf, integer, MIN_INTEGER, type Value } from '../values/value.js';
import { type FunctionContext, type ScalarFunction, scalar } from './definition.js';
import { DIALECT_FUNCTIONS } from './dialect.js';

function sqliteTypeOf(value: Value): Value {
  const type = dataTypeOf(value);
  if (type === 'boolean') return 'integer';
  return type === 'timestamp' ? 'text' : type;
}

/** `beats` is given the order of a candidate against the best so far. */
function extreme(name: string, which: string, beats: (order: number) => boolean): ScalarFunction {
  return {
    kind: 'scalar',
    name,
    arity: [2, LIMITS.functionArguments],
    help: `${name}(x, y, …): the ${which} of the values, or NULL if any is NULL`,
    deterministic: true,
    create:
      ({ collation }) =>
      (...values) => {
        let best = values[0];
        for (let i = 1; i < values.length && best !== null; i++) {
          if (values[i] === null || beats(compareOperands(values[i], best, collation))) best = values[i];
        }
        return best;
      },
  };
}

export const NULL_IF: ScalarFunction = {
  kind: 'scalar',
  name: 'nullif',
  arity: [2, 2],
  help: 'nullif(x, y): NULL if the two are equal, and otherwise x',
  deterministic: true,
  create:
    ({ collation }) =>
    (a, b) =>
      compareOperands(a, b, collation) === 0 ? null : a,
};

/** Defines a function whose result may differ from one call to the next. */
function volatile(
  name: string,
  argumentCount: 0 | 1 | 2,
  help: string,
  call: (context: FunctionContext, first: Value, second: Value) => Value,
): ScalarFunction {
  return {
    kind: 'scalar',
    name,
    arity: [argumentCount, argumentCount],
    help,
    deterministic: false,
    create:
      ({ context }) =>
      (first, second) =>
        call(context, first, second),
  };
}

/** Asking the system for eight bytes at a time would cost more than the rest of a row. */
const randomPool = new BigInt64Array(256);
let randomsLeft = 0;

function randomInteger(): Value {
  if (randomsLeft === 0) randomsLeft = randomFillSync(randomPool).length;
  const drawn = randomPool[--randomsLeft];
  // `abs(random())` must never overflow.
  return drawn === MIN_INTEGER ? 0 : integer(drawn);
}

function randomBlob(size: Value): Value {
  const length = Math.max(Number(toInteger(size ?? 0)), 1);
  checkValueLength(length);
  return randomBytes(length);
}

function setSequence(context: FunctionContext, name: Value, value: Value): Value {
  if (name === null || value === null) return null;
  if (dataTypeOf(value) !== 'integer') throw new SheafError('setval() takes an integer', 'SQLITE_MISMATCH');
  context.sequences.setLast(toText(name), toInteger(value));
  return value;
}

export const GENERAL_FUNCTIONS: readonly ScalarFunction[] = [
  scalar('typeof', [1, 1], 'typeof(x): null, integer, real, text, blob, array or document', sqliteTypeOf),
  scalar('datatype', [1, 1], 'datatype(x): like typeof, and also tells a boolean and a timestamp', dataTypeOf),
  NULL_IF,
  // Of values that tie, as 1 and 1.0 do, SQLite's `min` gives the last and its `max` the first.
  extreme('min', 'least', (order) => order <= 0),
  extreme('max', 'greatest', (order) => order > 0),
  volatile('random', 0, 'random(): a random 64-bit integer', randomInteger),
  volatile('randomblob', 1, 'randomblob(size): a blob of that many random bytes', (_, size) => randomBlob(size)),
  volatile('changes', 0, 'changes(): how many rows the last write changed', (context) => context.changes),
  volatile(
    'total_changes',
    0,
    'total_changes(): how many rows this connection has changed',
    (context) => context.totalChanges,
  ),
  volatile(
    'last_insert_rowid',
    0,
    'last_insert_rowid(): the rowid of the row that this connection last inserted',
    (context) => context.lastInsertRowid,
  ),
  volatile('nextval', 1, 'nextval(name): the next value of a sequence', (context, name) =>
    name === null ? null : context.sequences.next(toText(name)),
  ),
  volatile('currval', 1, 'currval(name): the value that a sequence gave last, or NULL', (context, name) =>
    name === null ? null : context.sequences.last(toText(name)),
  ),
  volatile('setval', 2, 'setval(name, value): makes a sequence go on from after that value', setSequence),
  ...DIALECT_FUNCTIONS,
];
