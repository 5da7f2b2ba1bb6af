import type { Host } from '../collections/host.js';
import type { Database } from './database.js';
import type { Session } from './session.js';
import { Statement } from './statement.js';
import { transactionHost, wrapInTransaction } from './transaction-function.js';

/** Collections keep all nine types, whatever the connection's own statements return. Their SQL is not logged. */
export function collectionHost(database: Database, session: Session): Host {
  const context = { session, types: 'native', log: undefined } as const;
  const transactions = transactionHost(context);
  return {
    prepare: (sql) => new Statement(sql, database, context, false),
    atomically: (work) => wrapInTransaction(work, 'BEGIN IMMEDIATE', transactions)(),
    catalog() {
      // Planning any statement brings the catalog up to date.
      session.prepare('SELECT 1');
      return session.catalog;
    },
  };
}
