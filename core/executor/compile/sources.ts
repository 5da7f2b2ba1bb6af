import { freeVariables, variablesOf } from '../../planner/analysis.js';
import { type Expr, isLeaf, type Operator } from '../../planner/expr.js';
import type { FunctionScan, Shared, Values } from '../../planner/plan.js';
import type { Value } from '../../values/value.js';
import { RowStore } from '../operators/row-store.js';
import type { Run } from '../run.js';
import { value, values } from './expression.js';
import { type Advance, bindRow, produce } from './pipeline.js';
import { Routine } from './routine.js';

/** A cell of VALUES: its value, the place of its parameter, a call on such, or the number of the function that computes it. */
type Cell = PlainCell | ComputedCell | undefined;
type PlainCell = Value | ParameterCell | CallCell;

class ParameterCell {
  constructor(readonly index: number) {}
}

class ComputedCell {
  constructor(readonly index: number) {}
}

class CallCell {
  constructor(
    readonly apply: Operator['apply'],
    readonly args: readonly PlainCell[],
  ) {}
}

function readCell(cell: Cell, run: Run): unknown {
  if (cell instanceof ParameterCell) return run.parameters[cell.index];
  if (!(cell instanceof CallCell)) return cell;
  const result = cell.apply(...cell.args.map((arg) => readCell(arg, run)));
  return run.meter === undefined ? result : run.meter.made(result);
}

/** A leaf, or calls on leaves, which need no code. Bulk inserts are full of those: `lower(?)`, `{n: 1}`. */
function plainCell(expr: Expr): PlainCell | undefined {
  if (isLeaf(expr)) return expr.kind === 'constant' ? expr.value : new ParameterCell(expr.index);
  if (expr.kind !== 'call') return undefined;
  const args = expr.args.map(plainCell);
  return args.every((arg) => arg !== undefined) ? new CallCell(expr.operator.apply, args) : undefined;
}

/** The rows are data, so their number has no bearing on the code, unless their cells branch or hold subqueries. */
export function openValues(routine: Routine, plan: Values): Advance {
  const outer = [...freeVariables(plan)];
  const functions: string[] = [];
  const cellOf = (expr: Expr): Cell => {
    if (expr.kind === 'default') return undefined;
    const plain = plainCell(expr);
    if (plain !== undefined) return plain;
    const name = Routine.define(routine.module, routine.isPausable, outer, (inner) =>
      inner.emit(`return ${value(inner, expr)};`),
    );
    return new ComputedCell(functions.push(name) - 1);
  };
  // On a bulk insert, `flat` would cost more than all the rest of compiling.
  const cells: Cell[] = [];
  for (const row of plan.rows) for (const expr of row) cells.push(cellOf(expr));
  const computers = routine.module.name('cells');
  routine.module.declare(`const ${computers} = [${functions}];`);
  const width = plan.columns.length;
  const at = routine.mutable(String(-width));
  return (label) => {
    routine.emit(`if ((${at} += ${width}) >= ${routine.refer(cells)}.length) break ${label};`);
    routine.spend();
    for (const [index, column] of plan.columns.entries()) {
      const cell = routine.hold(`${routine.refer(readCell)}(${routine.refer(cells)}[${at} + ${index}], run)`);
      const computed = routine.call(`${computers}[${cell}.index]`, values(routine, outer));
      routine.bind(
        column,
        functions.length === 0
          ? cell
          : routine.hold(`${cell} instanceof ${routine.refer(ComputedCell)} ? ${computed} : ${cell}`),
      );
    }
  };
}

export function openFunction(routine: Routine, { definition, args, columns }: FunctionScan): Advance {
  const given = routine.hold(`[${values(routine, args)}]`);
  const rows = routine.hold(`${routine.refer(definition)}.rows(${given})[Symbol.iterator]()`);
  const rowid = routine.mutable(String((definition.firstRowid ?? 0) - 1));
  return (label) => {
    const step = routine.hold(`${rows}.next()`);
    routine.emit(`if (${step}.done) break ${label};`);
    routine.spend();
    bindRow(routine, columns.slice(0, definition.columns.length), `${step}.value`, '0');
    for (const [index, parameter] of columns.slice(definition.columns.length, -2).entries())
      routine.bind(parameter, () => `${given}[${index}] ?? null`);
    routine.bind(columns[columns.length - 2], routine.hold(`++${rowid}`));
    routine.bind(columns[columns.length - 1], () => `${step}.value[${definition.columns.length}] ?? null`);
  };
}

export function openShared(routine: Routine, { table, columns }: Shared): Advance {
  const { module } = routine;
  const { plan, outputs } = table.rows;
  const fill = module.functionFor(table, () =>
    Routine.define(module, routine.isPausable, [], (inner) => {
      const rows = inner.hold(`new ${inner.refer(RowStore)}(run, ${outputs.length})`);
      produce(inner, plan, variablesOf(outputs), () => {
        for (const output of outputs) inner.emit(`${rows}.push(${value(inner, output)});`);
        inner.emit(`${rows}.endRow();`);
      });
      inner.emit(`return ${rows};`);
    }),
  );
  const rows = routine.hold(`(${module.slots.of(table)} ??= ${routine.call(fill, [])})`);
  const row = routine.mutable('0', 'row');
  return (label) => {
    routine.emit(`if (${row} >= ${rows}.size) break ${label};\n${rows}.load(${row}++);`);
    bindRow(routine, columns, routine.hold(`${rows}.values`), routine.hold(`${rows}.offset`));
    routine.spend();
  };
}
