import * as kysely from 'kysely';
import {
  type AbortOptions,
  type Connection,
  type Result,
  requestedForeignKeys,
  SheafError,
  type SuspendedForeignKeys,
  suspendForeignKeys,
} from '../../core/driver/index.js';

// Kysely logs what passes through `executeQuery`, so the steps of a transaction go that way too.
const BEGIN = kysely.CompiledQuery.raw('begin');
const BEGIN_READ_ONLY = kysely.CompiledQuery.raw('begin read only');
const COMMIT = kysely.CompiledQuery.raw('commit');
const ROLLBACK = kysely.CompiledQuery.raw('rollback');

/** A connection that Kysely has acquired: for a statement, a stream, a transaction or `db.connection()`. */
export class SheafConnection implements kysely.DatabaseConnection {
  readonly #connection: Connection;
  /** The transaction that Kysely believes is open. It is `empty` until its first statement. */
  #transaction: 'none' | 'empty' | 'used' = 'none';
  #isMigrating = false;
  #foreignKeys: SuspendedForeignKeys | undefined;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  async executeQuery<Row>(query: kysely.CompiledQuery, options?: AbortOptions): Promise<kysely.QueryResult<Row>> {
    const step = this.#startStep(query);
    if (step !== undefined) {
      await step;
      return { rows: [] };
    }
    this.#admit(query.sql);
    try {
      return resultOf(await this.#connection.query<Row>(query.sql, query.parameters, options));
    } catch (error) {
      this.#fail(error, options);
      return { rows: [] };
    }
  }

  async *streamQuery<Row>(
    query: kysely.CompiledQuery,
    chunkSize = 100,
    options?: AbortOptions,
  ): AsyncIterableIterator<kysely.QueryResult<Row>> {
    this.#admit(query.sql);
    let rows: Row[] = [];
    try {
      for await (const row of this.#connection.stream<Row>(query.sql, query.parameters, options)) {
        if (rows.push(row) < chunkSize) continue;
        yield { rows };
        rows = [];
      }
      if (rows.length > 0) yield { rows };
    } catch (error) {
      this.#fail(error, options);
    }
  }

  /** The signal itself stops the statement, so Kysely 0.29's two strategies for that have nothing left to do. */
  async cancelQuery(): Promise<void> {}
  async killSession(): Promise<void> {}

  #startStep(query: kysely.CompiledQuery): Promise<void> | undefined {
    if (query === BEGIN || query === BEGIN_READ_ONLY) return this.#connection.begin({ readOnly: query !== BEGIN });
    if (query === COMMIT) return this.#connection.commit();
    return query === ROLLBACK ? this.#connection.rollback() : undefined;
  }

  #admit(sql: string): void {
    if (this.#transaction === 'none') return;
    this.#transaction = 'used';
    // An error can end a transaction. If its work goes on regardless, the rest must not commit one by one.
    if (!this.#connection.inTransaction) {
      throw new SheafError('the transaction has already ended, and this statement is no part of it', 'SQLITE_ABORT');
    }
    if (this.#isMigrating && this.#foreignKeys === undefined && requestedForeignKeys(sql) === false) {
      throw new SheafError('a migration cannot turn foreign keys off in a transaction that began before it');
    }
  }

  /** Throws the error, unless the signal caused it: Kysely has then thrown its reason, and would only print this one. */
  #fail(error: unknown, options: AbortOptions | undefined): void {
    if (options?.signal?.aborted && error instanceof SheafError && error.code === 'SQLITE_INTERRUPT') return;
    if (error instanceof SheafError) appendCallers(error);
    // Early releases of Kysely 0.28 lack this function.
    if (this.#transaction !== 'none' && !this.#connection.inTransaction) {
      kysely.markAsAbortedTransactionErrorOrThrow?.(error);
    }
    throw error;
  }

  async begin(readOnly: boolean): Promise<void> {
    if (this.#isMigrating) this.#foreignKeys = await suspendForeignKeys(this.#connection);
    try {
      await this.executeQuery(readOnly ? BEGIN_READ_ONLY : BEGIN);
      this.#transaction = 'empty';
    } catch (error) {
      await this.#end();
      throw error;
    }
  }

  async commit(): Promise<void> {
    if (this.#foreignKeys !== undefined) await this.#foreignKeys.check();
    await this.executeQuery(COMMIT);
    await this.#end();
  }

  async rollback(): Promise<void> {
    await this.executeQuery(ROLLBACK);
    await this.#end();
  }

  #end(): Promise<void> | undefined {
    const foreignKeys = this.#foreignKeys;
    this.#transaction = 'none';
    this.#foreignKeys = undefined;
    return foreignKeys?.resume();
  }

  async command(sql: string): Promise<void> {
    await this.executeQuery(kysely.CompiledQuery.raw(sql));
  }

  /** From now on its transactions run with foreign keys off, and check them before they commit. */
  async startMigrating(): Promise<void> {
    this.#isMigrating = true;
    // Early releases of Kysely 0.28 begin the transaction first.
    if (this.#transaction !== 'empty') return;
    await this.rollback();
    await this.begin(false);
  }

  close(): Promise<void> {
    if (this.#foreignKeys === undefined) return this.#connection.close();
    return this.rollback().finally(() => this.#connection.close());
  }
}

/**
 * The engine's frames fill an error's stack trace, so this adds the functions that await the query, as Kysely's own
 * drivers do. Inside a transaction, Kysely's queue of queries hides those functions from the runtime.
 */
function appendCallers(error: SheafError): void {
  const frames = new Error().stack?.split('\n').slice(1) ?? [];
  error.stack = [error.stack, ...frames].join('\n');
}

function resultOf<Row>({ rows, reader, changes, lastInsertRowid }: Result<Row>): kysely.QueryResult<Row> {
  if (!reader) return { rows, numAffectedRows: BigInt(changes), insertId: BigInt(lastInsertRowid) };
  return changes === 0 ? { rows } : { rows, numAffectedRows: BigInt(changes) };
}
