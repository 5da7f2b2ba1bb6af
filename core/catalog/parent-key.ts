import { BINARY } from '../values/collation.js';
import { SheafError } from '../values/error.js';
import type { Catalog } from './catalog.js';
import type { ForeignKey, Index, IndexTerm, Place, Table } from './objects.js';
import { findPlace, namesOfTarget } from './place.js';

/** The unique key that a foreign key refers to. */
export interface ParentKey {
  readonly table: Table;
  /** Absent when the table's own rows are in the order of the key. */
  readonly index?: Index;
  /** In the order of the index or the table: each place of the parent, and the place of the child that refers to it. */
  readonly pairs: readonly { readonly parent: Place; readonly child: Place }[];
}

/** Gives `undefined` if there is no parent table, and fails as SQLite does if it has no such unique key. */
export function findParentKey(catalog: Catalog, child: Table, key: ForeignKey): ParentKey | undefined {
  const table = catalog.findRelation(key.table.text, child.database);
  if (table === undefined) return undefined;
  const found = table.kind === 'table' ? matchKey(catalog, table, key) : undefined;
  if (found === undefined)
    throw new SheafError(`foreign key mismatch - "${child.name}" referencing "${key.table.text}"`);
  return found;
}

function matchKey(catalog: Catalog, table: Table, key: ForeignKey): ParentKey | undefined {
  const primary = table.primaryKey?.terms ?? [];
  const named =
    key.columns?.map((target) => findPlace(table, namesOfTarget(target))) ?? primary.map(({ place }) => place);
  const candidates: { readonly terms: readonly IndexTerm[]; readonly index?: Index }[] = [
    ...(table.rowidColumn !== undefined || !table.hasRowid ? [{ terms: primary }] : []),
    ...catalog
      .indexesOf(table)
      .filter((index) => index.isUnique && index.where === undefined && (key.columns || index.key?.isPrimary))
      .map((index) => ({ terms: index.terms, index })),
  ];
  for (const { terms, index } of candidates) {
    const pairs = terms.flatMap(({ place, collation }) => {
      const position = named.findIndex((wanted) => wanted !== undefined && wanted.name === place?.name);
      const hasOwnCollation = key.columns === undefined || collation === (place?.field?.collation ?? BINARY);
      return place !== undefined && position >= 0 && hasOwnCollation
        ? [{ parent: place, child: key.from[position] }]
        : [];
    });
    if ([terms, pairs, named].every(({ length }) => length === key.from.length)) return { table, index, pairs };
  }
  return undefined;
}
