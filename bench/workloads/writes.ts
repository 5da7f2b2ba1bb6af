import type { Workload } from '../measure.js';
import { phrase, scatteredKey, seeded } from '../random.js';
import type { Setting } from '../setting.js';
import { type Connection, inTransaction, type Side } from '../sides.js';

const ACCOUNTS = 10_000;

export function entryRows(first: number, count: number): unknown[][] {
  const random = seeded(first);
  return Array.from({ length: count }, (_, index) => [
    first + index,
    1 + random(ACCOUNTS),
    random(100_000),
    random(1000),
    phrase(random, 3),
  ]);
}

function insertAll(db: Connection, sql: string, rows: readonly unknown[][]): void {
  const insert = db.prepare(sql);
  inTransaction(db, () => {
    for (const row of rows) insert.run(row);
  });
}

export const APPEND = 'INSERT INTO entries VALUES (?, ?, ?, ?, ?)';
const ADD_TOKEN = 'INSERT INTO tokens VALUES (?, ?)';

function tokenRows(first: number, count: number): unknown[][] {
  return Array.from({ length: count }, (_, index) => [scatteredKey(first + index), first + index]);
}

export function loadLedger({ db }: Side, rows: number): void {
  db.exec(`CREATE TABLE accounts (id INTEGER PRIMARY KEY, name TEXT NOT NULL);
    CREATE TABLE entries (id INTEGER PRIMARY KEY, account_id INTEGER NOT NULL REFERENCES accounts, amount INTEGER NOT NULL, batch INTEGER, memo TEXT);
    CREATE INDEX entries_account ON entries (account_id)`);
  insertAll(
    db,
    'INSERT INTO accounts VALUES (?, ?)',
    Array.from({ length: ACCOUNTS }, (_, index) => [index + 1, `account ${index}`]),
  );
  insertAll(db, APPEND, entryRows(1, rows));
}

export function loadTokens({ db }: Side, rows: number, perTransaction = rows): void {
  db.exec('CREATE TABLE tokens (token TEXT PRIMARY KEY, owner INTEGER NOT NULL)');
  for (let first = 0; first < rows; first += perTransaction) {
    insertAll(db, ADD_TOKEN, tokenRows(first, Math.min(perTransaction, rows - first)));
  }
}

/** Each turn is one transaction, commit included. All but the plain inserts work on a table that already has all its rows. */
export function writes(setting: Setting): Workload[] {
  const { rows } = setting;
  const batch = Math.ceil(rows / 10);
  const ledger = setting.lazily('ledger', (side) => loadLedger(side, rows));
  const tokens = setting.lazily('tokens', (side) => loadTokens(side, rows));
  const log = setting.lazily('log', ({ db }) =>
    db.exec(
      'CREATE TABLE entries (id INTEGER PRIMARY KEY, account_id INTEGER, amount INTEGER, batch INTEGER, memo TEXT)',
    ),
  );
  const outcome: Workload['outcome'] = (side) =>
    ledger(side).prepare('SELECT count(*), sum(amount), sum(account_id) FROM entries').get();
  /** Making a round's rows takes a good part of inserting them, so they are made beforehand, once for both sides. */
  const inserting = (
    name: string,
    db: typeof ledger,
    sql: string,
    make: (first: number, count: number) => unknown[][],
  ): Workload => {
    let made: unknown[][] = [];
    return {
      name,
      operations: batch,
      before(round) {
        made = make(rows + 1 + round * batch, batch);
      },
      prepare(side) {
        const connection = db(side);
        return () => insertAll(connection, sql, made);
      },
    };
  };
  const statement = (name: string, sql: string): Workload => ({
    name,
    outcome,
    prepare(side) {
      const prepared = ledger(side).prepare(sql);
      return (round) => prepared.run(round).changes;
    },
  });

  return [
    {
      ...inserting('plain inserts', log, APPEND, entryRows),
      outcome: (side) => log(side).prepare('SELECT count(*), sum(amount) FROM entries').get(),
    },
    {
      name: 'updates by key',
      operations: batch,
      outcome,
      prepare(side) {
        const update = ledger(side).prepare('UPDATE entries SET amount = amount + ? WHERE id = ?');
        const random = seeded(3);
        return () =>
          inTransaction(ledger(side), () => {
            for (let i = 0; i < batch; i++) update.run(random(100), 1 + random(rows));
          });
      },
    },
    statement('bulk update', 'UPDATE entries SET amount = amount + 1 WHERE batch % 4 = ? % 4'),
    {
      name: 'CREATE INDEX',
      prepare: (side) => () => void ledger(side).exec('CREATE INDEX entries_amount ON entries (amount)'),
      outcome(side) {
        const found = ledger(side)
          .prepare('SELECT count(*) FROM entries INDEXED BY entries_amount WHERE amount < 500')
          .get();
        ledger(side).exec('DROP INDEX entries_amount');
        return found;
      },
    },
    { ...inserting('appends with an index and a foreign key', ledger, APPEND, entryRows), outcome },
    statement('bulk delete', 'DELETE FROM entries WHERE batch % 20 = ?'),
    {
      ...inserting('scattered text keys', tokens, ADD_TOKEN, tokenRows),
      outcome: (side) => tokens(side).prepare("SELECT count(*), sum(owner) FROM tokens WHERE token < '01'").get(),
    },
  ];
}
