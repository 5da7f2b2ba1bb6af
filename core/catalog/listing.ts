import { parseStatement } from '../sql/parser.js';
import { corrupt, SheafError } from '../values/error.js';
import { MapDraft, PersistentMap } from '../values/persistent-map.js';
import { defineIndex, defineKeyIndex, indexedKeys, keyIndexName } from './index-definition.js';
import { isSameName, nameKey } from './names.js';
import type { DatabaseName, Index, SchemaObject, Table, Trigger } from './objects.js';
import type { SchemaRow } from './schema-rows.js';
import { defineSequence } from './sequence-definition.js';
import { withSqliteTypes } from './sqlite-types.js';
import { defineTable } from './table-definition.js';

/** A row of `sqlite_schema`, and what it defines. */
export interface Entry<Defined extends SchemaObject = SchemaObject> {
  readonly row: SchemaRow;
  readonly object: Defined;
}

/** Lists of entries by the name of a table, the newest entry first. */
type Groups<Defined extends SchemaObject> = PersistentMap<string, readonly Entry<Defined>[]>;

/** The entries of a schema, by each key that they are looked up by. Names are given by their `nameKey`. */
export interface Listing {
  readonly byRowid: PersistentMap<number, Entry>;
  /** Tables, views, indexes and sequences share one space of names. Triggers have their own. */
  readonly objects: PersistentMap<string, Entry<Exclude<SchemaObject, Trigger>>>;
  readonly triggers: PersistentMap<string, Entry<Trigger>>;
  /** The indexes of each table. */
  readonly indexes: Groups<Index>;
  /** The tables whose foreign keys name each table. */
  readonly children: Groups<Table>;
}

export const EMPTY_LISTING: Listing = {
  byRowid: PersistentMap.of(),
  objects: PersistentMap.of(),
  triggers: PersistentMap.of(),
  indexes: PersistentMap.of(),
  children: PersistentMap.of(),
};

/** The new row for each rowid, or `undefined` where the row has been removed. */
export type RowChanges = ReadonlyMap<number, SchemaRow | undefined>;

export function objectsIn<Defined extends SchemaObject>(groups: Groups<Defined>, table: string): Defined[] {
  return groups.get(nameKey(table))?.map(({ object }) => object) ?? [];
}

/** The listing after the changes. It parses only the rows that have changed, and the indexes of tables that have. */
export function revise(before: Listing, changes: RowChanges, database: DatabaseName): Listing {
  const rows = new Map(changes);
  changes.forEach((_, rowid) => {
    const old = before.byRowid.get(rowid)?.object;
    const indexes = old?.kind === 'table' ? before.indexes.get(nameKey(old.name)) : undefined;
    for (const { row } of indexes ?? []) if (!rows.has(row.rowid)) rows.set(row.rowid, row);
  });

  const draft = new ListingDraft(before);
  rows.forEach((_, rowid) => void draft.remove(rowid));
  // An index needs its table, which a rename may have moved after it.
  for (const wantsIndexes of [false, true]) {
    rows.forEach((row) => {
      if (row === undefined || (row.type === 'index') !== wantsIndexes) return;
      draft.add(row, defineObject(row, database, draft.objects.get(nameKey(row.tableName))?.object));
    });
  }
  return draft.finish();
}

class ListingDraft {
  readonly objects: MapDraft<string, Entry<Exclude<SchemaObject, Trigger>>>;
  readonly #byRowid: MapDraft<number, Entry>;
  readonly #triggers: MapDraft<string, Entry<Trigger>>;
  readonly #indexes: MapDraft<string, readonly Entry<Index>[]>;
  readonly #children: MapDraft<string, readonly Entry<Table>[]>;

  constructor({ byRowid, objects, triggers, indexes, children }: Listing) {
    this.objects = new MapDraft(objects);
    this.#byRowid = new MapDraft(byRowid);
    this.#triggers = new MapDraft(triggers);
    this.#indexes = new MapDraft(indexes);
    this.#children = new MapDraft(children);
  }

  add(row: SchemaRow, object: SchemaObject): void {
    this.#byRowid.set(row.rowid, { row, object });
    if (object.kind === 'trigger') this.#triggers.set(nameKey(object.name), { row, object });
    else this.objects.set(nameKey(object.name), { row, object });
    if (object.kind === 'index') regroup(this.#indexes, object.table.name, row.rowid, { row, object });
    if (object.kind !== 'table') return;
    for (const key of object.foreignKeys) regroup(this.#children, key.table.text, row.rowid, { row, object });
  }

  remove(rowid: number): void {
    const object = this.#byRowid.get(rowid)?.object;
    if (object === undefined) return;
    this.#byRowid.delete(rowid);
    (object.kind === 'trigger' ? this.#triggers : this.objects).delete(nameKey(object.name));
    if (object.kind === 'index') regroup(this.#indexes, object.table.name, rowid);
    if (object.kind === 'table') for (const key of object.foreignKeys) regroup(this.#children, key.table.text, rowid);
  }

  finish(): Listing {
    return {
      byRowid: this.#byRowid.finish(),
      objects: this.objects.finish(),
      triggers: this.#triggers.finish(),
      indexes: this.#indexes.finish(),
      children: this.#children.finish(),
    };
  }
}

/** Takes the entry with this rowid out of a table's group, and puts `added` in its place. */
function regroup<Member extends Entry>(
  groups: MapDraft<string, readonly Member[]>,
  table: string,
  rowid: number,
  added?: Member,
): void {
  const group = groups.get(nameKey(table)) ?? [];
  const older = group.findIndex(({ row }) => row.rowid <= rowid);
  const at = older < 0 ? group.length : older;
  const revised = group.toSpliced(at, group[at]?.row.rowid === rowid ? 1 : 0, ...(added ? [added] : []));
  if (revised.length === 0) groups.delete(nameKey(table));
  else groups.set(nameKey(table), revised);
}

/** `subject` is the object that the row's `tableName` names, if the schema has it yet. */
function defineObject(row: SchemaRow, database: DatabaseName, subject: SchemaObject | undefined): SchemaObject {
  try {
    return parseObject(row, database, subject);
  } catch (error) {
    if (!(error instanceof SheafError)) throw error;
    throw corrupt(`malformed database schema (${row.name}) - ${error.message}`);
  }
}

function parseObject(
  { name, tableName, tree, sql, hasSqliteTypes }: SchemaRow,
  database: DatabaseName,
  table: SchemaObject | undefined,
): SchemaObject {
  const definition = sql === null ? undefined : parseStatement(sql).statement;
  switch (definition?.kind) {
    case 'create table':
      return defineTable(database, tree, withSqliteTypes(definition, hasSqliteTypes));
    case 'create view':
      return { kind: 'view', database, name, definition };
    case 'create trigger':
      return { kind: 'trigger', database, name, definition };
    case 'create sequence':
      return defineSequence(database, tree, definition);
  }
  if (table?.kind !== 'table') throw new SheafError(`no such table: ${tableName}`);
  if (definition?.kind === 'create index') return defineIndex(name, tree, table, definition);
  const key = indexedKeys(table).find((each) => isSameName(keyIndexName(table, each), name));
  if (definition !== undefined || key === undefined) throw new SheafError('it defines nothing');
  return defineKeyIndex(tree, table, key);
}
