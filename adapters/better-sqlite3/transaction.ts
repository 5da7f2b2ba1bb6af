import { runCommand } from '../../core/database/statement-runner.js';
import { type TransactionHost, wrapInTransaction } from '../../core/database/transaction-function.js';
import type { UserFunction } from '../../core/database/user-functions.js';
import type { Connection, Transactional } from './api.js';
import type { ConnectionState } from './connection-state.js';

/** `db.transaction`. Each of the four functions has all four as properties, and `database`. */
export function transaction<Body extends UserFunction>(
  body: Body,
  database: Connection,
  state: ConnectionState,
): Transactional<Body> {
  const host: TransactionHost = {
    get inTransaction() {
      return state.session.inTransaction;
    },
    promiseRefusal: 'Transaction function cannot return a promise',
    run(sql) {
      state.requireWritable();
      state.execute(() => runCommand(state, sql));
    },
  };
  const wrap = (begin: string) => ({ value: wrapInTransaction(body, begin, host) });
  const variants = {
    default: wrap('BEGIN'),
    deferred: wrap('BEGIN DEFERRED'),
    immediate: wrap('BEGIN IMMEDIATE'),
    exclusive: wrap('BEGIN EXCLUSIVE'),
  };
  const properties = { ...variants, database: { value: database, enumerable: true } };
  for (const { value } of Object.values(variants)) Object.defineProperties(value, properties);
  return variants.default.value as Transactional<Body>;
}
