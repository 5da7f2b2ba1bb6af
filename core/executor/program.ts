import type { DatabaseName, Table } from '../catalog/objects.js';
import type { BoundColumn } from '../planner/bind/result-columns.js';
import type { UndeclaredField } from '../planner/bind/scope.js';
import type { Shape } from '../planner/bind/shape.js';
import type { ParsedStatement, Statement, TransactionStatement } from '../sql/syntax.js';
import { SheafError } from '../values/error.js';
import type { Value } from '../values/value.js';
import type { Command } from './command.js';
import { DISCARD, type Executable, type Results, type RowFormat } from './compile/compiler.js';
import { CurrentConnection } from './current-connection.js';
import { planExplain } from './explain.js';
import { planPragma } from './pragmas/pragma.js';
import { complete, type ExecutionContext } from './run.js';
import { planAlterTable } from './schema/alter.js';
import { planAnalyze } from './schema/analyze.js';
import { planCreate } from './schema/create.js';
import { planDrop } from './schema/drop.js';
import { planReindex } from './schema/reindex.js';
import { planVacuum } from './vacuum.js';
import { Linker } from './write/linker.js';
import { compileWrite } from './write/statements.js';

export type ResultColumn = Pick<BoundColumn, 'name' | 'isRest' | 'declared'> & Partial<Pick<BoundColumn, 'expr'>>;

/** A statement, planned against one version of the schema. */
export interface Program {
  /** Absent if it gives no rows. */
  readonly columns?: readonly ResultColumn[];
  /** The databases that it may change. */
  readonly writes: readonly DatabaseName[];
  /** The row counts that its plans were chosen for. */
  readonly rowCounts: ReadonlyMap<Table, number>;
  /** The shapes that its plans take parameters to have, by their positions. */
  readonly parameterShapes: ReadonlyMap<number, Shape>;
  /** What else its plans take to be true of the parameters. */
  readonly assumptions?: readonly ((parameters: readonly Value[]) => boolean)[];
  /** For a template, the tests of whether its plans suit other values. */
  readonly guards?: readonly ((literals: readonly Value[]) => boolean)[];
  /** The fields that it reads and their tables do not declare. */
  readonly undeclaredFields?: readonly UndeclaredField[];
  /** Whether it is an INSERT, UPDATE or DELETE, which set the connection's count of changes. */
  readonly countsChanges?: boolean;
  /** Whether any connection with the same schema, functions and settings may run it. */
  readonly isShareable?: boolean;
  /** Only a query that writes nothing heeds what its `emit` returns. */
  compile(format: RowFormat, isPausable: boolean): Results;
}

/** `context` must be the current connection. */
export function planStatement(
  statement: Exclude<Statement, TransactionStatement>,
  { source, literals }: ParsedStatement,
  context: ExecutionContext,
  parameters: readonly Value[],
): Program {
  const standIn = new CurrentConnection();
  const linker = new Linker(standIn, parameters, literals !== undefined);
  const { planner, compiler } = linker;
  const { rowCounts, parameterShapes } = planner;
  const formatted = (
    execute: Executable<readonly Value[]>,
    columns: readonly ResultColumn[] | undefined,
    format: RowFormat,
  ): Results => {
    const formatRow = columns && compiler.formatter(columns, format);
    if (formatRow === undefined) return (run) => execute(run, DISCARD);
    return (run, emit) => execute(run, (row) => emit(formatRow(run, row)));
  };

  if (statement.kind === 'query') {
    const { rows, columns } = planner.query(statement);
    return {
      columns,
      writes: linker.writes,
      rowCounts,
      parameterShapes,
      undeclaredFields: planner.undeclaredFields,
      assumptions: planner.assumptions,
      guards: planner.guards,
      isShareable: standIn.isShareable,
      compile: (format, isPausable) => compiler.results(rows, columns, format, isPausable),
    };
  }
  if (statement.kind === 'insert' || statement.kind === 'update' || statement.kind === 'delete') {
    const plan = planner.write(statement);
    const { undeclaredFields } = planner;
    const link = (isPausable: boolean): Executable<Value[]> => {
      const execute = compileWrite(plan, linker, isPausable);
      linker.finish();
      return execute;
    };
    // Only compiling it shows what its triggers write, and whether they make sense.
    const plain = link(false);
    const columns = plan.returning?.columns;
    const compile: Program['compile'] = (format, isPausable) =>
      formatted(isPausable ? link(true) : plain, columns, format);
    return {
      columns,
      writes: linker.writes,
      rowCounts,
      parameterShapes,
      undeclaredFields,
      countsChanges: true,
      assumptions: planner.assumptions,
      guards: planner.guards,
      isShareable: standIn.isShareable,
      compile,
    };
  }

  const command = planCommand(statement, source, context, linker);
  const columns = command.columns?.map((name) => ({ name }));
  const plain: Executable<readonly Value[]> = (run, emit) => {
    const work = command.execute(run, emit);
    return work && void complete(work, run);
  };
  const compile: Program['compile'] = (format, isPausable) =>
    formatted(isPausable ? (run, emit) => command.execute(run, emit) : plain, columns, format);
  return {
    columns,
    writes: command.writes,
    rowCounts,
    parameterShapes,
    assumptions: planner.assumptions,
    isShareable: command.isShareable,
    compile,
  };
}

function planCommand(statement: Statement, source: string, context: ExecutionContext, linker: Linker): Command {
  switch (statement.kind) {
    case 'create table':
    case 'create table as':
    case 'create index':
    case 'create view':
    case 'create trigger':
    case 'create sequence':
      return planCreate(statement, source, context);
    case 'drop':
      return planDrop(statement, context);
    case 'alter table':
      return planAlterTable(statement, source, context);
    case 'analyze':
      return planAnalyze(statement.target, context);
    case 'reindex':
      return planReindex(statement.target, context);
    case 'pragma':
      return planPragma(statement, context);
    case 'vacuum':
      return planVacuum(statement, context, linker);
    case 'explain':
      return planExplain(statement, linker);
    default:
      throw new SheafError(`${statement.kind.toUpperCase()} is not supported`);
  }
}
