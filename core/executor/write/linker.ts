import type { DatabaseName, Table, Trigger, View } from '../../catalog/objects.js';
import type { PlanningContext } from '../../planner/context.js';
import { Planner } from '../../planner/planner.js';
import type { ConflictPolicy } from '../../sql/syntax.js';
import type { Value } from '../../values/value.js';
import { Compiler } from '../compile/compiler.js';
import { hasLimits } from '../meter.js';
import type { Settings } from '../run.js';
import { TableWriter } from './table-writer.js';
import { TriggerProgram } from './triggers.js';

/** What planning and compiling need of a connection. */
export interface LinkingContext extends PlanningContext {
  readonly settings: Settings;
}

/** Plans and compiles all that one statement can reach, each part once, though triggers and foreign keys may form circles. */
export class Linker {
  readonly planner: Planner;
  readonly compiler: Compiler;
  readonly #writers = new Map<Table, TableWriter>();
  readonly #triggers = new Map<Trigger, Map<ConflictPolicy | undefined, TriggerProgram>>();
  /** What has been asked for but not yet compiled. Working through a list keeps a long chain of tables off the stack. */
  readonly #pending: (() => void)[] = [];

  constructor(
    readonly context: LinkingContext,
    parameters?: readonly Value[],
    areLiterals?: boolean,
  ) {
    this.planner = new Planner(context, parameters, areLiterals);
    this.compiler = new Compiler(hasLimits(context.settings));
  }

  /** The databases that the statement may change. */
  get writes(): DatabaseName[] {
    return [...new Set([...this.planner.advances, ...[...this.#writers.keys()].map(({ database }) => database)])];
  }

  writer(table: Table, view?: View): TableWriter {
    const writer = this.#writers.get(table) ?? new TableWriter(table, view, this);
    this.#writers.set(table, writer);
    return writer;
  }

  /** `policy` is the OR clause of the statement that sets it off, which overrides those in its body. */
  trigger(trigger: Trigger, table: Table, policy: ConflictPolicy | undefined): TriggerProgram {
    const byPolicy = this.#triggers.get(trigger) ?? new Map<ConflictPolicy | undefined, TriggerProgram>();
    const program = byPolicy.get(policy) ?? new TriggerProgram(trigger, table, policy, this);
    this.#triggers.set(trigger, byPolicy.set(policy, program));
    return program;
  }

  later(compile: () => void): void {
    this.#pending.push(compile);
  }

  /** Compiles whatever is still to be compiled. */
  finish(): void {
    for (let next = 0; next < this.#pending.length; next++) this.#pending[next]();
    this.#pending.length = 0;
  }
}
