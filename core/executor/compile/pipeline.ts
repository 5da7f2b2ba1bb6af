import { defines, freeVariables, isVolatile, variablesOf } from '../../planner/analysis.js';
import type { Expr, Variable } from '../../planner/expr.js';
import type { Plan, Project } from '../../planner/plan.js';
import { DistinctSet } from '../operators/distinct-set.js';
import { limitOf, offsetOf } from '../operators/limits.js';
import { produceAggregate } from './aggregate.js';
import { produceCompound, produceRecursive } from './compound.js';
import { truth, value, values } from './expression.js';
import { leafConditionsOf, openFilteredScan } from './filtered-scan.js';
import { openHash, produceJoin } from './join.js';
import { profileProducer, profileSource } from './profiling.js';
import { Routine } from './routine.js';
import { openScan } from './scan.js';
import { produceSort, produceWindow } from './sort.js';
import { openFunction, openShared, openValues } from './sources.js';

/** The variables that the operators above want. Only an operator that stores rows looks at it. */
export type Needed = ReadonlySet<Variable>;

/** Emits what is to be done with one row. It is called exactly once, so code grows with the plan and no faster. */
export type Consumer = () => void;

/**
 * Emits the code that moves to the next row and binds its variables, at the top of a loop.
 * It leaves the loop when there are no more rows, and continues it to pass one over.
 */
export type Advance = (loop: string) => void;

export function also(needed: Needed, exprs: readonly Expr[]): Needed {
  return variablesOf(exprs, new Set(needed));
}

/** The needed variables that the plan defines: what must be kept of each of its rows. */
export function keptOf(plan: Plan, needed: Needed): Variable[] {
  return [...needed].filter((variable) => defines(plan, variable));
}

/** Emits loops over the plan's rows, with the consumer's code innermost. Operators that store no rows fuse into one loop. */
export function produce(routine: Routine, plan: Plan, needed: Needed, consume: Consumer): void {
  if (isSource(plan)) loop(routine, open(routine, plan, needed), consume);
  else profileProducer(routine, plan, consume, (counted) => produceOperator(routine, plan, needed, counted));
}

/** Whether the plan is read by a loop of its own, through `open`. */
function isSource(plan: Plan): boolean {
  if (plan.kind === 'values') return plan.rows.length > 1;
  if (plan.kind === 'filter') return leafConditionsOf(plan).length > 0;
  return plan.kind === 'scan' || plan.kind === 'hash' || plan.kind === 'function' || plan.kind === 'shared';
}

function produceOperator(routine: Routine, plan: Plan, needed: Needed, consume: Consumer): void {
  switch (plan.kind) {
    case 'values':
      defineAll(
        routine,
        plan.columns.map((variable, index) => ({ variable, expr: plan.rows[0][index] })),
        consume,
      );
      return;
    case 'count':
      routine.bind(plan.columns[0], routine.hold(`run.tree(${routine.refer(plan.source.table)}).count`));
      consume();
      return;
    case 'filter':
      produce(routine, plan.input, also(needed, plan.conditions), () => {
        const label = routine.module.name('filter');
        routine.block(`${label}:`, () => {
          for (const condition of plan.conditions) routine.emit(`if (!${truth(routine, condition)}) break ${label};`);
          consume();
        });
      });
      return;
    case 'project': {
      const definitions = plan.definitions.filter(({ variable }) => needed.has(variable));
      produce(
        routine,
        plan.input,
        also(
          needed,
          definitions.map(({ expr }) => expr),
        ),
        () => defineAll(routine, definitions, consume),
      );
      return;
    }
    case 'limit': {
      const left = routine.mutable(`${routine.refer(limitOf)}(${value(routine, plan.count)})`);
      const label = routine.module.name('limit');
      routine.block(`${label}: if (${left} > 0)`, () => {
        const skipped = routine.mutable(`${routine.refer(offsetOf)}(${value(routine, plan.offset)})`);
        produce(routine, plan.input, needed, () => {
          routine.block(`if (${skipped} > 0) ${skipped}--; else`, () => {
            consume();
            routine.emit(`if (--${left} === 0) break ${label};`);
          });
        });
      });
      return;
    }
    case 'distinct': {
      const keys = plan.keys.map(({ expr }) => expr);
      const seen = routine.hold(
        `new ${routine.refer(DistinctSet)}(run, ${routine.refer(plan.keys.map(({ collation }) => collation))})`,
      );
      produce(routine, plan.input, also(needed, keys), () =>
        routine.block(`if (${seen}.add([${values(routine, keys)}]))`, consume),
      );
      return;
    }
    case 'join':
      produceJoin(routine, plan, needed, consume);
      return;
    case 'aggregate':
      produceAggregate(routine, plan, needed, consume);
      return;
    case 'sort':
      produceSort(routine, plan, needed, consume);
      return;
    case 'window':
      produceWindow(routine, plan, needed, consume);
      return;
    case 'compound':
      produceCompound(routine, plan, needed, consume);
      return;
    case 'recursive':
      produceRecursive(routine, plan, consume);
  }
}

/** What varies is evaluated at once, so that it has one value however often and wherever it is used. */
function defineAll(routine: Routine, definitions: Project['definitions'], consume: Consumer): void {
  for (const { variable, expr } of definitions) {
    routine.bind(variable, () => value(routine, expr));
    routine.computed.add(variable);
    if (isVolatile(expr)) routine.load(variable);
  }
  consume();
}

export function loop(routine: Routine, advance: Advance, consume: Consumer): void {
  const label = routine.module.name('rows');
  routine.block(`${label}: for (;;)`, () => {
    advance(label);
    consume();
  });
}

/** Emits what starts on the plan's rows, for a consumer that must ask for them one at a time. */
export function open(routine: Routine, plan: Plan, needed: Needed): Advance {
  if (isSource(plan) || plan.kind === 'filter')
    return profileSource(routine, plan, () => openSource(routine, plan, needed));
  const kept = keptOf(plan, needed);
  return openCoroutine(routine, plan, kept, (inner, give) =>
    produce(inner, plan, needed, () => give(values(inner, kept))),
  );
}

function openSource(routine: Routine, plan: Plan, needed: Needed): Advance {
  switch (plan.kind) {
    case 'scan':
      return openScan(routine, plan);
    case 'hash':
      return openHash(routine, plan, needed).advance;
    case 'function':
      return openFunction(routine, plan);
    case 'shared':
      return openShared(routine, plan);
    case 'values':
      return openValues(routine, plan);
    case 'filter': {
      const offered = leafConditionsOf(plan);
      if (plan.input.kind === 'scan' && offered.length > 0)
        return openFilteredScan(routine, plan.input, plan.conditions, offered);
      const advance = open(routine, plan.input, also(needed, plan.conditions));
      return (label) => {
        advance(label);
        for (const condition of plan.conditions) routine.emit(`if (!${truth(routine, condition)}) continue ${label};`);
      };
    }
    default:
      throw new Error(`a plan of the kind ${plan.kind} is no source`);
  }
}

/**
 * Runs code that gives rows from several places as a generator, so that their consumer is still emitted once.
 * The generator yields true for a row, which it leaves in an array, and nothing for a pause.
 */
export function openCoroutine(
  routine: Routine,
  plan: Plan,
  variables: readonly Variable[],
  body: (inner: Routine, give: (row: readonly string[]) => void) => void,
): Advance {
  const outer = [...freeVariables(plan)];
  const name = Routine.define(routine.module, routine.isPausable, ['row', ...outer], (inner) => {
    inner.isGenerator = true;
    body(inner, (row) => inner.emit(`${row.map((code, index) => `row[${index}] = ${code}; `).join('')}yield true;`));
  });
  const row = routine.hold('[null]');
  const rows = routine.hold(`${name}(${['run', row, ...values(routine, outer)]})`);
  return (label) => {
    const step = routine.hold(`${rows}.next()`);
    routine.emit(`if (${step}.done) break ${label};`);
    if (routine.isPausable) routine.emit(`if (${step}.value === undefined) { yield; continue ${label}; }`);
    bindRow(routine, variables, row, '0');
  };
}

/** Binds variables to the values of an array from `offset` on. */
export function bindRow(routine: Routine, variables: readonly Variable[], array: string, offset: string): void {
  for (const [index, variable] of variables.entries()) routine.bind(variable, () => `${array}[${offset} + ${index}]`);
}

/** Reads a `RowCursor`, passing over the first `skipped` values of each row. */
export function advanceCursor(routine: Routine, cursor: string, variables: readonly Variable[], skipped = 0): Advance {
  return (label) => {
    routine.emit(`if (!${cursor}.next()) break ${label};`);
    const [array, offset] = [routine.hold(`${cursor}.values`), routine.hold(`${cursor}.offset + ${skipped}`)];
    routine.spend();
    bindRow(routine, variables, array, offset);
  };
}
