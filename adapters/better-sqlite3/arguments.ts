// Checks of the arguments of the API. The errors are better-sqlite3's, word for word.

import type { UserFunction } from '../../core/database/user-functions.js';
import { SqliteError } from './sqlite-error.js';

type Position = 'first' | 'second' | 'last';

export function requireString(given: unknown, position: Position): asserts given is string {
  if (typeof given !== 'string') throw new TypeError(`Expected ${position} argument to be a string`);
}

export function requireFunction(given: unknown, position: Position): asserts given is UserFunction {
  if (typeof given !== 'function') throw new TypeError(`Expected ${position} argument to be a function`);
}

export function requireOptions(given: unknown, position: Position): asserts given is object {
  if (typeof given !== 'object' || given === null)
    throw new TypeError(`Expected ${position} argument to be an options object`);
}

/** The argument of a method such as `pluck`, which is on when it is given none. */
export function toggleOf(args: readonly unknown[]): boolean {
  if (args.length === 0) return true;
  if (typeof args[0] !== 'boolean') throw new TypeError('Expected first argument to be a boolean');
  return args[0];
}

/** An option that is present must be a boolean, so `undefined` is refused. */
export function booleanOption(options: object, name: string, fallback = false): boolean {
  const value = name in options ? Reflect.get(options, name) : fallback;
  if (typeof value !== 'boolean') throw new TypeError(`Expected the "${name}" option to be a boolean`);
  return value;
}

/** `null` counts as absent. */
export function functionOption<Options extends object, Name extends keyof Options & string>(
  options: Options,
  name: Name,
): NonNullable<Options[Name]> | undefined {
  const value = options[name] ?? undefined;
  if (value === undefined || typeof value === 'function') return value;
  throw new TypeError(`Expected the "${name}" option to be a function`);
}

/** How many parameters a function declares. */
export function lengthOf({ length }: { readonly length: number }): number {
  if (Number.isInteger(length) && length >= 0) return length;
  throw new TypeError('Expected function.length to be a positive integer');
}

/** The name of the database that `backup` or `serialize` is to copy. */
export function attachedOption(options: object): string {
  const name = 'attached' in options ? options.attached : 'main';
  if (typeof name !== 'string') throw new TypeError('Expected the "attached" option to be a string');
  if (name === '') throw new TypeError('The "attached" option cannot be an empty string');
  return name;
}

/** Refuses the name of any database but the main one. */
export function requireMain(attached: string): void {
  if (attached.toLowerCase() !== 'main')
    throw new SqliteError(`unknown database ${attached}: Sheaf can copy only main`, 'SQLITE_ERROR');
}
