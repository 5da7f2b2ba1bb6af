import type { Variable } from '../../planner/expr.js';
import type { Origin, TableSource } from '../../planner/table-source.js';
import { complete } from '../run.js';
import type { Module } from './module.js';

/** The name of a JavaScript variable that holds the value, or what gives the code for it when it is first wanted. */
type Binding = string | (() => string);

/**
 * One JavaScript function under construction, and where each of the plan's variables is to be had within it.
 *
 * A variable is read or computed at the point where it is first used, not where the plan defines it. So a scan decodes
 * nothing for a row that its filter drops, and an index is covering whenever nothing asks for more.
 */
export class Routine {
  readonly #lines: string[] = [];
  readonly #memos = new Map<unknown, string>();
  readonly #temporaries: string[] = [];
  readonly #variables = new Map<Variable, Binding | undefined>();
  readonly #sources = new Map<TableSource, ((origin: Origin) => string) | undefined>();
  /** What takes back each binding, for the end of its block. */
  readonly #undo: (() => void)[] = [];
  /** Variables whose binding computes something, and does not just read it. */
  readonly computed = new Set<Variable>();

  /** A pausable routine is a generator, and so is one that yields rows. */
  isGenerator: boolean;

  private constructor(
    readonly module: Module,
    readonly isPausable: boolean,
  ) {
    this.isGenerator = isPausable;
  }

  /** Declares a function of `run` and the variables. `body` emits its statements. Returns its name. */
  static define(
    module: Module,
    isPausable: boolean,
    parameters: readonly (Variable | string)[],
    body: (routine: Routine) => void,
  ): string {
    const routine = new Routine(module, isPausable);
    const names = parameters.map((parameter) =>
      typeof parameter === 'string' ? parameter : routine.bind(parameter, module.name('v')),
    );
    body(routine);
    const name = module.name('f');
    const temporaries = routine.#temporaries.length === 0 ? '' : `let ${routine.#temporaries.join(', ')};\n`;
    const head = `function${routine.isGenerator ? '*' : ''} ${name}(${['run', ...names].join(', ')})`;
    // In parentheses, V8 compiles a function as it first reads it, and does not read it twice.
    module.declare(
      `const ${name} = (${head} {\nconst { state, parameters } = run;\n${temporaries}${routine.#lines.join('\n')}\n});`,
    );
    return name;
  }

  emit(line: string): void {
    this.#lines.push(line);
  }

  /** Emits a block. What is bound or loaded inside it is forgotten afterwards. */
  block(head: string, body: () => void): void {
    const outer = this.#undo.length;
    this.emit(`${head} {`);
    body();
    this.emit('}');
    while (this.#undo.length > outer) this.#undo.pop()?.();
  }

  /** Evaluates code here, and returns the name of its value. */
  hold(code: string, prefix = 'v'): string {
    const name = this.module.name(prefix);
    this.emit(`const ${name} = ${code};`);
    return name;
  }

  /** Like `hold`, for a value that will change. */
  mutable(code: string, prefix = 'v'): string {
    const name = this.module.name(prefix);
    this.emit(`let ${name} = ${code};`);
    return name;
  }

  /** A variable of the whole function, for use within expressions. */
  temporary(): string {
    return this.#temporaries[this.#temporaries.push(this.module.name('t')) - 1];
  }

  /** Code that evaluates `code` the first time that it is reached in a call of this function. */
  once(key: unknown, code: () => string): string {
    const name = this.#memos.get(key) ?? this.temporary();
    this.#memos.set(key, name);
    return `(${name} !== undefined ? ${name} : (${name} = ${code()}))`;
  }

  refer(value: unknown): string {
    return this.module.refer(value);
  }

  bind<Bound extends Binding>(variable: Variable, binding: Bound): Bound {
    this.#rebind(this.#variables, variable, binding);
    return binding;
  }

  bindSource(source: TableSource, read: (origin: Origin) => string): void {
    this.#rebind(this.#sources, source, read);
  }

  #rebind<Key, Bound>(bindings: Map<Key, Bound | undefined>, key: Key, binding: Bound): void {
    const before = bindings.get(key);
    this.#undo.push(() => bindings.set(key, before));
    bindings.set(key, binding);
  }

  /** The name of the variable's value. This may emit a statement, so it must be called before the statement that uses it is emitted. */
  load(variable: Variable): string {
    const binding = this.#variables.get(variable);
    if (typeof binding === 'string') return binding;
    const { origin } = variable;
    const code = binding?.() ?? (origin && this.#sources.get(origin.source)?.(origin));
    if (code === undefined) throw new Error(`the plan does not define ${variable.name}`);
    return this.bind(variable, /^\w+$/.test(code) ? code : this.hold(code));
  }

  /** Code that runs a `Pausable` to its end, pausing with it if this routine can. */
  finish(work: string): string {
    return this.isPausable ? `(yield* ${work})` : `${this.refer(complete)}(${work}, run)`;
  }

  /** Code that calls a function which is pausable if this one is. */
  call(name: string, args: readonly string[]): string {
    const call = `${name}(${['run', ...args].join(', ')})`;
    return this.isPausable ? `(yield* ${call})` : call;
  }

  /** Every loop does this, so that a pausable routine yields, and a metered one stops, however the time is being spent. */
  spend(rows = '1'): void {
    if (this.isPausable) this.emit(`if (run.spend(${rows})) yield;`);
    else if (this.module.isMetered) this.emit(`run.meter.count(${rows});`);
  }
}
