import type { Table, Trigger } from '../../catalog/objects.js';
import type { Frame } from '../../planner/bind/write-target.js';
import { Raised } from '../../planner/raised.js';
import type { ConflictPolicy, Query, Write } from '../../sql/syntax.js';
import { isTrue } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import { DISCARD, type Executable, type RowFunction } from '../compile/compiler.js';
import type { Run } from '../run.js';
import type { Linker } from './linker.js';
import { enterFrame } from './nesting.js';
import { compileWrite } from './statements.js';

type Row = readonly Value[];

export class TriggerProgram {
  readonly #trigger: Trigger;
  readonly #width: number;
  #when: RowFunction<Value> | undefined;
  #body: readonly Executable<Value[]>[] = [];

  constructor(trigger: Trigger, table: Table, policy: ConflictPolicy | undefined, linker: Linker) {
    this.#trigger = trigger;
    this.#width = table.width;
    const { planner, compiler } = linker;
    const { event, when, body } = trigger.definition;
    const frame: Frame = { table, event, home: trigger.database, hasAffinity: false };
    const compile = (statement: Query | Write): Executable<Value[]> => {
      if (statement.kind === 'query') return compiler.rows(planner.query(statement, frame).rows, false);
      const plan = planner.write(statement, frame);
      return compileWrite(plan.kind === 'delete' ? plan : { ...plan, policy: policy ?? plan.policy }, linker, false);
    };
    linker.later(() => {
      this.#when = when && compiler.rowValue(planner.expression(when, frame));
      this.#body = body.map(compile);
    });
  }

  /** Returns false if it raised IGNORE. */
  fire(run: Run, before: Row | undefined, after: Row | undefined): boolean {
    const { context } = run;
    for (
      let outer: Run | undefined = run;
      outer !== undefined && !context.settings.recursiveTriggers;
      outer = outer.parent
    ) {
      if (outer.trigger === this.#trigger) return true;
    }
    const frame = enterFrame(run, this.#width, before, after, this.#trigger);
    const { changes, lastInsertRowid } = context;
    try {
      if (this.#when !== undefined && !isTrue(this.#when(frame, []))) return true;
      for (const statement of this.#body) statement(frame, DISCARD);
      return true;
    } catch (thrown) {
      if (thrown instanceof Raised && thrown.action === 'ignore') return false;
      throw thrown;
    } finally {
      context.changes = changes;
      context.lastInsertRowid = lastInsertRowid;
    }
  }
}

/** The triggers that one kind of change sets off. On a view, `before` are those that run instead of it. */
export interface Triggers {
  readonly before: readonly TriggerProgram[];
  readonly after: readonly TriggerProgram[];
}

/** Returns false as soon as one raises IGNORE. */
export function fireAll(
  programs: readonly TriggerProgram[],
  run: Run,
  before: Row | undefined,
  after: Row | undefined,
): boolean {
  for (let i = 0; i < programs.length; i++) if (!programs[i].fire(run, before, after)) return false;
  return true;
}
