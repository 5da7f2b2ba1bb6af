import type { Prepared } from '../../database/prepared.js';
import type { Session } from '../../database/session.js';
import { describeColumns } from '../../database/statement.js';
import { DISCARD, type Emit, type RowFormat } from '../../executor/compile/compiler.js';
import type { Program } from '../../executor/program.js';
import { SheafError } from '../../values/error.js';
import { exporterFor, type Types } from '../../values/javascript.js';
import type { Value } from '../../values/value.js';
import type { Description, Params, QueryOptions, Result, StatementDescription } from '../api.js';
import { andThen } from '../awaitable.js';
import type { Awaitable, BackendCursor, BackendStatement } from '../backend.js';
import { finishedCursor, QueryCursor } from './cursor.js';
import type { Runner } from './runner.js';

/** What a statement needs of its connection. */
export interface StatementHost {
  readonly runner: Runner;
  readonly types: Types;
  readonly safeIntegers: boolean;
  /** The session, with the functions that are defined by now. */
  session(): Session;
}

export class EmbeddedStatement implements BackendStatement {
  readonly #host: StatementHost;
  readonly #prepared: Prepared;
  #described: { readonly program: Program; readonly description: Description } | undefined;

  constructor(host: StatementHost, prepared: Prepared) {
    this.#host = host;
    this.#prepared = prepared;
  }

  describe(): StatementDescription {
    const { parameters, program } = this.#host.session().check(this.#prepared);
    return { ...this.#description(), parameters: parameters.names, readonly: program.writes.length === 0 };
  }

  /** Of the latest plan. All its results share it, so it is frozen. */
  #description(): Description {
    const { program } = this.#prepared;
    if (this.#described?.program !== program) {
      const columns = describeColumns(this.#prepared).map(({ database: _, ...column }) => Object.freeze(column));
      this.#described = {
        program,
        description: { reader: program.columns !== undefined, columns: Object.freeze(columns) },
      };
    }
    return this.#described.description;
  }

  query(params: Params, options: QueryOptions): Awaitable<Result<unknown>> {
    const rows: unknown[] = [];
    const emit = (row: unknown): boolean => {
      rows.push(row);
      return false;
    };
    const session = this.#host.session();
    return andThen(this.#execute(session, params, options, emit), () => {
      const { reader, columns } = this.#description();
      const changes = this.#prepared.program.countsChanges ? session.changes : 0;
      const rowid = session.lastInsertRowid;
      const lastInsertRowid = (options.safeIntegers ?? this.#host.safeIntegers) ? BigInt(rowid) : rowid;
      return { reader, columns, rows, changes, lastInsertRowid };
    });
  }

  /** Runs it with no parameters, and drops any rows. */
  run(signal: AbortSignal | undefined): Awaitable<void> {
    return this.#execute(this.#host.session(), [], { signal }, DISCARD);
  }

  #execute(session: Session, params: Params, options: QueryOptions, emit: Emit<unknown>): Awaitable<void> {
    const { runner } = this.#host;
    const { signal } = options;
    const format = this.#format(options);
    const values = this.#bind(params, options);
    return runner.statement(() => runner.finish(session.start(this.#prepared, values, format, emit), signal), signal);
  }

  open(params: Params, options: QueryOptions): Awaitable<BackendCursor> {
    const { runner } = this.#host;
    const session = this.#host.session();
    const prepared = session.check(this.#prepared);
    if (prepared.control !== undefined || prepared.program.writes.length > 0) {
      return andThen(this.query(params, options), ({ columns, rows }) => finishedCursor(columns, rows));
    }
    const format = this.#format(options);
    const values = this.#bind(params, options);
    return runner.statement(() => {
      const cursor = new QueryCursor((emit) => session.stream(prepared, values, format, emit), runner, options.signal);
      cursor.columns = this.#description().columns;
      return cursor;
    }, options.signal);
  }

  #bind(params: Params, { types = this.#host.types }: QueryOptions): readonly Value[] {
    return this.#prepared.parameters.bind(Array.isArray(params) ? params : [params], types);
  }

  #format(options: QueryOptions): RowFormat {
    const { rowMode = 'object', types = this.#host.types, safeIntegers = this.#host.safeIntegers } = options;
    if (rowMode !== 'object' && rowMode !== 'array') throw badOption('rowMode', "'object' or 'array'", rowMode);
    if (types !== 'native' && types !== 'sqlite') throw badOption('types', "'native' or 'sqlite'", types);
    return { shape: rowMode, exporter: exporterFor(types, safeIntegers) };
  }
}

export function badOption(name: string, wanted: string, given: unknown): SheafError {
  return new SheafError(`the option ${name} must be ${wanted}, not ${String(given)}`, 'SQLITE_MISUSE');
}
