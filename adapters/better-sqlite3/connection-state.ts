import type { Logger } from '../../core/database/expanded-sql.js';
import type { Session } from '../../core/database/session.js';
import type { StatementContext } from '../../core/database/statement-runner.js';
import { translated } from './sqlite-error.js';

const BUSY = 'This database connection is busy executing a query';

/**
 * A session, and what better-sqlite3 forbids on it. Sheaf itself allows a user's function to read its connection, and a
 * write during an iteration. Programs written for better-sqlite3 expect a `TypeError` for both.
 */
export class ConnectionState implements StatementContext {
  readonly types = 'sqlite';
  safeIntegers = false;
  /** Whether writes are allowed while an iterator is open. */
  isUnsafe = false;
  openIterators = 0;
  /** Whether a statement is running, so that any call on the connection comes from the user's own code within it. */
  #isExecuting = false;

  constructor(
    readonly session: Session,
    readonly log: Logger | undefined,
  ) {}

  requireOpen(): void {
    if (!this.session.isOpen) throw new TypeError('The database connection is not open');
  }

  requireNotExecuting(): void {
    if (this.#isExecuting) throw new TypeError(BUSY);
  }

  /** What a read needs. */
  requireReady(): void {
    this.requireOpen();
    this.requireNotExecuting();
  }

  /** What a statement that may write needs. */
  requireWritable(): void {
    this.requireReady();
    if (this.openIterators > 0 && !this.isUnsafe) throw new TypeError(BUSY);
  }

  /** What closing needs, and defining a function, even in unsafe mode. */
  requireIdle(): void {
    this.requireReady();
    if (this.openIterators > 0) throw new TypeError(BUSY);
  }

  /** Does work in the engine, whose errors become better-sqlite3's. */
  execute<Result>(work: () => Result): Result {
    this.#isExecuting = true;
    try {
      return work();
    } catch (thrown) {
      throw translated(thrown);
    } finally {
      this.#isExecuting = false;
    }
  }
}
