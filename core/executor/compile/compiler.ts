import { variablesOf } from '../../planner/analysis.js';
import type { Rows } from '../../planner/plan.js';
import type { RowExpressions } from '../../planner/write-plan.js';
import { corrupt } from '../../values/error.js';
import { type Exporter, exportFields, setField, toJavaScript } from '../../values/javascript.js';
import { readPath } from '../../values/path.js';
import { Document, type Value } from '../../values/value.js';
import type { Profile } from '../profile.js';
import type { Pausable, Run } from '../run.js';
import { values } from './expression.js';
import { Module, propertyKey, Slots } from './module.js';
import { produce } from './pipeline.js';
import { Routine } from './routine.js';

/** Takes one row. By returning true it ends a plain statement, and makes a pausable one yield. */
export type Emit<Row> = (row: Row) => boolean;

export const DISCARD: Emit<unknown> = () => false;

/** A statement, ready to run. One that was compiled to pause returns its work, undone; any other has done it. */
export type Executable<Row> = (run: Run, emit: Emit<Row>) => Pausable | undefined;

/** An executable whose rows are the user's: their type is whatever the user says that it is. */
export type Results = <Row>(run: Run, emit: Emit<Row>) => Pausable | undefined;

export type RowFunction<Result> = (run: Run, row: readonly Value[], other?: readonly Value[]) => Result;

/** How the user wants rows. */
export interface RowFormat {
  /** `value` is the first column alone. */
  readonly shape: 'object' | 'array' | 'value';
  readonly exporter: Exporter;
}

export interface OutputColumn {
  readonly name: string;
  readonly isRest?: boolean;
}

/** Turns the plans of one statement into JavaScript functions. */
export class Compiler {
  /** Set it to have the code count the rows and the time of each step. */
  profile: Profile | undefined;
  readonly #slots = new Slots();
  readonly #isMetered: boolean;

  /** Metered code reports its work to the run's `Meter`. */
  constructor(isMetered: boolean) {
    this.#isMetered = isMetered;
  }

  /** Gives each row as an array of values. */
  rows(rows: Rows, isPausable: boolean): Executable<Value[]> {
    return this.#query(rows, isPausable, (_, outputs) => `[${outputs}]`);
  }

  /** Gives each row as the user wants it. */
  results(rows: Rows, columns: readonly OutputColumn[], format: RowFormat, isPausable: boolean): Results {
    return this.#query(rows, isPausable, (routine, outputs) => formatRow(routine, outputs, columns, format));
  }

  /** Puts an array of values in the form that the user wants. */
  formatter(columns: readonly OutputColumn[], format: RowFormat): <Row>(run: Run, row: readonly Value[]) => Row {
    return this.#function(['row'], false, (routine) => {
      routine.emit(
        `return ${formatRow(
          routine,
          columns.map((_, index) => `row[${index}]`),
          columns,
          format,
        )};`,
      );
    });
  }

  /** Gives the values, or `undefined` if the plan has no row. The slots that it reads are added to `read`. */
  rowValues(expressions: RowExpressions, read?: Set<number>): RowFunction<Value[] | undefined> {
    return this.#overRows(expressions, (outputs) => `[${outputs}]`, false, read);
  }

  /** Like `rowValues`, for expressions whose subqueries may take long. */
  pausableRowValues(expressions: RowExpressions): RowFunction<Pausable<Value[] | undefined>> {
    return this.#overRows(expressions, (outputs) => `[${outputs}]`, true);
  }

  /** For one expression whose plan always has a row. */
  rowValue(expressions: RowExpressions): RowFunction<Value> {
    const [expr] = expressions.outputs;
    return expr.kind === 'constant' ? () => expr.value : this.#overRows(expressions, ([output]) => output);
  }

  #overRows<Result>(
    { plan, outputs, sources }: RowExpressions,
    result: (outputs: readonly string[]) => string,
    isPausable = false,
    read?: Set<number>,
  ): RowFunction<Result> {
    const rows = ['row', 'other'];
    return this.#function(rows, isPausable, (routine) => {
      for (const [index, source] of sources.entries()) {
        routine.bindSource(source, ({ slot, path }) => {
          read?.add(slot);
          const cell = `${rows[index]}[${slot}]`;
          return path.length === 0 ? cell : `${routine.refer(readPath)}(${cell}, ${routine.refer(path)})`;
        });
      }
      produce(routine, plan, variablesOf(outputs), () => routine.emit(`return ${result(values(routine, outputs))};`));
    });
  }

  #query<Entry>(
    { plan, outputs }: Rows,
    isPausable: boolean,
    row: (routine: Routine, outputs: readonly string[]) => string,
  ): Entry {
    return this.#function(['emit'], isPausable, (routine) => {
      produce(routine, plan, variablesOf(outputs), () => {
        routine.emit(`if (emit(${row(routine, values(routine, outputs))})) ${isPausable ? 'yield' : 'return'};`);
      });
    });
  }

  #function<Entry>(parameters: readonly string[], isPausable: boolean, body: (routine: Routine) => void): Entry {
    const module = new Module(this.#slots, this.#isMetered, this.profile);
    return module.link(Routine.define(module, isPausable, parameters, body));
  }
}

/** An object is one literal, so that all rows share a shape, up to the first column of undeclared fields. */
function formatRow(
  routine: Routine,
  outputs: readonly string[],
  columns: readonly OutputColumn[],
  { shape, exporter }: RowFormat,
): string {
  const convert = routine.refer(exporter);
  const exported = (index: number): string => {
    const value = routine.hold(outputs[index]);
    return exporter === toJavaScript
      ? `typeof ${value} === 'object' ? ${convert}(${value}) : ${value}`
      : `${convert}(${value})`;
  };
  if (shape === 'value') return exported(0);
  if (shape === 'array') return `[${columns.map((_, index) => exported(index))}]`;
  const firstRest = columns.findIndex(({ isRest }) => isRest);
  const fixed = firstRest < 0 ? columns : columns.slice(0, firstRest);
  const row = routine.hold(
    `{ ${fixed.map(({ name }, index) => `${propertyKey(name)}: ${exported(index)}`).join(', ')} }`,
    'result',
  );
  for (const [index, { name, isRest }] of columns.entries()) {
    if (index < fixed.length) continue;
    if (!isRest) routine.emit(`${routine.refer(setField)}(${row}, ${routine.refer(name)}, ${exported(index)});`);
    else
      routine.emit(
        `if (${outputs[index]} !== null) ${routine.refer(exportRest)}(${row}, ${outputs[index]}, ${convert});`,
      );
  }
  return row;
}

function exportRest(row: Record<string, unknown>, rest: Value, exportItem: Exporter): void {
  if (!(rest instanceof Document)) throw corrupt("a row's undeclared fields are not a document");
  exportFields(row, rest, exportItem);
}
