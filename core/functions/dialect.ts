import { upperAscii } from '../values/collation.js';
import { toInteger, toText } from '../values/convert.js';
import { SheafError } from '../values/error.js';
import { LIMITS } from '../values/limits.js';
import type { Value } from '../values/value.js';
import { type ScalarFunction, scalar } from './definition.js';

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
  'ENABLE_PERCENTILE',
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
  'OMIT_ATTACH',
  'OMIT_LOAD_EXTENSION',
  'OMIT_VIRTUALTABLE',
  'SOUNDEX',
];

function usesCompileOption(name: Value): Value {
  if (name === null) return null;
  const wanted = upperAscii(toText(name)).replace(/^SQLITE_/, '');
  return COMPILE_OPTIONS.some((option) => option === wanted || option.startsWith(`${wanted}=`)) ? 1 : 0;
}

function refuseExtension(): never {
  throw new SheafError('load_extension() is not supported: define functions with db.function() or db.aggregate()');
}

/** The functions by which a program asks which SQLite it is talking to. */
export const DIALECT_FUNCTIONS: readonly ScalarFunction[] = [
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
