import type { Knex } from 'knex';
import { SheafError, splitSubscripts } from '../../core/driver/index.js';
import { isRaw } from './sqlite-dialect.js';

/** How the names in an inserted row are read. */
export interface Naming {
  /** The column and the fields below it that a name stands for. */
  stepsOf(name: string): string[];
  /** A field's name as it is stored, after `wrapIdentifier`. */
  storedName(field: string): string;
  raw(sql: string, bindings: unknown[]): Knex.Raw;
}

/** A document that is being put together from paths. */
class Fields extends Map<string, unknown> {}

/**
 * An INSERT names only columns, so the paths of a row are gathered into one document for each column.
 *
 * @example
 * withPathsNested({ id: 1, 'cust.name': 'Ann', 'cust.vip': true }, naming); // { id: 1, cust: document('name', ?, 'vip', ?) }
 */
export function withPathsNested(row: object, naming: Naming): object {
  const columns = new Fields();
  for (const [name, value] of Object.entries(row)) {
    if (value === undefined) continue;
    const steps = naming.stepsOf(name);
    if (steps.some(hasSubscripts)) {
      throw new SheafError(`an insert cannot set the element ${name}: give the whole array`, 'SQLITE_MISUSE');
    }
    place(columns, steps, value, name);
  }
  return Object.fromEntries([...columns].map(([column, value]) => [column, asValue(value, naming)]));
}

function hasSubscripts(step: string): boolean {
  return splitSubscripts(step)[1] !== '';
}

function place(fields: Fields, [step, ...rest]: readonly string[], value: unknown, name: string): void {
  if (!fields.has(step)) fields.set(step, rest.length === 0 ? value : new Fields());
  else if (rest.length === 0) throw overlap(name);
  if (rest.length === 0) return;
  const inner = fields.get(step);
  if (!(inner instanceof Fields)) throw overlap(name);
  place(inner, rest, value, name);
}

function overlap(name: string): SheafError {
  return new SheafError(
    `the inserted row gives ${name} twice: as a path, and as part of another value`,
    'SQLITE_MISUSE',
  );
}

function asValue(value: unknown, naming: Naming): unknown {
  if (!(value instanceof Fields)) return value;
  const fields = [...value].flatMap(([name, field]) => [naming.storedName(name), asValue(field, naming)]);
  return naming.raw(`document(${fields.map(() => '?').join(', ')})`, fields);
}

/** Whether it is a row, and not a query or raw SQL, and names a path. */
export function hasPaths(row: unknown): row is object {
  if (typeof row !== 'object' || row === null || isRaw(row)) return false;
  for (const name in row) if (name.includes('.') || hasSubscripts(name)) return true;
  return false;
}
