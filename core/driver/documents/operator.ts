import type { BackupOptions, BackupProgress } from '../../database/database.js';
import { SheafError } from '../../values/error.js';
import type { AbortOptions } from '../api.js';
import type { Awaitable } from '../backend.js';

/** One call of a method of a collection, an index or the key-value store. `operations.ts` lists the methods. */
export interface Operation {
  readonly method: string;
  readonly collection?: string;
  readonly index?: string;
  readonly args: readonly unknown[];
}

/** Symbols keep these two apart from the public contract of a back end, and from the members of a user's own. */
export const OPERATE: unique symbol = Symbol.for('sheafdb.operate');
export const BACK_UP: unique symbol = Symbol.for('sheafdb.backUp');

/** A connection, or a handle above one, that reaches a Sheaf database. */
export interface Operator {
  [OPERATE](operation: Operation, signal: AbortSignal | undefined): Awaitable<unknown>;
  [BACK_UP](path: string, options: BackupOptions & AbortOptions): Promise<BackupProgress>;
}

function isOperator(connection: object): connection is Operator {
  return OPERATE in connection;
}

export function operatorOf(connection: object): Operator {
  if (isOperator(connection)) return connection;
  throw new SheafError(
    "collections, kv and backup need a driver on a file, ':memory:', a Database or a server, not on a back end of your own",
    'SQLITE_MISUSE',
  );
}
