import Sqlite from 'better-sqlite3';
import { BINARY } from '../values/collation.js';
import { SheafError } from '../values/error.js';
import { oracle } from '../values/oracle.fixture.js';
import { integer, real, type Value, WholeReal } from '../values/value.js';
import { type CallSite, type FunctionDefinition, JsonText } from './definition.js';

// Runs a definition and SQLite side by side. Both sides give Sheaf's values, or the message of an error.

export function siteOf(argumentCount: number, extra: Partial<CallSite> = {}): CallSite {
  const context = {
    now: () => 0,
    changes: 0,
    totalChanges: 0,
    lastInsertRowid: 0,
    sequences: { next: () => 0, last: () => null, setLast() {} },
  };
  return { context, collation: BINARY, argumentCount, ...extra };
}

export function instantiate(definitions: readonly FunctionDefinition[], name: string, site: CallSite) {
  const definition = definitions.find(
    ({ name: own, arity }) => own === name && arity[0] <= site.argumentCount && site.argumentCount <= arity[1],
  );
  if (definition === undefined) throw new Error(`no function ${name} of ${site.argumentCount} arguments`);
  return definition.create(site);
}

/** Any error but a `SheafError` or SQLite's own fails the test. */
export function outcome(run: () => unknown): unknown {
  try {
    return run();
  } catch (error) {
    if (error instanceof SheafError || error instanceof Sqlite.SqliteError) return { error: error.message };
    throw error;
  }
}

const statements = new Map();

function bind(value) {
  if (value instanceof JsonText) return value.text;
  if (value instanceof WholeReal) return value.value;
  return Number.isSafeInteger(value) ? BigInt(value) : value;
}

function unbind(value): Value {
  if (typeof value === 'bigint') return integer(value);
  return typeof value === 'number' ? real(value) : value;
}

export function sqliteRows(sql: string, parameters: readonly (Value | JsonText)[]): Value[][] {
  if (!statements.has(sql)) statements.set(sql, oracle.prepare(sql).safeIntegers().raw());
  const rows = statements.get(sql).all(parameters.map(bind));
  return rows.map((row) => row.map(unbind));
}
