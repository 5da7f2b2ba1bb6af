import type { Expr } from '../../planner/expr.js';
import type { Aggregate, AggregateCall } from '../../planner/plan.js';
import { partsOf } from '../../planner/traversal.js';
import { accumulatorsFor, choosesRow } from '../operators/accumulators.js';
import { Grouping, type GroupingLayout } from '../operators/grouping.js';
import { truth, value, values } from './expression.js';
import { advanceCursor, also, type Consumer, keptOf, loop, type Needed, produce } from './pipeline.js';
import type { Routine } from './routine.js';

export function produceAggregate(routine: Routine, plan: Aggregate, needed: Needed, consume: Consumer): void {
  (plan.groups.length === 0 ? produceTotals : produceGroups)(routine, plan, needed, consume);
}

function argumentsOf({ args, orderBy }: AggregateCall): Expr[] {
  return [...args, ...orderBy.map(({ expr }) => expr)];
}

function collects({ definition, orderBy }: AggregateCall): boolean {
  return !definition.hasFixedSize || orderBy.length > 0;
}

/** Notes what the meter has counted so far, and returns what emits the release of all that the calls collect after it. */
function markCollected(routine: Routine, { calls }: Aggregate): () => void {
  if (!routine.module.isMetered || !calls.some(collects)) return () => {};
  const before = routine.hold('run.meter.collectedBytes');
  return () => routine.emit(`run.meter.collectedBytes = ${before};`);
}

/** Emits one row's step of each call. `carry` keeps the row's other values, if a `min` or `max` chooses it. */
function emitSteps(
  routine: Routine,
  calls: readonly AggregateCall[],
  accumulator: (index: number) => string,
  carry?: () => void,
): void {
  const chooser = calls.findLastIndex(choosesRow);
  for (const [index, call] of calls.entries()) {
    const step = (): void => {
      const isCounted = routine.module.isMetered && collects(call);
      const args = values(routine, argumentsOf(call)).map((arg) => (isCounted ? `run.meter.collect(${arg})` : arg));
      routine.emit(`${accumulator(index)}.step(${args});`);
      if (index === chooser && carry !== undefined) routine.block(`if (${accumulator(index)}.choseLastRow)`, carry);
    };
    if (call.filter === undefined) step();
    else routine.block(`if (${truth(routine, call.filter)})`, step);
  }
}

/** Without GROUP BY there is always one row, and the accumulators are local variables. */
function produceTotals(routine: Routine, plan: Aggregate, needed: Needed, consume: Consumer): void {
  const carried = keptOf(plan.input, needed);
  const accumulators = plan.calls.map((call) =>
    routine.hold(`${routine.refer(accumulatorsFor(call))}(run)()`, 'total'),
  );
  const names = carried.map(() => routine.mutable('null'));
  const isFirst = routine.mutable('true');
  const release = markCollected(routine, plan);
  const carry = (): void =>
    routine.emit(
      `${isFirst} = false;${carried.map((each, index) => ` ${names[index]} = ${routine.load(each)};`).join('')}`,
    );
  routine.block('', () =>
    produce(routine, plan.input, also(needed, partsOf(plan).exprs), () => {
      if (carried.length > 0) routine.block(`if (${isFirst})`, carry);
      emitSteps(routine, plan.calls, (index) => accumulators[index], carried.length > 0 ? carry : undefined);
    }),
  );
  for (const [index, variable] of carried.entries()) routine.bind(variable, names[index]);
  for (const [index, call] of plan.calls.entries())
    routine.bind(call.variable, routine.hold(`${accumulators[index]}.result()`));
  release();
  consume();
}

function produceGroups(routine: Routine, plan: Aggregate, needed: Needed, consume: Consumer): void {
  const { groups, calls } = plan;
  const carried = keptOf(plan.input, needed);
  const layout: GroupingLayout = {
    orderings: groups,
    carried: carried.length,
    calls: calls.map((call) => ({ start: accumulatorsFor(call), argumentCount: argumentsOf(call).length })),
    chooser: calls.findLastIndex(choosesRow),
  };
  const grouping = routine.hold(`new ${routine.refer(Grouping)}(run, ${routine.refer(layout)})`, 'grouping');
  const [key, accumulators] = [routine.hold(`${grouping}.key`), routine.hold(`${grouping}.accumulators`)];
  const release = markCollected(routine, plan);
  routine.block('', () =>
    produce(routine, plan.input, also(needed, partsOf(plan).exprs), () => {
      for (const [index, { expr }] of groups.entries()) routine.emit(`${key}[${index}] = ${value(routine, expr)};`);
      const group = routine.hold(`${grouping}.find()`, 'group');
      routine.block(`if (${group} >= 0)`, () => {
        routine.block(`if (${grouping}.isNew)`, () => {
          routine.emit(`${grouping}.isNew = false;`);
          for (const variable of carried) routine.emit(`${grouping}.carry(${routine.load(variable)});`);
        });
        const carry = (): void => {
          const at = `${group} * ${groups.length + carried.length} + ${groups.length}`;
          for (const [index, each] of carried.entries())
            routine.emit(`${grouping}.groups[${at} + ${index}] = ${routine.load(each)};`);
        };
        const isOnlyKeys = carried.every((each) =>
          groups.some(({ expr, collation }) => expr === each && collation.name === 'BINARY'),
        );
        emitSteps(
          routine,
          calls,
          (index) => `${accumulators}[${group} * ${calls.length} + ${index}]`,
          isOnlyKeys ? undefined : carry,
        );
      });
      routine.block('else', () => {
        const parts = calls.flatMap((call) => {
          const passes = call.filter === undefined ? 'true' : routine.hold(`Boolean(${truth(routine, call.filter)})`);
          return [passes, ...values(routine, argumentsOf(call)).map((code) => `${passes} ? ${code} : null`)];
        });
        routine.emit(
          `if (${grouping}.setAside([${[`...${key}`, ...values(routine, carried), ...parts]}])) ${routine.finish(`${grouping}.makeRoom()`)};`,
        );
      });
    }),
  );
  routine.emit(`${routine.finish(`${grouping}.finish()`)};`);
  release();
  loop(
    routine,
    advanceCursor(routine, grouping, [...carried, ...calls.map(({ variable }) => variable)], groups.length),
    consume,
  );
}
