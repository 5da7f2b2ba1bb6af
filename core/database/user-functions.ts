import { nameKey } from '../catalog/names.js';
import type { Accumulator, AggregateFunction, CallSite, ScalarFunction } from '../functions/definition.js';
import { SheafError } from '../values/error.js';
import { exporterFor, fromJavaScript, type Types } from '../values/javascript.js';
import { LIMITS } from '../values/limits.js';
import type { Value } from '../values/value.js';
import { viewAsBytes } from './typed-arrays.js';

export interface FunctionOptions {
  /** It takes any number of arguments, and not as many as it declares. */
  readonly varargs?: boolean;
  /** Equal arguments always give equal results, so that it may stand in an index or a generated column. */
  readonly deterministic?: boolean;
  /** Its integer arguments are all `bigint`s. */
  readonly safeIntegers?: boolean;
  /** No view, trigger, index or table definition of the database may call it. */
  readonly directOnly?: boolean;
}

/** A function of the user's. Its parameters may be annotated as narrowly as the SQL that calls it allows. */
export type UserFunction = (...args: never[]) => unknown;

export interface AggregateOptions<State = unknown> extends FunctionOptions {
  /** The state of an empty group, or what makes it. */
  readonly start?: State | (() => State);
  /** Returns the new state, or changes it in place and returns nothing. */
  step(state: State, ...args: never[]): unknown;
  /** Takes a row back out. A window with a moving frame is faster with it. */
  inverse?(state: State, ...args: never[]): unknown;
  result?(state: State): unknown;
}

function describe(
  name: string,
  declared: number,
  { varargs }: FunctionOptions,
): Pick<ScalarFunction, 'name' | 'arity' | 'help'> {
  if (typeof name !== 'string' || name === '') throw new SheafError('a function needs a name', 'SQLITE_MISUSE');
  return {
    name: nameKey(name),
    arity: varargs ? [0, LIMITS.functionArguments] : [declared, declared],
    help: `${name}(…): defined by the application`,
  };
}

function requireFunction(name: string, part: string, given: unknown): void {
  if (typeof given !== 'function') throw new SheafError(`the ${part} of ${name}() must be a function`, 'SQLITE_MISUSE');
}

/** Converts what a function of the user's returns. */
export type ResultImporter = (result: unknown) => Value;

/** `undefined` is NULL. */
export function resultImporter(name: string, types: Types): ResultImporter {
  const label = (): string => `the result of ${name}()`;
  return (result) => fromJavaScript(viewAsBytes(result ?? null), types, label);
}

function checkSite(name: string, { directOnly }: FunctionOptions, site: CallSite): void {
  if (directOnly && site.isInSchema) throw new SheafError(`unsafe use of ${name}()`);
}

export function userFunction(
  name: string,
  options: FunctionOptions,
  implementation: UserFunction,
  types: Types,
  importResult = resultImporter(name, types),
): ScalarFunction {
  requireFunction(name, 'implementation', implementation);
  const exported = exporterFor(types, options.safeIntegers ?? false);
  const call = (...args: Value[]): Value =>
    importResult(
      Reflect.apply(
        implementation,
        undefined,
        args.map((arg) => exported(arg)),
      ),
    );
  return {
    kind: 'scalar',
    ...describe(name, implementation.length, options),
    deterministic: options.deterministic ?? false,
    create(site) {
      checkSite(name, options, site);
      return call;
    },
  };
}

export function userAggregate<State>(
  name: string,
  options: AggregateOptions<State>,
  types: Types,
  importResult = resultImporter(name, types),
): AggregateFunction {
  const { start = null, step, inverse, result } = options;
  requireFunction(name, 'step', step);
  const exported = exporterFor(types, options.safeIntegers ?? false);
  const begin = (): Accumulator => {
    let state: unknown = typeof start === 'function' ? Reflect.apply(start, undefined, []) : start;
    const applying =
      (change: typeof step) =>
      (...args: Value[]): void => {
        const next = Reflect.apply(change, undefined, [state, ...args.map((arg) => exported(arg))]);
        if (next !== undefined) state = next;
      };
    return {
      step: applying(step),
      inverse: inverse && applying(inverse),
      result: () => importResult(result === undefined ? state : Reflect.apply(result, undefined, [state])),
    };
  };
  const declared = Math.max(0, Math.max(step.length, inverse?.length ?? 0) - 1);
  return {
    kind: 'aggregate',
    ...describe(name, declared, options),
    hasFixedSize: true,
    checkCall: (site) => checkSite(name, options, site),
    create: () => begin,
  };
}
