import { SheafError } from '../values/error.js';
import { runCommand, type StatementContext } from './statement-runner.js';

/** A function that runs in a transaction. Its properties are the same function under another kind of BEGIN. */
export type TransactionFunction<Args extends unknown[], Result> = ((...args: Args) => Result) & {
  /** Takes the writer's turn at its first write. This is what the function itself does. */
  readonly deferred: (...args: Args) => Result;
  /** Takes the writer's turn at once, so that no other process can commit between its reads and its writes. */
  readonly immediate: (...args: Args) => Result;
  /** The same as `immediate`, since readers never wait. */
  readonly exclusive: (...args: Args) => Result;
  /** Reads one snapshot, and refuses to write. */
  readonly readOnly: (...args: Args) => Result;
};

export interface TransactionHost {
  readonly inTransaction: boolean;
  /** The message of the error for a function that returns a promise. */
  readonly promiseRefusal: string;
  run(sql: string): void;
}

/** The host of `Database`'s own transaction functions. */
export function transactionHost(context: StatementContext): TransactionHost {
  return {
    get inTransaction() {
      return context.session.inTransaction;
    },
    promiseRefusal: 'Transaction function cannot return a promise: use the driver for asynchronous transactions',
    run: (sql) => runCommand(context, sql),
  };
}

const SAVEPOINT = '"sheaf transaction"';

/** A function that runs `body` between `begin` and COMMIT, or inside another transaction, in a savepoint. */
export function wrapInTransaction<Args extends unknown[], Result>(
  body: (...args: Args) => Result,
  begin: string,
  host: TransactionHost,
): (...args: Args) => Result {
  return function (this: unknown, ...args: Args): Result {
    // The part after its first `await` would run outside the transaction, so none of it is run.
    if (Object.prototype.toString.call(body) === '[object AsyncFunction]') throw new TypeError(host.promiseRefusal);
    const isNested = host.inTransaction;
    host.run(isNested ? `SAVEPOINT ${SAVEPOINT}` : begin);
    try {
      const result: Result = Reflect.apply(body, this, args);
      if (typeof Object(result).then === 'function') throw new TypeError(host.promiseRefusal);
      host.run(isNested ? `RELEASE ${SAVEPOINT}` : 'COMMIT');
      return result;
    } catch (error) {
      if (host.inTransaction) host.run(isNested ? `ROLLBACK TO ${SAVEPOINT}` : 'ROLLBACK');
      if (host.inTransaction) host.run(`RELEASE ${SAVEPOINT}`);
      throw error;
    }
  };
}

export function transactionFunction<Args extends unknown[], Result>(
  body: (...args: Args) => Result,
  host: TransactionHost,
): TransactionFunction<Args, Result> {
  if (typeof body !== 'function') throw new SheafError('a transaction needs a function', 'SQLITE_MISUSE');
  const wrap = (begin: string) => wrapInTransaction(body, begin, host);
  const immediate = wrap('BEGIN IMMEDIATE');
  return Object.assign(wrap('BEGIN'), {
    deferred: wrap('BEGIN'),
    immediate,
    exclusive: immediate,
    readOnly: wrap('BEGIN READ ONLY'),
  });
}
