import type { Catalog } from '../catalog/catalog.js';
import type { DatabaseName } from '../catalog/objects.js';
import type { Schema } from '../catalog/schema.js';
import { hasOlderMeanings, SCHEMA_COOKIE, SCHEMA_VERSION } from '../catalog/schema-cookie.js';
import type { ExecutionContext } from '../executor/run.js';
import { Run } from '../executor/run.js';
import { upgradeMeanings } from '../executor/schema/upgrade.js';
import type { ViolationCounts } from '../executor/write/violations.js';
import { Raised } from '../planner/raised.js';
import type { Transaction } from '../storage/transaction.js';
import { SheafError } from '../values/error.js';
import type { Value } from '../values/value.js';
import { asSheafError, type Prepared } from './prepared.js';
import { readOnlyError, type TransactionControl } from './transaction-control.js';

/** What a statement that writes must be able to go back to. */
interface WriteStart {
  readonly catalog: Catalog;
  readonly violations: ViolationCounts;
  readonly totalChanges: number;
}

/** The connection that the statements run on. */
interface Host extends ExecutionContext {
  readonly isOpen: boolean;
}

/**
 * Makes each statement of a connection all or nothing. `begin` takes the locks and the snapshots that it needs. Then `succeed`
 * keeps its changes, and commits them unless the user has begun a transaction, or `fail` undoes them.
 */
export class StatementControl {
  /** The statement whose code is running. Another can start within it only from a user's function. */
  running: Run | undefined;
  readonly #session: Host;
  readonly #control: TransactionControl;
  #writing: WriteStart | undefined;

  constructor(session: Host, control: TransactionControl) {
    this.#session = session;
    this.#control = control;
  }

  /** Gives `undefined` for a statement that only controls the transaction, which is then done. */
  begin(prepared: Prepared, parameters: readonly Value[]): Run | undefined {
    const control = this.#control;
    if (prepared.control !== undefined) {
      this.checkNotNested();
      control.execute(prepared.control);
      return undefined;
    }
    try {
      // The write lock comes before the snapshot, and a new plan may turn out to write more than the last one did.
      do {
        const { writes } = prepared.program;
        if (writes.length > 0) this.checkNotNested();
        for (let i = 0; i < writes.length; i++) this.#write(writes[i]);
        if (this.running === undefined) this.#session.reloadCatalog();
      } while (prepared.refresh(this.#session, parameters) && this.#needsMoreWrites(prepared));
    } catch (error) {
      if (control.mode === undefined && this.running === undefined) control.rollBack();
      throw error;
    }
    if (prepared.program.writes.length > 0) {
      this.#writing = {
        catalog: this.#session.catalog,
        violations: control.deferredViolations.counts,
        totalChanges: this.#session.totalChanges,
      };
      if (control.mode !== undefined) {
        control.main.transaction?.beginStatement();
        control.temp.transaction?.beginStatement();
      }
    }
    return new Run(this.#session, prepared.literals ?? parameters, control.main.view(), control.temp.view());
  }

  /** Outside a transaction, it also lets go of the snapshot that the plan was made on, which may be stale once it has the lock. */
  #needsMoreWrites({ program }: Prepared): boolean {
    const control = this.#control;
    const needsMore = program.writes.some((database) => control[database].transaction === undefined);
    if (needsMore && control.mode === undefined && this.running === undefined) control.rollBack();
    return needsMore;
  }

  #write(database: DatabaseName): Transaction {
    const isRefused =
      this.#session.settings.queryOnly ||
      (database === 'main' && (this.#session.isReadOnly || this.#control.mode === 'read only'));
    if (isRefused) throw readOnlyError();
    const transaction = this.#control[database].write(this.#session.settings);
    if (database === 'main' && hasOlderMeanings(transaction)) this.#upgrade(transaction);
    return transaction;
  }

  #upgrade(transaction: Transaction): void {
    this.#session.reloadCatalog();
    const before = transaction.savepoint();
    const run = new Run(this.#session, [], transaction, this.#control.temp.view());
    try {
      upgradeMeanings(run);
    } catch (error) {
      transaction.rollBackTo(before);
      throw error;
    } finally {
      run.close();
    }
  }

  /** Computes again what an older release stored of expressions, unless the database cannot be written now. */
  upgradeIfStale(): void {
    const control = this.#control;
    try {
      const isStale = hasOlderMeanings(control.main.view());
      control.rollBack();
      if (isStale) this.#write('main');
      control.commit();
    } catch (error) {
      control.rollBack();
      if (!(error instanceof SheafError)) throw error;
    }
  }

  succeed(prepared: Prepared, run: Run): void {
    run.close();
    if (this.running !== undefined) return;
    const control = this.#control;
    const start = this.#writing;
    if (start !== undefined) {
      try {
        run.violations?.check();
        if (control.mode === undefined && control.deferredViolations.counts.size > 0)
          control.deferredViolations.check();
      } catch (error) {
        throw this.fail(prepared, run, error);
      }
      this.#writing = undefined;
      control.main.transaction?.endStatement();
      control.temp.transaction?.endStatement();
      if (!prepared.program.countsChanges) {
        countSchemaChange(control.main.transaction, start.catalog.main);
        countSchemaChange(control.temp.transaction, start.catalog.temp);
      }
    }
    if (control.mode === undefined) control.commit();
  }

  /** Undoes as much as the failure calls for, and returns the error for the user. */
  fail(prepared: Prepared, run: Run, thrown: unknown): unknown {
    const [action, error] = thrown instanceof Raised ? [thrown.action, thrown.error] : ['abort', asSheafError(thrown)];
    if (action === 'fail') {
      this.succeed(prepared, run);
      return error;
    }
    run.close();
    if (this.running !== undefined || !this.#session.isOpen) return error;
    const control = this.#control;
    const start = this.#writing;
    this.#writing = undefined;
    if (start !== undefined && prepared.program.countsChanges)
      Object.assign(this.#session, { changes: 0, totalChanges: start.totalChanges });
    let isUndone = control.mode !== undefined && action !== 'rollback';
    try {
      if (isUndone && start !== undefined) {
        isUndone = false;
        control.main.transaction?.rollBackStatement();
        control.temp.transaction?.rollBackStatement();
        control.deferredViolations.counts = start.violations;
        isUndone = true;
      }
    } finally {
      if (!isUndone) control.rollBack();
    }
    return error;
  }

  checkNotNested(): void {
    if (this.running !== undefined)
      throw new SheafError('a function that SQL calls may read its connection, but not change it', 'SQLITE_MISUSE');
  }
}

function countSchemaChange(transaction: Transaction | undefined, before: Schema): void {
  if (transaction === undefined || transaction.setting(SCHEMA_COOKIE) === before.cookie) return;
  transaction.changeSetting(SCHEMA_VERSION, transaction.setting(SCHEMA_VERSION) + 1);
}
