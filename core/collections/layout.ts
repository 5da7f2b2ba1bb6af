/**
 * How a collection lies in the schema. Users' files hold this, so it is part of the file format.
 *
 *     table     users                   (_key, _version, ...) WITHOUT ROWID
 *     sequence  _sheaf_users_version    gives every version, and outlives the table so that none is given twice
 *     triggers  _sheaf_users_insert     give a new version to a row that was written without one
 *               _sheaf_users_update
 *     indexes   users/by city
 *
 * A write that leaves `_version` to its default is complete, and the triggers only check it. They do so by drawing the
 * next value: a fresh version is the one just before it. Since that value is thrown away, no stored version is ever
 * the sequence's latest, and a copied one can never pass for fresh. A trigger's own update passes the check, so it
 * ends whether or not triggers recurse.
 */
import type { Catalog } from '../catalog/catalog.js';
import { nameKey } from '../catalog/names.js';
import type { Table } from '../catalog/objects.js';
import { quoteName, quoteString } from '../sql/quote.js';
import { SheafError } from '../values/error.js';

export const RESERVED_COLUMNS: readonly string[] = ['_key', '_version'];

/** The statements that create a collection. */
export function definitionOf(name: string, catalog: Catalog): string[] {
  const table = quoteName(name);
  const sequence = `_sheaf_${name}_version`;
  const next = `nextval(${quoteString(sequence)})`;
  const trigger = (event: 'INSERT' | 'UPDATE', isStale: string): string =>
    `CREATE TRIGGER main.${quoteName(newTriggerName(name, event, catalog))} ` +
    `AFTER ${event} ON ${table} WHEN ${isStale} ` +
    `BEGIN UPDATE ${table} SET _version = ${next} WHERE _key = NEW._key; SELECT ${next}; END`;
  return [
    `CREATE SEQUENCE IF NOT EXISTS main.${quoteName(sequence)}`,
    `CREATE TABLE main.${table} (_key ANY NOT NULL PRIMARY KEY, _version INTEGER NOT NULL DEFAULT (${next}), ...) WITHOUT ROWID`,
    trigger('INSERT', `NEW._version <> ${next} - 1`),
    trigger('UPDATE', `NEW._key <> OLD._key OR NEW._version <= OLD._version OR NEW._version >= ${next}`),
  ];
}

/** A collection that was renamed keeps the names of its triggers and indexes, so the next of its old name adds a number. */
function freeName(spell: (suffix: string) => string, holderOf: (name: string) => unknown): string {
  let name = spell('');
  for (let n = 2; holderOf(name) !== undefined; n++) name = spell(`_${n}`);
  return name;
}

function newTriggerName(collection: string, event: string, { main }: Catalog): string {
  return freeName(
    (suffix) => `_sheaf_${collection}_${event.toLowerCase()}${suffix}`,
    (name) => main.findTrigger(name),
  );
}

/** A lone surrogate would not come back from the schema as it went in. */
export function checkName(what: string, name: string): void {
  if (typeof name !== 'string' || !name.isWellFormed())
    throw new SheafError(`the name of ${what} must be a well-formed string`, 'SQLITE_MISUSE');
}

export function isCollection(table: Table, catalog: Catalog): boolean {
  const { columns, primaryKey } = table;
  return (
    columns.isOpen &&
    RESERVED_COLUMNS.every((name) => columns.byName.has(name)) &&
    primaryKey?.terms.length === 1 &&
    nameKey(primaryKey.terms[0].place.name) === '_key' &&
    catalog.triggersOn(table).filter(({ name }) => name.startsWith('_sheaf_')).length >= 2
  );
}

export function collectionNames(catalog: Catalog): string[] {
  const tables = catalog.main.all('table').filter((table) => isCollection(table, catalog));
  return tables.map(({ name }) => name).sort();
}

/** Indexes share one namespace, so each carries its collection's name, escaped so that the first slash ends it. */
export function newIndexName(collection: string, index: string, { main }: Catalog): string {
  const prefix = collection.replace(/[%/]/g, encodeURIComponent);
  return freeName(
    (suffix) => `${prefix}${suffix}/${index}`,
    (name) => main.find(name),
  );
}

/** An index that was made through SQL may have no prefix. */
export function shownIndexName(stored: string): string {
  return stored.slice(stored.indexOf('/') + 1);
}
