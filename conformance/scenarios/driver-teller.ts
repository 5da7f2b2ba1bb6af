import type { Queryable } from '../../core/driver/index.js';
import type { Account, Teller, WithTeller } from './bank.js';

function tellerOn(handle: Queryable): Teller {
  const insert = (table: string, rows: readonly object[]): Promise<unknown> => {
    const columns = Object.keys(rows[0]);
    const tuples = rows.map(() => `(${columns.map(() => '?')})`);
    return handle.query(`INSERT INTO ${table} (${columns}) VALUES ${tuples}`, rows.flatMap(Object.values));
  };
  return {
    accounts: async () => (await handle.query<Account>('SELECT * FROM accounts ORDER BY id')).rows,
    open: (...accounts) => insert('accounts', accounts),
    setBalances: (balance) => handle.query('UPDATE accounts SET balance = ?', [balance]),
    insert,
    raw: (sql) => handle.query(sql),
    transaction: (work, readOnly) => handle.transaction((connection) => work(tellerOn(connection)), { readOnly }),
  };
}

/** The bare driver as a teller. All the rows of one insert must have the same columns. */
export const withDriverTeller: WithTeller = (driver, work) => work(tellerOn(driver));
