import type { Transform } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import type { Knex } from 'knex';
import { SheafColumnCompiler } from './column-compiler.js';
import { literal } from './literal.js';
import { BEGIN, BEGIN_READ_ONLY, type Loan } from './loan.js';
import { DriverPool } from './pool.js';
import { SheafQueryBuilder, SheafQueryCompiler } from './query-compiler.js';
import { type Query, SqliteClient, SqliteTransaction } from './sqlite-dialect.js';
import { SheafTableCompiler } from './table-compiler.js';

class SheafTransaction extends SqliteTransaction {
  /** Every transaction is serializable, which satisfies any isolation level. If this fails, the work never starts. */
  begin(loan: Loan): Promise<unknown> {
    return this.trxClient.query(loan, this.readOnly ? BEGIN_READ_ONLY : BEGIN);
  }
}

export class SheafClient extends SqliteClient {
  // Knex copies a client for each transaction and migration without calling its constructor, so it can have no
  // private members, and what the copies need lies on the prototype.
  static {
    SheafClient.prototype.canCancelQuery = true;
  }

  constructor(config: Knex.Config) {
    // Given the connection, the SQLite client would load its native module, and ask for a file name.
    super({ ...config, useNullAsDefault: config.useNullAsDefault ?? false, connection: undefined });
    const { connection } = config;
    if (connection === undefined) return;
    this.config.connection = connection;
    if (typeof connection === 'object') this.connectionSettings = connection;
    this.initializePool();
  }

  override initializePool(config: Knex.Config = this.config): void {
    this.pool ??= new DriverPool(config);
  }

  override transaction(...args: unknown[]): Knex.Transaction {
    return new SheafTransaction(this, ...args);
  }

  override queryBuilder(): Knex.QueryBuilder {
    return new SheafQueryBuilder(this);
  }

  override queryCompiler(...args: unknown[]): unknown {
    return new SheafQueryCompiler(this, ...args);
  }

  override tableCompiler(...args: unknown[]): unknown {
    return new SheafTableCompiler(this, ...args);
  }

  override columnCompiler(...args: unknown[]): unknown {
    return new SheafColumnCompiler(this, ...args);
  }

  /** Knex's own turns an object into JSON text. */
  override parameterize(values: unknown, ifMissing: unknown, builder: unknown, bindingsHolder: unknown): string {
    const list: readonly unknown[] = Array.isArray(values) ? values : [values];
    let sql = '';
    for (const value of list) {
      sql += (sql && ', ') + this.parameter(value === undefined ? ifMissing : value, builder, bindingsHolder);
    }
    return sql;
  }

  override _escapeBinding(value: unknown): string {
    return literal(value);
  }

  async _query(loan: Loan, query: Query): Promise<Query> {
    if (!query.sql) throw new Error('The query is empty');
    const step = loan.control(query);
    if (step !== undefined) return step.then(() => query);
    const { reader, rows, changes, lastInsertRowid } = await loan.query(query);
    query.response = reader ? rows : { changes, lastInsertRowid };
    query.context = { lastID: lastInsertRowid, changes };
    return query;
  }

  override processResponse(query: Query, runner: unknown): unknown {
    return query.returning ? query.response : super.processResponse(query, runner);
  }

  /** Knex holds the connection until this settles. The stream's reader hears of any error from the stream. */
  async _stream(loan: Loan, query: Query, stream: Transform): Promise<void> {
    async function* rows(): AsyncIterable<unknown> {
      if (!query.sql) throw new Error('The query is empty');
      yield* loan.stream(query);
    }
    await pipeline(rows(), stream);
    await finished(stream);
  }

  override async cancelQuery(loan?: Loan): Promise<void> {
    loan?.cancelOverdue();
  }
}
