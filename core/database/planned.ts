import type { Catalog } from '../catalog/catalog.js';
import { isComputed } from '../catalog/index-definition.js';
import type { Table } from '../catalog/objects.js';
import type { Results, RowFormat } from '../executor/compile/compiler.js';
import type { Program } from '../executor/program.js';
import type { ExecutionContext, Settings } from '../executor/run.js';
import type { FunctionRegistry } from '../functions/registry.js';
import type { Shape } from '../planner/bind/shape.js';
import { shapeOfValue } from '../planner/bind/shape.js';
import { hasDrifted } from '../planner/optimize/statistics.js';
import type { ParsedStatement, Statement } from '../sql/syntax.js';
import type { Store } from '../storage/store.js';
import type { Value } from '../values/value.js';

/** A plan for larger tables rests on samples of one database's rows, so only the connections to that database share it. */
const MAX_SHARED_ROWS = 1000;
const MAX_PLANS_PER_STATEMENT = 6;

/** The plans that any connection of the thread may take up. They go when the parser's cache lets their statement go. */
const sharedPlans = new WeakMap<Statement, Planned[]>();

/** A program, what it was planned for, and the forms that it has been compiled to. */
export class Planned {
  readonly program: Program;
  readonly #store: WeakRef<Store> | undefined;
  readonly #catalog: Catalog;
  readonly #functions: FunctionRegistry;
  readonly #settings: Settings;
  readonly #parameterShapes: readonly (readonly [number, Shape])[];
  readonly #assumptions: readonly ((parameters: readonly Value[]) => boolean)[];
  #needsLiterals: boolean | undefined;
  #rowCounts: readonly (readonly [Table, number])[] = [];
  readonly #variants: { readonly format: RowFormat; readonly isPausable: boolean; readonly execute: Results }[] = [];

  private constructor(program: Program, { store, catalog, functions, settings }: ExecutionContext) {
    this.program = program;
    const isSampled = [...program.rowCounts.values()].some((count) => count > MAX_SHARED_ROWS);
    this.#store = isSampled ? new WeakRef(store) : undefined;
    this.#catalog = catalog;
    this.#functions = functions;
    this.#settings = settings;
    this.#parameterShapes = [...program.parameterShapes];
    this.#assumptions = [...(program.assumptions ?? [])];
  }

  /** A plan that suits the connection and the parameters: one that the thread has already, or else a new one. */
  static of(
    parsed: ParsedStatement,
    context: ExecutionContext,
    parameters: readonly Value[] | undefined,
    plan: () => Program,
  ): Planned {
    const { statement, literals } = parsed;
    const candidates = sharedPlans.get(statement) ?? [];
    const known = candidates.find(
      (candidate) =>
        (candidate.#store === undefined || candidate.#store.deref() === context.store) &&
        candidate.suits(context, parameters) &&
        (literals === undefined || candidate.program.guards?.every((suits) => suits(literals.values))),
    );
    if (known !== undefined) return known;
    const planned = new Planned(plan(), context);
    if (planned.program.isShareable)
      sharedPlans.set(statement, [planned, ...candidates.slice(0, MAX_PLANS_PER_STATEMENT - 1)]);
    return planned;
  }

  /** Whether one of its tables has a partial index or one on an expression, which only a literal can be matched with. */
  get needsLiterals(): boolean {
    this.#needsLiterals ??= [...this.program.rowCounts.keys()].some((table) =>
      this.#catalog.indexesOf(table).some(isComputed),
    );
    return this.#needsLiterals;
  }

  /** Whether the schema, the functions, the settings, the sizes of its tables and the shapes of the parameters are as planned. */
  suits(context: ExecutionContext, parameters: readonly Value[] | undefined): boolean {
    const { catalog, functions, settings } = context;
    if (catalog.main !== this.#catalog.main || catalog.temp !== this.#catalog.temp || functions !== this.#functions)
      return false;
    if (settings !== this.#settings && !areSameSettings(settings, this.#settings)) return false;
    return (parameters === undefined || this.#suitsParameters(parameters)) && !this.#hasDrifted(context);
  }

  #suitsParameters(parameters: readonly Value[]): boolean {
    for (let i = 0; i < this.#parameterShapes.length; i++) {
      const entry = this.#parameterShapes[i];
      if (shapeOfValue(parameters[entry[0]]) !== entry[1]) return false;
    }
    for (let i = 0; i < this.#assumptions.length; i++) if (!this.#assumptions[i](parameters)) return false;
    return true;
  }

  #hasDrifted(context: ExecutionContext): boolean {
    // The search for a row's children is planned only when it is first needed, and then adds its table.
    if (this.#rowCounts.length !== this.program.rowCounts.size) this.#rowCounts = [...this.program.rowCounts];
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
    const execute = this.program.compile(format, isPausable);
    this.#variants.push({ format, isPausable, execute });
    return execute;
  }
}

function areSameSettings(a: Settings, b: Settings): boolean {
  for (const name in a) if (Reflect.get(a, name) !== Reflect.get(b, name)) return false;
  return true;
}
