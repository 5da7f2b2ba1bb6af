/**
 * Creates the objects of a SQLite database, adapting whatever Sheaf cannot take as it is. The rows matter most, so a
 * constraint, an index or a trigger gives way before a row does. Each change gets a note.
 */
import type { Connection, SheafError } from '../../core/driver/index.js';
import { note } from '../failure.js';
import { REST } from '../names.js';
import { tokenize } from '../sql-tokens.js';
import {
  type Definition,
  type ExpressionClause,
  emptyTrigger,
  expressionClauses,
  triggerStatements,
  viewQuery,
  withClausesReplaced,
  withColumnRenamed,
} from './definition-parts.js';
import { type Repair, refusalOf, repair } from './sql-repair.js';

/** In Sheaf the name `...` belongs to the undeclared fields of an open table. */
export const RENAMED_REST = '..._';

export class ForeignSchema {
  readonly #connection: Connection;
  readonly #signal: AbortSignal | undefined;

  constructor(connection: Connection, signal: AbortSignal | undefined) {
    this.#connection = connection;
    this.#signal = signal;
  }

  /** @param hasValues whether the import can supply the values of a generated column that Sheaf cannot compute */
  async createTable(written: Definition, hasValues: (column: string) => boolean): Promise<void> {
    const table = { ...written, sql: withColumnRenamed(written.sql, REST, RENAMED_REST) };
    if (table.sql !== written.sql) report(table, `the column "${REST}" is now called "${RENAMED_REST}"`);
    if ((await refusalOf(this.#run(table.sql))) !== undefined) {
      const repaired = await this.#repair(await this.#withoutFailingClauses(table, hasValues));
      await this.#run(repaired.sql);
      report(table, ...repaired.changes);
    }
    const { rows } = await this.#connection.query<{ name: string; sql: string }>(
      "SELECT name, dflt_value AS sql FROM pragma_table_info(?) WHERE dflt_value LIKE '%(%'",
      [table.name],
    );
    for (const { name, sql } of rows) {
      const problem = problemOf(await repair(`SELECT ${sql}`, (query) => this.#connection.prepare(query)));
      if (problem !== undefined) report(table, `the default of ${name} is kept, but fails: ${problem}`);
    }
  }

  /** Starts from the table without any expression, and puts back each one that works. */
  async #withoutFailingClauses(table: Definition, hasValues: (column: string) => boolean): Promise<string> {
    const tokens = tokenize(table.sql);
    const clauses = expressionClauses(tokens);
    const replaced = new Map<ExpressionClause, string>(clauses.map((clause) => [clause, '']));
    const sql = (): string => withClausesReplaced(tokens, replaced);
    if ((await this.#repair(sql())).error !== undefined) return table.sql;
    for (const clause of clauses) {
      replaced.delete(clause);
      const cause = causeOf(await this.#repair(sql()));
      if (cause === undefined) continue;
      const { start, end, generates } = clause;
      const isLost = generates !== undefined && !hasValues(generates);
      replaced.set(clause, isLost ? 'AS (NULL)' : '');
      const fate = isLost ? 'is NULL' : 'is an ordinary column, with the values that it had';
      const outcome = generates === undefined ? '' : `, so ${generates} ${fate}`;
      report(table, `${tokens.slice(start, end).join('')} is left out${outcome} (${cause})`);
    }
    return sql();
  }

  async createIndex(index: Definition): Promise<void> {
    if ((await refusalOf(this.#run(index.sql))) === undefined) return;
    let repaired = await this.#repair(index.sql);
    if (repaired.error?.code === 'SQLITE_CONSTRAINT_UNIQUE') {
      repaired = await this.#repair(index.sql.replace(/^CREATE\s+UNIQUE/i, 'CREATE'));
      report(index, 'it is no longer UNIQUE, because Sheaf finds some of its values equal');
    }
    const cause = causeOf(repaired);
    if (cause !== undefined) return reportLeftOut(index, cause);
    await this.#run(repaired.sql);
    report(index, ...repaired.changes);
  }

  /** One that does not work is created all the same, as in SQLite: the application may define the function that it lacks. */
  async createViewsAndTriggers(definitions: readonly Definition[]): Promise<void> {
    const repairs = await this.#undone(() => this.#repairViewsAndTriggers(definitions));
    for (const [definition, repaired] of repairs) await this.#keep(definition, repaired);
  }

  /** Creates them as it goes, with stand-ins for missing functions, so that one can be checked against another. */
  async #repairViewsAndTriggers(definitions: readonly Definition[]): Promise<Map<Definition, Repair>> {
    const prepare = (sql: string): Promise<unknown> => this.#connection.prepare(sql);
    const repairs = new Map<Definition, Repair>();
    // A view can be checked only after the views that it reads, which may have been defined later.
    let waiting = definitions.filter(({ type }) => type === 'view');
    for (let before = Infinity; waiting.length < before; ) {
      before = waiting.length;
      for (const view of waiting) {
        const repaired = await repair(view.sql, (sql) => prepare(viewQuery(sql)));
        repairs.set(view, repaired);
        if (repaired.error === undefined) await refusalOf(this.#run(repaired.standIn));
      }
      waiting = waiting.filter((view) => repairs.get(view)?.error !== undefined);
    }
    // A trigger may write to a view, which only another trigger makes possible.
    const triggers = definitions.filter(({ type }) => type === 'trigger');
    for (const { sql } of triggers) await refusalOf(this.#run(emptyTrigger(sql)));
    for (const trigger of triggers) {
      const repaired = await repair(trigger.sql, async (sql) => {
        for (const statement of triggerStatements(sql)) await prepare(statement);
      });
      repairs.set(trigger, repaired);
    }
    return repairs;
  }

  async #keep(definition: Definition, repaired: Repair): Promise<void> {
    const refusal = await refusalOf(this.#run(repaired.sql));
    if (refusal !== undefined) return reportLeftOut(definition, firstLine(refusal));
    const problem = problemOf(repaired);
    report(definition, ...repaired.changes, ...(problem === undefined ? [] : [`it is kept, but fails: ${problem}`]));
  }

  #run(sql: string): Promise<void> {
    return this.#connection.exec(sql, { signal: this.#signal });
  }

  /** Repairs the CREATE statement of a table or an index, which the engine checks as it runs. */
  #repair(sql: string): Promise<Repair> {
    return repair(sql, (attempt) => this.#undone(() => this.#run(attempt)));
  }

  /** Does the work, and then rolls it back. */
  async #undone<Result>(work: () => Promise<Result>): Promise<Result> {
    const connection = this.#connection;
    await connection.savepoint('trial');
    try {
      return await work();
    } finally {
      if (connection.inTransaction) {
        await connection.rollbackToSavepoint('trial');
        await connection.releaseSavepoint('trial');
      }
    }
  }
}

function firstLine({ message }: SheafError): string {
  return message.split('\n')[0];
}

/** Why a table or an index cannot have the definition. */
function causeOf({ missingFunctions: [missing], error }: Repair): string | undefined {
  return missing === undefined ? error && firstLine(error) : `no such function: ${missing}`;
}

/** What must be done before a view, a trigger or a default works. */
function problemOf({ missingFunctions, error }: Repair): string | undefined {
  if (error !== undefined) return firstLine(error);
  if (missingFunctions.length === 0) return undefined;
  return `the application must define ${missingFunctions.map((name) => `${name}()`).join(' and ')}`;
}

export function report({ type, name }: Pick<Definition, 'type' | 'name'>, ...changes: readonly string[]): void {
  for (const change of changes) note(`${type} ${name}: ${change}`);
}

function reportLeftOut(definition: Definition, cause: string): void {
  report(definition, `it is left out (${cause}). It was: ${definition.sql}`);
}
