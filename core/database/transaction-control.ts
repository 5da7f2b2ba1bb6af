import { isSameName } from '../catalog/names.js';
import type { Settings } from '../executor/run.js';
import { type ViolationCounts, Violations } from '../executor/write/violations.js';
import type { TransactionStatement } from '../sql/syntax.js';
import { Store } from '../storage/store.js';
import type { Savepoint } from '../storage/transaction.js';
import { SheafError } from '../values/error.js';
import { Participant } from './participant.js';
import { SharedStore } from './shared-store.js';

interface NamedSavepoint {
  readonly name: string;
  /** Absent for a database that had not been written yet. */
  readonly main: Savepoint | undefined;
  readonly temp: Savepoint | undefined;
  readonly violations: ViolationCounts;
}

export function readOnlyError(): SheafError {
  return new SheafError('attempt to write a readonly database', 'SQLITE_READONLY');
}

/** A connection's transaction, over its database and its temporary one. Outside BEGIN, each statement has its own. */
export class TransactionControl {
  readonly main: Participant;
  readonly temp: Participant;
  readonly deferredViolations = new Violations();
  /** How the user began the transaction, if they did. */
  mode: 'begin' | 'read only' | 'savepoint' | undefined;
  readonly #connection: { settings: Settings; readonly isReadOnly: boolean };
  #savepoints: NamedSavepoint[] = [];

  constructor(shared: SharedStore, connection: { settings: Settings; readonly isReadOnly: boolean }) {
    this.#connection = connection;
    this.main = new Participant(shared, connection);
    this.temp = new Participant(new SharedStore(Store.inMemory()), connection);
  }

  execute(statement: TransactionStatement): void {
    switch (statement.kind) {
      case 'begin':
        if (this.mode !== undefined) throw new SheafError('cannot start a transaction within a transaction');
        if (statement.mode === 'immediate' && this.#connection.settings.queryOnly) throw readOnlyError();
        if (statement.mode === 'immediate' && !this.#connection.isReadOnly) this.main.write(this.#connection.settings);
        if (statement.mode === 'read only') this.main.view();
        this.mode = statement.mode === 'read only' ? 'read only' : 'begin';
        return;
      case 'commit':
        if (this.mode === undefined) throw new SheafError('cannot commit - no transaction is active');
        this.commit();
        return;
      case 'rollback':
        if (statement.savepoint !== undefined) this.#rollBackTo(this.#find(statement.savepoint.text));
        else if (this.mode === undefined) throw new SheafError('cannot rollback - no transaction is active');
        else this.rollBack();
        return;
      case 'savepoint': {
        const [main, temp] = [this.main.transaction?.savepoint(), this.temp.transaction?.savepoint()];
        this.#savepoints.push({ name: statement.name.text, main, temp, violations: this.deferredViolations.counts });
        this.mode ??= 'savepoint';
        return;
      }
      case 'release': {
        const position = this.#find(statement.name.text);
        if (position === 0 && this.mode === 'savepoint') this.commit();
        else this.#savepoints.length = position;
      }
    }
  }

  #find(name: string): number {
    const position = this.#savepoints.findLastIndex((savepoint) => isSameName(savepoint.name, name));
    if (position < 0) throw new SheafError(`no such savepoint: ${name}`);
    return position;
  }

  #rollBackTo(position: number): void {
    const { main, temp, violations } = this.#savepoints[position];
    this.main.rollBackTo(main);
    this.temp.rollBackTo(temp);
    this.deferredViolations.counts = violations;
    this.#savepoints.length = position + 1;
  }

  /** A broken deferred key fails the commit and leaves the transaction open, to be mended. Any other failure ends it. */
  commit(): void {
    if (this.deferredViolations.counts.size > 0) this.deferredViolations.check();
    const hadWritten = this.main.transaction !== undefined;
    let isCommitted = false;
    try {
      this.main.end(this.#connection.settings, true);
      isCommitted = true;
    } finally {
      this.#finish(isCommitted, hadWritten);
    }
  }

  rollBack(): void {
    try {
      this.main.end(this.#connection.settings, false);
    } finally {
      this.#finish(false);
    }
  }

  #finish(commits: boolean, hadWritten = false): void {
    const connection = this.#connection;
    this.temp.end(connection.settings, commits);
    this.deferredViolations.clear();
    if (this.mode === undefined && !hadWritten) return;
    this.mode = undefined;
    this.#savepoints = [];
    if (connection.settings.deferForeignKeys) connection.settings = { ...connection.settings, deferForeignKeys: false };
  }
}
