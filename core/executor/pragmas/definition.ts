import type { DatabaseName } from '../../catalog/objects.js';
import type { Value } from '../../values/value.js';
import type { Command } from '../command.js';
import type { ExecutionContext, Run } from '../run.js';

export interface PragmaCall {
  readonly argument: string | undefined;
  /** The qualifier, if one was written. */
  readonly database: DatabaseName | undefined;
}

/** Among the rows, `undefined` marks a point at which long work may pause. */
export type PragmaRows = Iterable<readonly Value[] | undefined>;

export interface PragmaDefinition {
  readonly name: string;
  /** What it gives, for the help of its table function. */
  readonly help: string;
  readonly columns: readonly string[];
  /** What its table function takes. */
  readonly parameters: readonly ('arg' | 'schema')[];
  /** It changes nothing. */
  rows(run: Run, call: PragmaCall): PragmaRows;
  /** If this gives a command, the statement does that in place of all else. The table function still gives `rows`. */
  act?(context: ExecutionContext): Command | undefined;
  /** If it has this, an argument is a value to set, and not a subject to report on. */
  assign?(value: string, database: DatabaseName, context: ExecutionContext): Command;
}

/** The number that the text starts with, or zero if that needs more than 32 bits. */
export function parseInteger(text: string): number {
  const number = Number(/^[-+]?(?:0x[\da-f]+|\d+)/i.exec(text)?.[0] ?? 0);
  return (number | 0) === number ? number : 0;
}

/** Any word but these three means false. */
export function parseFlag(text: string): boolean {
  return /^\d/.test(text) ? parseInteger(text) !== 0 : /^(?:on|yes|true)$/i.test(text);
}
