import { variablesOf } from '../../planner/analysis.js';
import type { Expr } from '../../planner/expr.js';
import type { Compound, Recursive, Rows } from '../../planner/plan.js';
import { RecursionQueue } from '../operators/recursion-queue.js';
import { SetOperation } from '../operators/set-operation.js';
import { values } from './expression.js';
import { advanceCursor, type Consumer, loop, type Needed, openCoroutine, produce } from './pipeline.js';
import type { Routine } from './routine.js';
import { sortRows } from './sort.js';

function produceRows(
  routine: Routine,
  { plan }: Rows,
  outputs: readonly Expr[],
  use: (row: readonly string[]) => void,
): void {
  routine.block('', () => produce(routine, plan, variablesOf(outputs), () => use(values(routine, outputs))));
}

export function produceCompound(routine: Routine, plan: Compound, needed: Needed, consume: Consumer): void {
  const { operator, inputs, columns, collations } = plan;
  if (operator === 'union all') {
    const isNeeded = (_: unknown, position: number): boolean => needed.has(columns[position]);
    const advance = openCoroutine(routine, plan, columns.filter(isNeeded), (inner, give) => {
      for (const input of inputs) produceRows(inner, input, input.outputs.filter(isNeeded), give);
    });
    loop(routine, advance, consume);
    return;
  }
  const orderings = collations.map((collation) => ({ collation, descending: false }));
  const sorter = sortRows(routine, orderings, columns.length + 1, (add) => {
    for (const [number, input] of inputs.entries())
      produceRows(routine, input, input.outputs, (row) => add(row, [...row, String(number)]));
  });
  const rows = routine.hold(
    `new ${routine.refer(SetOperation)}(${sorter}, ${routine.refer(operator)}, ${routine.refer(collations)})`,
  );
  loop(routine, advanceCursor(routine, rows, columns), consume);
}

export function produceRecursive(routine: Routine, plan: Recursive, consume: Consumer): void {
  const queue = routine.hold(`new ${routine.refer(RecursionQueue)}(run, ${routine.refer(plan)})`, 'queue');
  const enqueue = (rows: Rows): void =>
    produceRows(routine, rows, rows.outputs, (row) => routine.emit(`${queue}.add([${row}]);`));
  enqueue(plan.seed);
  loop(routine, advanceCursor(routine, queue, plan.columns), () => {
    routine.block('', consume);
    plan.steps.forEach(enqueue);
  });
}
