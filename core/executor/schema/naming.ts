import type { Catalog } from '../../catalog/catalog.js';
import { nameKey, suggestion } from '../../catalog/names.js';
import type { DatabaseName } from '../../catalog/objects.js';
import type { Name, ObjectType } from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';

export function databaseNamed(schema: Pick<Name, 'text'>): DatabaseName {
  const key = nameKey(schema.text);
  if (key === 'main' || key === 'temp') return key;
  throw new SheafError(`unknown database ${schema.text}`);
}

/** Where a new object goes. */
export function databaseFor(schema: Name | undefined, isTemporary: boolean): DatabaseName {
  const database = schema === undefined ? (isTemporary ? 'temp' : 'main') : databaseNamed(schema);
  if (isTemporary && database !== 'temp') throw new SheafError('temporary table name must be unqualified');
  return database;
}

export function isInternalName(name: string): boolean {
  return nameKey(name).startsWith('sqlite_');
}

export function noSuchColumn(name: string, known: readonly string[]): SheafError {
  return new SheafError(`no such column: "${name}"${suggestion(name, known)}`);
}

/** Whether an object may be given the name. It is an error if not, unless IF NOT EXISTS excuses it. */
export function isNameFree(
  catalog: Catalog,
  database: DatabaseName,
  type: ObjectType,
  name: string,
  ifNotExists: boolean,
): boolean {
  if (isInternalName(name)) throw new SheafError(`object name reserved for internal use: ${name}`);
  const existing = type === 'trigger' ? catalog[database].findTrigger(name) : catalog[database].find(name);
  if (existing === undefined) return true;
  const family = (kind: ObjectType): ObjectType => (kind === 'view' ? 'table' : kind);
  if (family(existing.kind) !== family(type)) {
    throw new SheafError(
      `there is already ${existing.kind === 'index' ? 'an' : 'a'} ${family(existing.kind)} named ${name}`,
    );
  }
  if (ifNotExists) return false;
  throw new SheafError(`${existing.kind} ${name} already exists`);
}
