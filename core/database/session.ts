import { Catalog } from '../catalog/catalog.js';
import { nameKey } from '../catalog/names.js';
import type { DatabaseName } from '../catalog/objects.js';
import { Schema } from '../catalog/schema.js';
import type { Emit, RowFormat } from '../executor/compile/compiler.js';
import { DISCARD } from '../executor/compile/compiler.js';
import { switchConnection } from '../executor/current-connection.js';
import { timeoutError } from '../executor/meter.js';
import { findPragmaFunction } from '../executor/pragmas/pragma.js';
import { type ExecutionContext, type Pausable, Run, type Settings } from '../executor/run.js';
import { storesExpressions } from '../executor/schema/upgrade.js';
import { StoredSequences } from '../executor/sequences.js';
import { endsWithin } from '../executor/watchdog.js';
import type { Violations } from '../executor/write/violations.js';
import type { Sequences, TableFunction } from '../functions/definition.js';
import { BUILT_IN_TABLE_FUNCTIONS, FunctionRegistry } from '../functions/registry.js';
import type { ParsedStatement } from '../sql/syntax.js';
import { readStatement } from '../sql/templates.js';
import { LmdbEngine } from '../storage/engines/lmdb.js';
import type { View } from '../storage/snapshot.js';
import type { Store } from '../storage/store.js';
import type { Transaction } from '../storage/transaction.js';
import { SheafError } from '../values/error.js';
import { sizeOf } from '../values/size.js';
import type { Integer, Value } from '../values/value.js';
import { keep, whenAbandoned } from './abandoned.js';
import { asSheafError, Prepared } from './prepared.js';
import type { SharedStore } from './shared-store.js';
import { StatementCache } from './statement-cache.js';
import { StatementControl } from './statement-control.js';
import { TransactionControl } from './transaction-control.js';

/**
 * A connection, without a public face: `Database` and the driver each put theirs on it.
 *
 * A write takes the write lock by blocking, and flushes and gives it up when its transaction ends. A caller that must
 * not block takes the turn for the session beforehand, or in the hook `store.lock.beforeWrite`. Then a commit is only accepted
 * by the store, and that caller ends the turn, or hands it to another session so that several commits share a flush.
 */
export class Session implements ExecutionContext {
  catalog: Catalog = Catalog.empty;
  functions: FunctionRegistry = FunctionRegistry.BUILT_IN;
  changes = 0;
  totalChanges = 0;
  lastInsertRowid: Integer = 0;
  isOpen = true;
  readonly sequences: Sequences = new StoredSequences(this);
  readonly #control: TransactionControl;
  readonly #cache = new StatementCache();
  readonly #statements: StatementControl;
  /** What releases each stream that is under way. */
  readonly #streams = new Set<() => void>();
  readonly #releaseStore: () => void;

  /** The session owns one reference to `shared`, and releases it on close. */
  constructor(
    readonly shared: SharedStore,
    public settings: Settings,
    readonly isReadOnly: boolean,
  ) {
    this.#control = new TransactionControl(shared, this);
    this.#statements = new StatementControl(this, this.#control);
    this.#releaseStore = shared.release.bind(shared);
    if (shared.store.engine instanceof LmdbEngine) whenAbandoned(this, this.#releaseStore);
  }

  get store(): Store {
    return this.shared.store;
  }

  get inTransaction(): boolean {
    return this.#control.mode !== undefined;
  }

  /** Whether it has a transaction that needs the write lock. */
  get isWriting(): boolean {
    return this.#control.main.transaction !== undefined;
  }

  get filename(): string {
    const { engine } = this.shared.store;
    return engine instanceof LmdbEngine ? engine.path : '';
  }

  get dataVersion(): number {
    return this.#control.main.dataVersion;
  }

  get deferredViolations(): Violations {
    return this.#control.deferredViolations;
  }

  /** Parses and plans a statement, or finds it in the cache and checks that its plan still holds. */
  prepare(sql: string): Prepared {
    const cached = this.#cache.get(sql);
    const prepared = this.check(cached ?? new Prepared(readStatement(sql)));
    if (cached === undefined) this.#cache.add(sql, prepared);
    return prepared;
  }

  /** Plans one statement of a script. */
  prepareParsed(parsed: ParsedStatement): Prepared {
    return this.check(new Prepared(parsed));
  }

  /** Brings a statement's plan up to date. Looking at the schema does not count as the transaction's first read. */
  check(prepared: Prepared): Prepared {
    this.#checkOpen();
    const idle = [this.#control.main, this.#control.temp].filter(({ isActive }) => !isActive);
    const outer = this.catalog;
    try {
      if (prepared.control === undefined) this.reloadCatalog();
      prepared.refresh(this);
      return prepared;
    } finally {
      for (const participant of idle) participant.end(this.settings, false);
      if (this.#statements.running !== undefined) this.catalog = outer;
    }
  }

  /** Runs a statement to its end, or until `emit` returns true for a row of a query that writes nothing. */
  execute<Row>(prepared: Prepared, parameters: readonly Value[], format: RowFormat, emit: Emit<Row>): void {
    const outer = this.#statements.running;
    const run = this.#begin(prepared, parameters);
    if (run === undefined) return;
    this.#statements.running = run;
    const outerConnection = switchConnection(this);
    try {
      const take = prepared.program.writes.length > 0 && prepared.program.columns ? ignoringStops(emit) : emit;
      prepared.executable(format, false)(run, emit === DISCARD ? emit : holdingRows(run, take));
    } catch (thrown) {
      this.#statements.running = outer;
      throw this.#statements.fail(prepared, run, thrown);
    } finally {
      switchConnection(outerConnection);
    }
    this.#statements.running = outer;
    this.#statements.succeed(prepared, run);
  }

  /**
   * Runs a statement as work that pauses now and then, and whenever `emit` returns true. Nothing else may be run on the
   * session until it has ended. Throwing into it, or returning from it, undoes the statement.
   */
  *start<Row>(prepared: Prepared, parameters: readonly Value[], format: RowFormat, emit: Emit<Row>): Pausable {
    const run = this.#begin(prepared, parameters);
    if (run === undefined) return;
    let isSettled = false;
    try {
      yield* this.#drive(run, () => prepared.executable(format, true)(run, holdingRows(run, emit)));
      isSettled = true;
    } catch (thrown) {
      isSettled = true;
      throw this.#statements.fail(prepared, run, thrown);
    } finally {
      if (!isSettled) this.#statements.fail(prepared, run, undefined);
    }
    this.#statements.succeed(prepared, run);
  }

  /** Like `start`, for a query that writes nothing. It reads a snapshot of its own, so the session stays free while it is paused. */
  *stream<Row>(prepared: Prepared, parameters: readonly Value[], format: RowFormat, emit: Emit<Row>): Pausable {
    const attached = this.#begin(prepared, parameters);
    if (attached === undefined) return;
    if (prepared.program.writes.length > 0)
      throw this.#statements.fail(prepared, attached, new SheafError('a write cannot be streamed', 'SQLITE_MISUSE'));
    const [main, temp] = [this.#control.main.detach(), this.#control.temp.detach()];
    const run = new Run(this, attached.parameters, main, temp);
    this.#statements.succeed(prepared, attached);
    const release = (): void => {
      if (!this.#streams.delete(release)) return;
      keep(release);
      for (const snapshot of [main, temp]) snapshot.release();
      run.close();
    };
    this.#streams.add(release);
    try {
      const work = this.#drive(run, () => prepared.executable(format, true)(run, timingEachRow(run, emit)));
      whenAbandoned(work, release);
      yield* work;
    } catch (thrown) {
      throw asSheafError(thrown);
    } finally {
      release();
    }
  }

  /** Makes `run` the current statement for each stretch of its work. */
  *#drive(run: Run, start: () => Pausable | undefined): Pausable {
    let { catalog } = this;
    let work: Pausable | undefined;
    for (;;) {
      this.#checkOpen();
      const outer = { run: this.#statements.running, catalog: this.catalog, connection: switchConnection(this) };
      this.#statements.running = run;
      this.catalog = catalog;
      try {
        work ??= start();
        if (work === undefined || work.next().done) return;
      } finally {
        switchConnection(outer.connection);
        catalog = this.catalog;
        this.#statements.running = outer.run;
        this.catalog = outer.catalog;
      }
      let isResumed = false;
      try {
        const resumeClock = run.meter?.pause();
        yield;
        resumeClock?.();
        isResumed = this.isOpen;
      } finally {
        // Work that is given up may have files to remove.
        if (!isResumed) work.return();
      }
    }
  }

  /**
   * Refuses a file that is not a database, and computes again what an older release stored of expressions. If the
   * database cannot be written now, that waits for its first write.
   */
  open(): void {
    this.prepare('SELECT 1');
    if (!this.isReadOnly && storesExpressions(this.catalog.main)) this.#statements.upgradeIfStale();
  }

  #begin(prepared: Prepared, parameters: readonly Value[]): Run | undefined {
    this.#checkOpen();
    return this.#statements.begin(prepared, parameters);
  }

  #checkOpen(): void {
    if (!this.isOpen) throw new SheafError('The database connection is not open', 'SQLITE_MISUSE');
  }

  view(database: DatabaseName): View {
    return this.#statements.running?.[database] ?? this.#control[database].view();
  }

  transaction(database: DatabaseName): Transaction {
    const { transaction } = database === 'main' ? this.#control.main : this.#control.temp;
    if (transaction !== undefined) return transaction;
    throw new SheafError(
      `a statement that does not otherwise change the ${database} database cannot do so here`,
      'SQLITE_MISUSE',
    );
  }

  reloadCatalog(): void {
    const { catalog } = this;
    const main = Schema.read(this.#control.main.view(), catalog.main);
    const temp = Schema.read(this.#control.temp.view(), catalog.temp);
    if (main !== catalog.main || temp !== catalog.temp) this.catalog = new Catalog(main, temp);
  }

  tableFunction(name: string): TableFunction | undefined {
    const isNamed = (each: TableFunction): boolean => each.name === nameKey(name);
    return (
      this.functions.tables.find(isNamed) ?? BUILT_IN_TABLE_FUNCTIONS.find(isNamed) ?? findPragmaFunction(name, this)
    );
  }

  now(): number {
    const { running } = this.#statements;
    if (running === undefined) return Date.now();
    running.now ??= Date.now();
    return running.now;
  }

  beforeDeadline(test: () => boolean): boolean {
    const { statementTimeout } = this.settings;
    if (statementTimeout === Infinity) return test();
    let result = false;
    const work = (): void => {
      result = test();
    };
    if (endsWithin(this.#statements.running?.meter?.millisecondsLeft ?? statementTimeout, work)) return result;
    throw timeoutError(statementTimeout);
  }

  /** Rolls back an open transaction, and ends any stream. */
  close(): void {
    if (!this.isOpen) return;
    this.#statements.checkNotNested();
    this.isOpen = false;
    for (const release of [...this.#streams]) release();
    this.#control.rollBack();
    this.#control.temp.shared.release();
    keep(this.#releaseStore);
    this.#releaseStore();
  }
}

/** A write is never left half done because its caller wanted only the first row. */
function ignoringStops<Row>(emit: Emit<Row>): Emit<Row> {
  return (row) => {
    emit(row);
    return false;
  };
}

/** The rows of a statement that runs to its end wait in memory for its caller. */
function holdingRows<Row>({ meter }: Run, emit: Emit<Row>): Emit<Row> {
  if (meter === undefined || emit === DISCARD) return emit;
  return (row) => {
    meter.hold(sizeOf(row));
    return emit(row);
  };
}

/** A stream may go on for as long as it gives rows. */
function timingEachRow<Row>({ meter }: Run, emit: Emit<Row>): Emit<Row> {
  if (meter === undefined) return emit;
  return (row) => {
    meter.extendDeadline();
    return emit(row);
  };
}
