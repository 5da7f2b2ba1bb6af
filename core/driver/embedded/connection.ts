import { collectionHost } from '../../database/collection-host.js';
import type { BackupOptions, BackupProgress, Database } from '../../database/database.js';
import type { Session } from '../../database/session.js';
import type { FunctionRegistry } from '../../functions/registry.js';
import { readScript } from '../../sql/templates.js';
import { backUp, type CopyProgress } from '../../storage/copy.js';
import type { Types } from '../../values/javascript.js';
import { nextTurn } from '../../values/real-time.js';
import { throwIfAborted } from '../abort.js';
import type { AbortOptions, TransactionOptions } from '../api.js';
import { isPending } from '../awaitable.js';
import type { Awaitable, BackendConnection } from '../backend.js';
import { runOperation } from '../documents/operations.js';
import { BACK_UP, OPERATE, type Operation, type Operator } from '../documents/operator.js';
import { Runner } from './runner.js';
import { EmbeddedStatement, type StatementHost } from './statement.js';

/** What all the connections of one driver have in common. */
export interface ConnectionDefaults {
  readonly types: Types;
  readonly safeIntegers: boolean;
  /** What the driver was opened on. It may have been closed since. */
  readonly database: Database;
  functions(): FunctionRegistry;
}

/** A session, as the driver's back end. */
export class EmbeddedConnection implements BackendConnection, Operator, StatementHost {
  readonly runner: Runner;
  readonly types: Types;
  readonly safeIntegers: boolean;
  readonly #session: Session;
  readonly #defaults: ConnectionDefaults;

  constructor(session: Session, defaults: ConnectionDefaults) {
    this.#session = session;
    this.#defaults = defaults;
    this.runner = new Runner(session);
    this.types = defaults.types;
    this.safeIntegers = defaults.safeIntegers;
  }

  session(): Session {
    this.#session.functions = this.#defaults.functions();
    return this.#session;
  }

  get inTransaction(): boolean {
    return this.#session.inTransaction;
  }

  prepare(sql: string): EmbeddedStatement {
    return new EmbeddedStatement(this, this.session().prepare(sql));
  }

  async exec(script: string, options: AbortOptions): Promise<void> {
    for (const parsed of readScript(script)) {
      throwIfAborted(options.signal);
      const running = new EmbeddedStatement(this, this.session().prepareParsed(parsed)).run(options.signal);
      if (isPending(running)) await running;
      else if (this.runner.isDue()) await nextTurn();
    }
  }

  begin({ readOnly, signal }: TransactionOptions): Awaitable<void> {
    return this.prepare(readOnly ? 'BEGIN READ ONLY' : 'BEGIN IMMEDIATE').run(signal);
  }

  [OPERATE](operation: Operation, signal: AbortSignal | undefined): Awaitable<unknown> {
    const host = collectionHost(this.#defaults.database, this.session());
    return this.runner.statement(() => runOperation(host, operation), signal);
  }

  async [BACK_UP](path: string, { progress, signal }: BackupOptions & AbortOptions): Promise<BackupProgress> {
    const report: CopyProgress = (totalPages, remainingPages) => {
      throwIfAborted(signal);
      progress?.({ totalPages, remainingPages });
    };
    return { totalPages: await backUp(this.#session.store, path, report), remainingPages: 0 };
  }

  close(): void {
    this.#session.close();
  }
}
