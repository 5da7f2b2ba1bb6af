import type { Results, RowFormat } from '../executor/compile/compiler.js';
import { switchConnection } from '../executor/current-connection.js';
import { type Program, planStatement } from '../executor/program.js';
import type { ExecutionContext } from '../executor/run.js';
import type { ParsedStatement, TransactionStatement } from '../sql/syntax.js';
import { SheafError } from '../values/error.js';
import { isRangeError } from '../values/realm.js';
import type { Value } from '../values/value.js';
import { ParameterList } from './parameters.js';
import { Planned } from './planned.js';

const NO_PROGRAM: Program = {
  writes: [],
  rowCounts: new Map(),
  parameterShapes: new Map(),
  compile: () => () => undefined,
};

/** A parsed statement, with its latest plan. It belongs to one connection. */
export class Prepared {
  readonly parameters: ParameterList;
  /** Set for BEGIN, COMMIT and their kin, which have no plan. */
  readonly control: TransactionStatement | undefined;
  /** Up to date as of the last time that the statement was prepared or run. */
  program: Program = NO_PROGRAM;
  #parsed: ParsedStatement;
  #planned: Planned | undefined;

  constructor(parsed: ParsedStatement) {
    const { statement } = parsed;
    this.#parsed = parsed;
    this.parameters = new ParameterList(parsed.parameters);
    this.control = isControl(statement) ? statement : undefined;
  }

  /** For a template, the values to run it with. */
  get literals(): readonly Value[] | undefined {
    return this.#parsed.literals?.values;
  }

  /** Takes another plan if its own no longer suits the connection, or the parameters that it is about to run with. Says whether it did. */
  refresh(context: ExecutionContext, parameters?: readonly Value[]): boolean {
    if (this.control !== undefined || this.#planned?.suits(context, this.literals ?? parameters)) return false;
    const outer = switchConnection(context);
    try {
      this.#planned = this.#planAsTemplate(context) ?? this.#plan(context, parameters);
    } catch (thrown) {
      throw asSheafError(thrown);
    } finally {
      switchConnection(outer);
    }
    this.program = this.#planned.program;
    return true;
  }

  /** Where a template fails or might miss an index, the statement as the user wrote it takes its place. */
  #planAsTemplate(context: ExecutionContext): Planned | undefined {
    const { literals } = this.#parsed;
    if (literals === undefined) return undefined;
    try {
      const planned = this.#plan(context, literals.values);
      if (!planned.needsLiterals) return planned;
    } catch (error) {
      if (!(error instanceof SheafError)) throw error;
    }
    this.#parsed = literals.original();
    return undefined;
  }

  #plan(context: ExecutionContext, parameters: readonly Value[] | undefined): Planned {
    const parsed = this.#parsed;
    const { statement } = parsed;
    if (isControl(statement)) throw new Error(`${statement.kind} has no plan`);
    return Planned.of(parsed, context, parameters, () => planStatement(statement, parsed, context, parameters ?? []));
  }

  executable(format: RowFormat, isPausable: boolean): Results {
    return this.#planned?.executable(format, isPausable) ?? NO_PROGRAM.compile(format, isPausable);
  }
}

function isControl(statement: ParsedStatement['statement']): statement is TransactionStatement {
  const { kind } = statement;
  return kind === 'begin' || kind === 'commit' || kind === 'rollback' || kind === 'savepoint' || kind === 'release';
}

/** Each limit on nesting is safe alone, but they multiply, and the caller may have used much of the stack already. */
export function asSheafError(thrown: unknown): unknown {
  if (!isRangeError(thrown)) return thrown;
  if (/call stack/i.test(thrown.message))
    return new SheafError('the statement nests too deep for the stack', 'SQLITE_TOOBIG', { cause: thrown });
  const isTooLong = /Invalid (string|array|typed array) length|allocation failed/i.test(thrown.message);
  return isTooLong ? new SheafError('string or blob too big', 'SQLITE_TOOBIG', { cause: thrown }) : thrown;
}
