import type { Catalog } from '../catalog/catalog.js';
import type { Table } from '../catalog/objects.js';
import type { Results, RowFormat } from '../executor/compile/compiler.js';
import { type Program, planStatement } from '../executor/program.js';
import type { ExecutionContext, Settings } from '../executor/run.js';
import type { FunctionRegistry } from '../functions/registry.js';
import type { Shape } from '../planner/bind/shape.js';
import { shapeOfValue } from '../planner/bind/shape.js';
import { hasDrifted } from '../planner/optimize/statistics.js';
import type { ParsedStatement, TransactionStatement } from '../sql/syntax.js';
import { SheafError } from '../values/error.js';
import type { Value } from '../values/value.js';
import { ParameterList } from './parameters.js';

const NO_PROGRAM: Program = {
  writes: [],
  rowCounts: new Map(),
  parameterShapes: new Map(),
  compile: () => () => undefined,
};

/** A parsed statement, with its latest plan and the forms that it has been compiled to. It belongs to one connection. */
export class Prepared {
  readonly parameters: ParameterList;
  /** Set for BEGIN, COMMIT and their kin, which have no plan. */
  readonly control: TransactionStatement | undefined;
  /** Up to date as of the last time that the statement was prepared or run. */
  program: Program = NO_PROGRAM;
  readonly #parsed: ParsedStatement;
  #catalog: Catalog | undefined;
  #functions: FunctionRegistry | undefined;
  #settings: Settings | undefined;
  #rowCounts: readonly (readonly [Table, number])[] = [];
  #parameterShapes: readonly (readonly [number, Shape])[] = [];
  #variants: { readonly format: RowFormat; readonly isPausable: boolean; readonly execute: Results }[] = [];

  constructor(parsed: ParsedStatement) {
    const { statement } = parsed;
    this.#parsed = parsed;
    this.parameters = new ParameterList(parsed.parameters);
    this.control = isControl(statement) ? statement : undefined;
  }

  /**
   * Plans it again if the schema, the functions, the settings, the sizes of its tables or the shapes of the parameters
   * that it is about to run with call for that. Says whether it did.
   */
  refresh(context: ExecutionContext, parameters?: readonly Value[]): boolean {
    const { catalog, functions, settings } = context;
    const { statement, source } = this.#parsed;
    const isSame = catalog === this.#catalog && functions === this.#functions && settings === this.#settings;
    if ((isSame && this.#suits(parameters) && !this.#hasDrifted(context)) || isControl(statement)) return false;
    this.program = withinStack(() => planStatement(statement, source, context, parameters ?? []));
    [this.#catalog, this.#functions, this.#settings] = [catalog, functions, settings];
    this.#rowCounts = [...this.program.rowCounts];
    this.#parameterShapes = [...this.program.parameterShapes];
    this.#variants = [];
    return true;
  }

  #suits(parameters: readonly Value[] | undefined): boolean {
    if (parameters === undefined) return true;
    for (let i = 0; i < this.#parameterShapes.length; i++) {
      const entry = this.#parameterShapes[i];
      if (shapeOfValue(parameters[entry[0]]) !== entry[1]) return false;
    }
    return true;
  }

  #hasDrifted(context: ExecutionContext): boolean {
    for (let i = 0; i < this.#rowCounts.length; i++) {
      const entry = this.#rowCounts[i];
      if (hasDrifted(entry[1], context.view(entry[0].database).tree(entry[0].tree).count)) return true;
    }
    return false;
  }

  executable(format: RowFormat, isPausable: boolean): Results {
    for (let i = 0; i < this.#variants.length; i++) {
      const variant = this.#variants[i];
      const isFit = variant.format.shape === format.shape && variant.format.exporter === format.exporter;
      if (isFit && variant.isPausable === isPausable) return variant.execute;
    }
    const execute = withinStack(() => this.program.compile(format, isPausable));
    this.#variants.push({ format, isPausable, execute });
    return execute;
  }
}

function isControl(statement: ParsedStatement['statement']): statement is TransactionStatement {
  const { kind } = statement;
  return kind === 'begin' || kind === 'commit' || kind === 'rollback' || kind === 'savepoint' || kind === 'release';
}

/** Each limit on nesting is safe alone, but they multiply, and the caller may have used much of the stack already. */
export function asSheafError(thrown: unknown): unknown {
  if (!(thrown instanceof RangeError)) return thrown;
  if (/call stack/i.test(thrown.message))
    return new SheafError('the statement nests too deep for the stack', 'SQLITE_TOOBIG', { cause: thrown });
  const isTooLong = /Invalid (string|array|typed array) length|allocation failed/i.test(thrown.message);
  return isTooLong ? new SheafError('string or blob too big', 'SQLITE_TOOBIG', { cause: thrown }) : thrown;
}

function withinStack<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (thrown) {
    throw asSheafError(thrown);
  }
}
