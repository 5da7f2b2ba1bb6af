import type { Transform } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import type { Knex } from 'knex';
import { literal, SheafError, splitSubscripts, type TransactionOptions } from '../../core/driver/index.js';
import { SheafColumnCompiler } from './column-compiler.js';
import { BEGIN, BEGIN_READ_ONLY, type KnexConnection } from './connection.js';
import { DriverPool } from './pool.js';
import { SheafQueryBuilder } from './query-builder.js';
import { SheafQueryCompiler } from './query-compiler.js';
import { type Query, SqliteClient, SqliteTransaction } from './sqlite-dialect.js';
import { SheafTableBuilder } from './table-builder.js';
import { SheafTableCompiler } from './table-compiler.js';

class SheafTransaction extends SqliteTransaction {
  constructor(client: unknown, container?: unknown, config?: TransactionOptions, outer?: unknown) {
    super(client, container, config?.readonly ? { ...config, readOnly: true } : config, outer);
  }

  /** Every transaction is serializable, which satisfies any isolation level. If this fails, the work never starts. */
  begin(connection: KnexConnection): Promise<unknown> {
    return this.trxClient.query(connection, this.readOnly ? BEGIN_READ_ONLY : BEGIN);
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

  override transaction(container?: unknown, config?: TransactionOptions, outer?: unknown): Knex.Transaction {
    return new SheafTransaction(this, container, config, outer);
  }

  override queryBuilder(): Knex.QueryBuilder {
    return new SheafQueryBuilder(this);
  }

  override queryCompiler(...args: unknown[]): unknown {
    return new SheafQueryCompiler(this, ...args);
  }

  override tableBuilder(...args: unknown[]): Knex.TableBuilder {
    return new SheafTableBuilder(this, ...args);
  }

  override tableCompiler(...args: unknown[]): unknown {
    return new SheafTableCompiler(this, ...args);
  }

  override columnCompiler(...args: unknown[]): unknown {
    return new SheafColumnCompiler(this, ...args);
  }

  /** Knex calls this for each part of a dotted name. In quotes, `tags[0]` would be a field of that name. */
  override wrapIdentifier(part: string, queryContext: unknown): string {
    const [name, subscripts] = typeof part === 'string' ? splitSubscripts(part) : [part, ''];
    return super.wrapIdentifier(name, queryContext) + subscripts;
  }

  /** An alias is never a path, so its subscripts go back inside its quotes. */
  alias(expression: string, wrappedAlias: string): string {
    return `${expression} as ${wrappedAlias.replace(/([`"])((?:\[[-\d*]+\])+)$/, '$2$1')}`;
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

  async _query(connection: KnexConnection, query: Query): Promise<Query> {
    if (!query.sql) throw new Error('The query is empty');
    const step = connection.control(query);
    if (step !== undefined) return step.then(() => query);
    try {
      const { reader, rows, changes, lastInsertRowid } = await connection.query(query);
      query.response = reader ? rows : { changes, lastInsertRowid };
      query.context = { lastID: lastInsertRowid, changes };
      return query;
    } catch (error) {
      // The engine's frames fill the error's stack trace. A trace taken here reaches the code that awaits the query.
      if (error instanceof SheafError) Error.captureStackTrace(error);
      throw error;
    }
  }

  override processResponse(query: Query, runner: unknown): unknown {
    return query.returning ? query.response : super.processResponse(query, runner);
  }

  /** Knex holds the connection until this settles. The stream's reader hears of any error from the stream. */
  async _stream(connection: KnexConnection, query: Query, stream: Transform): Promise<void> {
    async function* rows(): AsyncIterable<unknown> {
      if (!query.sql) throw new Error('The query is empty');
      yield* connection.stream(query);
    }
    await pipeline(rows(), stream);
    await finished(stream);
  }

  override async cancelQuery(connection?: KnexConnection): Promise<void> {
    connection?.cancelOverdue();
  }
}
