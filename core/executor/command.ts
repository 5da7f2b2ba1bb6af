import type { DatabaseName } from '../catalog/objects.js';
import type { Value } from '../values/value.js';
import type { Emit } from './compile/compiler.js';
import type { Pausable, Run } from './run.js';

/** A statement that is carried out by plain code, and not compiled: a change to the schema, a pragma, EXPLAIN. */
export interface Command {
  /** The names of its result columns, if it gives rows. */
  readonly columns?: readonly string[];
  /** The databases that it may change. It runs as one statement of a transaction on them, and so is undone if it throws. */
  readonly writes: readonly DatabaseName[];
  /** Whether it holds nothing of the connection that planned it, so that any connection with the same schema may run it. */
  readonly isShareable?: boolean;
  /** A command that can take long returns work that pauses. What `emit` returns may be ignored. */
  execute(run: Run, emit: Emit<readonly Value[]>): Pausable | undefined;
}

/** What IF EXISTS and IF NOT EXISTS come to, when they apply. It needs no writer's turn, and works on a read-only database. */
export const NOTHING_TO_DO: Command = { writes: [], execute: () => undefined };
