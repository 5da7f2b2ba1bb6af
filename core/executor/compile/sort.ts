import type { Sort, Window } from '../../planner/plan.js';
import { partsOf } from '../../planner/traversal.js';
import type { Ordering } from '../../values/order.js';
import { compare } from '../../values/order.js';
import { limitOf, offsetOf } from '../operators/limits.js';
import { Sorter } from '../operators/sorter.js';
import { Windowing } from '../operators/windowing.js';
import { truth, value, values } from './expression.js';
import { advanceCursor, also, type Consumer, keptOf, loop, type Needed, produce } from './pipeline.js';
import type { Routine } from './routine.js';

/** Emits a sorter, the code that fills it, and the sort. `fill` is given what adds one row. */
export function sortRows(
  routine: Routine,
  orderings: readonly Ordering[],
  width: number,
  fill: (add: (keys: readonly string[], row: readonly string[]) => void, sorter: string) => void,
  keep = 'Infinity',
): string {
  const sorter = routine.hold(
    `new ${routine.refer(Sorter)}(run, ${routine.refer(orderings)}, ${width}, ${keep})`,
    'sorter',
  );
  const add = (keys: readonly string[], row: readonly string[]): void => {
    for (const [term, key] of keys.entries()) routine.emit(`${sorter}.key(${term}, ${key});`);
    for (const code of row) routine.emit(`${sorter}.push(${code});`);
    routine.emit(`if (${sorter}.endRow()) ${routine.finish(`${sorter}.makeRoom()`)};`);
  };
  routine.block('', () => fill(add, sorter));
  routine.emit(`${routine.finish(`${sorter}.sort()`)};`);
  return sorter;
}

export function produceSort(
  routine: Routine,
  { input, terms, top, isPresorted }: Sort,
  needed: Needed,
  consume: Consumer,
): void {
  const kept = keptOf(input, needed);
  const [first, ...others] = terms.map(({ expr }) => expr);
  const keep =
    top &&
    `${routine.refer(limitOf)}(${value(routine, top[0])}) + ${routine.refer(offsetOf)}(${value(routine, top[1])})`;
  const fill: Parameters<typeof sortRows>[3] = (add, sorter) => {
    const label = routine.module.name('sorted');
    const [count, last] = isPresorted ? [routine.mutable(`${keep}`, 'wanted'), routine.mutable('null', 'last')] : [];
    routine.block(`${label}:`, () =>
      produce(routine, input, also(needed, [first, ...others]), () => {
        const key = routine.hold(value(routine, first));
        if (isPresorted) {
          // Once there are enough rows, only those that tie with the last of them can still be among the first.
          const isTie = `${routine.refer(compare)}(${key}, ${last}, ${routine.refer(terms[0].collation)}) === 0`;
          routine.emit(`if (${count}-- <= 0 && !(${isTie})) break ${label};\n${last} = ${key};`);
        }
        routine.block(top === undefined ? '' : `if (${sorter}.admits(${key}))`, () =>
          add([key, ...values(routine, others)], values(routine, kept)),
        );
      }),
    );
  };
  loop(routine, advanceCursor(routine, sortRows(routine, terms, kept.length, fill, keep), kept), consume);
}

export function produceWindow(routine: Routine, window: Window, needed: Needed, consume: Consumer): void {
  const { input, calls } = window;
  const kept = keptOf(input, needed);
  const terms = [...window.partitionBy, ...window.orderBy];
  const width = calls.reduce(
    (sum, { args, filter }) => sum + args.length + (filter === undefined ? 0 : 1),
    terms.length + kept.length,
  );
  const sorter = sortRows(routine, terms, width, (add) =>
    produce(routine, input, also(needed, partsOf(window).exprs), () => {
      const keys = terms.map(({ expr }) => routine.hold(value(routine, expr)));
      const inputs = calls.flatMap(({ args, filter }) => [
        ...values(routine, args),
        ...(filter ? [`Boolean(${truth(routine, filter)})`] : []),
      ]);
      add(keys, [...keys, ...values(routine, kept), ...inputs]);
    }),
  );
  const offsets = calls.map((call) => `[${values(routine, call.offsets)}]`);
  const windowing = routine.hold(
    `new ${routine.refer(Windowing)}(run, ${routine.refer(window)}, ${kept.length}, ${sorter}, [${offsets}])`,
    'window',
  );
  routine.block(`while (${routine.finish(`${windowing}.nextPartition()`)})`, () =>
    loop(routine, advanceCursor(routine, windowing, [...kept, ...calls.map(({ variable }) => variable)]), consume),
  );
}
