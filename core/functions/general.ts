import { randomBytes, randomFillSync } from 'node:crypto';
import { upperAscii } from '../values/collation.js';
import { compareOperands } from '../values/comparison.js';
import { toInteger, toText } from '../values/convert.js';
import { SheafError } from '../values/error.js';
import { checkValueLength, LIMITS } from '../values/limits.js';
import { compare } from '../values/order.js';
import { dataTypeOf, integer, MIN_INTEGER, type Value } from '../values/value.js';
import { type FunctionContext, type ScalarFunction, scalar } from './definition.js';

/** The release of SQLite whose SQL Sheaf speaks. Tools ask for it to learn which syntax they may use. */
const DIALECT = {
  version: '3.53.2',
  sourceId: '2026-06-03 19:12:13 d6e03d8c777cfa2d35e3b60d8ec3e0187f3e9f99d8e2ee9cac695fd6fcdf1a24',
};

/** The options that a build of SQLite would need in order to behave as Sheaf does. */
export const COMPILE_OPTIONS: readonly string[] = [
  'DEFAULT_FOREIGN_KEYS',
  'DQS=0',
  'ENABLE_MATH_FUNCTIONS',
  'ENABLE_UPDATE_DELETE_LIMIT',
  'LIKE_DOESNT_MATCH_BLOBS',
  `MAX_COLUMN=${LIMITS.columns}`,
  `MAX_COMPOUND_SELECT=${LIMITS.compoundTerms}`,
  `MAX_EXPR_DEPTH=${LIMITS.expressionDepth}`,
  `MAX_FUNCTION_ARG=${LIMITS.functionArguments}`,
  `MAX_LENGTH=${LIMITS.valueLength}`,
  `MAX_LIKE_PATTERN_LENGTH=${LIMITS.patternLength}`,
  `MAX_SQL_LENGTH=${LIMITS.statementLength}`,
  `MAX_TRIGGER_DEPTH=${LIMITS.triggerDepth}`,
  `MAX_VARIABLE_NUMBER=${LIMITS.parameters}`,
  'SOUNDEX',
];

function usesCompileOption(name: Value): Value {
  if (name === null) return null;
  const wanted = upperAscii(toText(name)).replace(/^SQLITE_/, '');
  return COMPILE_OPTIONS.some((option) => option === wanted || option.startsWith(`${wanted}=`)) ? 1 : 0;
}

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
          if (values[i] === null || beats(compare(values[i], best, collation))) best = values[i];
        }
        return best;
      },
  };
}

const NULL_IF: ScalarFunction = {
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
  context.setLastValue(toText(name), toInteger(value));
  return value;
}

function refuseExtension(): never {
  throw new SheafError('load_extension() is not supported: define functions with db.function() or db.aggregate()');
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
    name === null ? null : context.nextValue(toText(name)),
  ),
  volatile('currval', 1, 'currval(name): the value that a sequence gave last, or NULL', (context, name) =>
    name === null ? null : context.lastValue(toText(name)),
  ),
  volatile('setval', 2, 'setval(name, value): makes a sequence go on from after that value', setSequence),
  scalar('sqlite_version', [0, 0], 'sqlite_version(): the version of SQLite whose SQL this is', () => DIALECT.version),
  scalar('sqlite_source_id', [0, 0], 'sqlite_source_id(): the date and hash of that version', () => DIALECT.sourceId),
  scalar(
    'sqlite_compileoption_used',
    [1, 1],
    'sqlite_compileoption_used(name): 1 if Sheaf behaves as SQLite does with that option, or 0',
    usesCompileOption,
  ),
  scalar(
    'sqlite_compileoption_get',
    [1, 1],
    'sqlite_compileoption_get(n): one of those options, counted from 0',
    (index) => COMPILE_OPTIONS[Number(toInteger(index ?? 0))] ?? null,
  ),
  {
    ...scalar('load_extension', [1, 2], 'load_extension(file[, entry]): always an error', refuseExtension),
    deterministic: false,
  },
];
