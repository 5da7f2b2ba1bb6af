import {
  type AggregateOptions,
  type FunctionOptions,
  userAggregate,
  userFunction,
} from '../../core/database/user-functions.js';
import type { AggregateFunction, FunctionDefinition } from '../../core/functions/definition.js';
import { FunctionRegistry } from '../../core/functions/registry.js';
import { SheafError } from '../../core/values/error.js';
import {
  booleanOption,
  functionOption,
  lengthOf,
  requireFunction,
  requireOptions,
  requireString,
} from './arguments.js';
import type { ConnectionState } from './connection-state.js';
import { resultImporter } from './values.js';

const MAX_ARGUMENTS = 100;

/** `db.function`. */
export function defineFunction(state: ConnectionState, name: string, options: unknown, implementation: unknown): void {
  requireString(name, 'first');
  requireFunction(implementation, 'last');
  requireOptions(options, 'second');
  requireName(name);
  const flags = flagsOf(options, state);
  if (!flags.varargs) checkArgumentCount(lengthOf(implementation));
  const importResult = resultImporter(`User-defined function ${name}() returned`);
  register(state, userFunction(name, flags, implementation, 'sqlite', importResult));
}

/** `db.aggregate`. */
export function defineAggregate(state: ConnectionState, name: string, options: AggregateOptions): void {
  requireString(name, 'first');
  requireOptions(options, 'second');
  requireName(name);
  const step = functionOption(options, 'step');
  if (step === undefined) throw new TypeError('Missing required option "step"');
  const inverse = functionOption(options, 'inverse');
  const result = functionOption(options, 'result');
  const flags = flagsOf(options, state);
  if (!flags.varargs) checkArgumentCount(Math.max(lengthOf(step), inverse ? lengthOf(inverse) : 0) - 1);
  // A `start` that is present and `undefined` stays so, where Sheaf's own default would make it NULL.
  const start = 'start' in options && options.start === undefined ? () => undefined : options.start;
  const importResult = resultImporter(`User-defined function ${name}() returned`);
  const definition = userAggregate(name, { ...flags, start, step, inverse, result }, 'sqlite', importResult);
  register(state, inverse === undefined ? withoutWindows(definition, name) : definition);
}

function requireName(name: string): void {
  if (name === '') throw new TypeError('User-defined function name cannot be an empty string');
}

function flagsOf(options: object, state: ConnectionState): FunctionOptions {
  return {
    safeIntegers: booleanOption(options, 'safeIntegers', state.safeIntegers),
    deterministic: booleanOption(options, 'deterministic'),
    directOnly: booleanOption(options, 'directOnly'),
    varargs: booleanOption(options, 'varargs'),
  };
}

function checkArgumentCount(count: number): void {
  if (count > MAX_ARGUMENTS)
    throw new RangeError(`User-defined functions cannot have more than ${MAX_ARGUMENTS} arguments`);
}

function withoutWindows(definition: AggregateFunction, name: string): AggregateFunction {
  return {
    ...definition,
    checkCall(site) {
      if (site.moving !== undefined) throw new SheafError(`${name}() may not be used as a window function`);
      definition.checkCall?.(site);
    },
  };
}

/** As in SQLite, a user's function of exactly the right number of arguments wins over one that takes any number. */
function register(state: ConnectionState, definition: FunctionDefinition): void {
  state.requireIdle();
  const { definitions, tables } = state.session.functions.with(definition);
  const builtIn = FunctionRegistry.BUILT_IN.definitions;
  const takesAny = ({ arity }: FunctionDefinition): number => Number(arity[0] !== arity[1]);
  const own = definitions.slice(0, -builtIn.length).sort((a, b) => takesAny(a) - takesAny(b));
  state.session.functions = new FunctionRegistry([...own, ...builtIn], tables);
}
